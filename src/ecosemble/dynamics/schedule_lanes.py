"""Lotka-Volterra's accelerator for schedule.py: Taylor steps, for a member in each lane.

It finishes only the uneventful members. One that loses a species, grows wildly or is stiff is left to
`follow`.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import OK
from ecosemble.dynamics.schedule import TOLERANCE, Schedule, spell_after, take_event
from ecosemble.dynamics.taylor_lanes import TaylorLanes, expand, new_taylor_lanes, value_at
from ecosemble.dynamics.watch_lanes import mean_excess
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes, Number, Truth, take_from_lane
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.simd import bits_of, where

# The error is relative to a step's start, and a falling population may end the step ten times smaller.
_TOLERANCE = TOLERANCE / 10
_WILD_GROWTH = 1e6  # times the first abundance: far short of an explosion
# A member is stiff if, after the first number of steps in one spell, it is heading for the second.
_STEPS_TO_JUDGE, _MOST_STEPS = 40, 600

_MEMBER, _MOMENT, _ROW, _STOP, _IS_LAST = range(5)
_LEFT, _END, _NEXT_TIME, _STEPS = range(4)


class ScheduleLanes(NamedTuple):
    """One thread's. An absent species stands in the lanes as a constant that affects nothing."""

    taylor: TaylorLanes
    riders: Ints  # a row for each lane. Its member is -1 if it is free
    clocks: Lanes
    there: Lanes  # 1 or 0
    ceilings: Lanes
    values: Lanes
    state: Floats
    unlimited: Floats
    suspects: Ints


class Journeys(NamedTuple):
    schedule: Schedule
    parameters: Floats  # a row for each member
    initial: Floats
    times: Floats
    out: Floats
    status: Ints


def new_schedule_lanes(network: Network) -> ScheduleLanes:
    size = network.size
    by_species = Lanes(size), Lanes(size), Lanes(size), np.zeros(size), np.full(size, np.inf)
    return ScheduleLanes(
        new_taylor_lanes(network), np.full((LANES, 5), -1), Lanes(4), *by_species, np.zeros(size, np.int64)
    )


@kernel
def follow_in_lanes(lanes: ScheduleLanes, journeys: Journeys) -> None:
    """Fill `out`, and set the status to OK, for each member that it finishes."""
    clocks, waiting = lanes.clocks, 0
    while True:
        for lane in range(LANES):
            while clocks[_LEFT, lane] == 0.0 and (
                lanes.riders[lane, _MEMBER] >= 0 or waiting < journeys.status.size
            ):
                if lanes.riders[lane, _MEMBER] < 0:
                    lanes.riders[lane, :] = 0
                    lanes.riders[lane, _MEMBER], lanes.riders[lane, _MOMENT], waiting = (
                        waiting,
                        -1,
                        waiting + 1,
                    )
                _next_spell(lanes, journeys, lane)
        busy = clocks[_LEFT] > 0.0
        if not bits_of(busy):
            return
        step = expand(lanes.taylor, _TOLERANCE, clocks[_LEFT])
        _write_times_within(lanes, journeys, step)
        given_up = busy & _take_step(lanes, journeys.schedule.gone_below, step)
        clocks[_LEFT] = where(busy & ~given_up, clocks[_LEFT] - step, 0.0)
        for lane in range(LANES):
            if bits_of(given_up) >> lane & 1:
                lanes.riders[lane, _MEMBER] = -1


@inline_kernel
def _take_step(lanes: ScheduleLanes, gone_below: Floats, step: Number) -> Truth:
    """Returns the lanes that must be given up."""
    n, clocks = lanes.taylor.abundance, lanes.clocks
    clocks[_STEPS] += 1.0
    stiff = (clocks[_STEPS] > _STEPS_TO_JUDGE) & (clocks[_STEPS] + clocks[_LEFT] / step > _MOST_STEPS)
    given_up = stiff | (step == 0.0)
    for threshold in gone_below:
        if threshold > 0.0:
            given_up |= mean_excess(n, gone_below, lanes.unlimited, step, lanes.suspects) != 0.0
            break
    for i in range(n.size):
        n[i, 0] = value_at(n[i], step)
        given_up |= ~((n[i, 0] > 0.0) & (n[i, 0] * lanes.there[i] <= lanes.ceilings[i]))
    return given_up


@inline_kernel
def _write_times_within(lanes: ScheduleLanes, journeys: Journeys, step: Number) -> None:
    n, clocks = lanes.taylor.abundance, lanes.clocks
    while True:
        ahead = clocks[_NEXT_TIME] - (clocks[_END] - clocks[_LEFT])
        due = bits_of((ahead <= step) & (step > 0.0))
        if not due:
            return
        for i in range(n.size):
            lanes.values[i] = value_at(n[i], ahead) * lanes.there[i]
        for lane in range(LANES):
            if due >> lane & 1:
                rider = lanes.riders[lane]
                take_from_lane(lanes.values, lane, journeys.out[rider[_MEMBER], rider[_ROW]])
                rider[_ROW] += 1
                clocks[_NEXT_TIME, lane] = (
                    journeys.times[rider[_ROW]] if rider[_ROW] < rider[_STOP] else np.inf
                )


@kernel
def _next_spell(lanes: ScheduleLanes, journeys: Journeys, lane: int) -> None:
    """End the lane's spell, and begin the next or free the lane."""
    rider, state, schedule, times = lanes.riders[lane], lanes.state, journeys.schedule, journeys.times
    member, moment = rider[_MEMBER], rider[_MOMENT] + 1
    initial, out = journeys.initial[member], journeys.out[member]
    for i in range(state.size):
        state[i] = lanes.taylor.abundance[i, 0, lane] * lanes.there[i, lane] if moment else initial[i]
        lanes.ceilings[i, lane] = lanes.ceilings[i, lane] if moment else _WILD_GROWTH * initial[i]
    for row in range(rider[_ROW], rider[_STOP]):  # Rounding can leave a time at the very end.
        copy_vector(state, out[row])
    if rider[_IS_LAST]:
        journeys.status[member] = OK
    if rider[_IS_LAST] or not take_event(schedule, moment, initial, state):
        rider[_MEMBER] = -1
        return
    row, began = rider[_STOP], times[0] + schedule.at[moment]
    last, end, stop = spell_after(schedule, moment, times, row)
    for i in range(state.size):
        state[i] = 0.0 if state[i] < schedule.gone_below[i] else state[i]
        lanes.ceilings[i, lane] = lanes.ceilings[i, lane] or _WILD_GROWTH * state[i]
    while row < stop and times[row] <= began:
        copy_vector(state, out[row])
        row += 1
    rider[_MOMENT], rider[_ROW], rider[_STOP], rider[_IS_LAST] = moment, row, stop, last
    _load_model(lanes, schedule, moment, journeys.parameters[member], lane)
    clocks = lanes.clocks
    clocks[_LEFT, lane], clocks[_END, lane], clocks[_STEPS, lane] = max(end - began, 0.0), end, 0.0
    clocks[_NEXT_TIME, lane] = times[row] if row < stop else np.inf


@inline_kernel
def _load_model(lanes: ScheduleLanes, schedule: Schedule, moment: int, parameters: Floats, lane: int) -> None:
    taylor, state, size = lanes.taylor, lanes.state, lanes.state.size
    for i in range(size):
        there = lanes.there[i, lane] = state[i] > 0.0
        free = there and not schedule.shares[moment, i] >= 0.0
        taylor.abundance[i, 0, lane] = state[i] if there else 1.0 + schedule.gone_below[i]
        taylor.parameters[i, lane] = parameters[i] - schedule.mortality[moment, i] if free else 0.0
        for link in range(taylor.row_starts[i], taylor.row_starts[i + 1]):
            acts = free and state[taylor.causes[link]] > 0.0
            taylor.parameters[size + link, lane] = parameters[size + link] if acts else 0.0
