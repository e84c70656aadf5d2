"""Following one member through a schedule of events. Every forecast, action and observed response is this."""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import EXPLODED, FAILED, OK, Clock, Integrator, advance, start
from ecosemble.dynamics.member import Member
from ecosemble.dynamics.steps import StepWork, log_abundance_within
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.numerics.linear import copy_vector

TOLERANCE = 1e-6
# A population counts as unchanged within this share. It is a hundred times the integrator's tolerance.
NEGLIGIBLE = 1e-4
# A member has exploded once a population passes this multiple of its largest at the start, or of 1.
EXPLOSION = 1e12

_LOOKS_PER_STEP, _BISECTIONS = 8, 30


class Schedule(NamedTuple):
    """A row for each moment at which something begins or ends, the first at 0, and a column per species."""

    at: Floats  # after the start
    factors: Floats  # multiply the populations then
    released: Floats  # are added to them
    shares: Floats  # until the next moment they are held at this share of their start; NaN if they are free
    mortality: Floats  # is taken from the per-capita rates until the next moment
    gone_below: Floats  # one row: a population that falls below this is extinct
    own_units: bool = False  # each species has its own, so it explodes at a multiple of its own start


@kernel
def follow(
    member: Member,
    schedule: Schedule,
    integrator: Integrator,
    initial: Floats,
    times: Floats,
    state: Floats,
    out: Floats,
) -> int:
    """Fill `out` (times × species) from `initial` at the first time. `state` is scratch.

    A time that has an event shows the populations after it. Returns OK, EXPLODED or FAILED, and leaves NaN at
    the times that were not reached.
    """
    out[:, :] = np.nan
    copy_vector(initial, state)
    row, largest = 0, 1.0
    for moment in range(schedule.at.size):
        if not take_event(schedule, moment, initial, state):
            return FAILED
        for i in range(state.size):
            member.held[i], member.mortality[i] = (
                schedule.shares[moment, i] >= 0.0,
                schedule.mortality[moment, i],
            )
            largest = max(largest, initial[i], schedule.released[moment, i], state[i] if moment == 0 else 0.0)
        last, end, stop = spell_after(schedule, moment, times, row)
        ceiling = 1e300 if schedule.own_units else min(EXPLOSION * largest, 1e300)
        scaled = Integrator(integrator.work, integrator.tolerance, ceiling, integrator.max_steps)
        began = times[0] + schedule.at[moment]
        status = _spell(member, scaled, schedule, initial, began, end, times[row:stop], state, out[row:stop])
        if last or status != OK:
            return status
        row = stop
    return OK


@kernel
def take_event(schedule: Schedule, moment: int, initial: Floats, state: Floats) -> bool:
    """Change the populations. False if that leaves one that cannot be."""
    for i in range(state.size):
        share = schedule.shares[moment, i]
        free = state[i] * schedule.factors[moment, i] + schedule.released[moment, i]
        state[i] = share * initial[i] if share >= 0.0 and free > 0.0 else free  # The dead stay dead.
        if not 0.0 <= state[i] < np.inf:
            return False
    return True


@kernel
def spell_after(schedule: Schedule, moment: int, times: Floats, row: int) -> tuple[bool, float, int]:
    """Whether it is the last, when it ends, and where its times end if they begin at `row`."""
    last = moment + 1 == schedule.at.size or times[0] + schedule.at[moment + 1] > times[-1]
    end = times[-1] if last else times[0] + schedule.at[moment + 1]
    while row < times.size and (last or times[row] < end):
        row += 1
    return last, end, row


@kernel
def _spell(
    member: Member,
    integrator: Integrator,
    schedule: Schedule,
    initial: Floats,
    time: float,
    end: float,
    times: Floats,
    state: Floats,
    out: Floats,
) -> int:
    """Carry `state` from one moment to the next, starting afresh after each extinction."""
    work, gone_below, row, lost = integrator.work, schedule.gone_below, 0, -1
    while True:
        for i in range(state.size):
            if i == lost or state[i] < gone_below[i]:
                state[i] = 0.0
        while row < times.size and times[row] <= time:
            copy_vector(state, out[row])
            row += 1
        if time >= end:
            return OK
        clock, lost, share = start(member, integrator, state, time), -1, 1.0
        while time < end and lost < 0:
            clock = advance(member, integrator, clock, end)
            if clock.status != OK:
                return clock.status
            if schedule.own_units and _outgrown(work.abundance, schedule, initial):
                return EXPLODED
            lost, share = _first_extinction(work, gone_below)
            time = clock.time - (1.0 - share) * clock.last_step
            while row < times.size and times[row] < time:
                _read(work, _share_of_step(clock, times[row]), out[row])
                row += 1
        _read(work, share, state)


@kernel
def _outgrown(abundance: Floats, schedule: Schedule, initial: Floats) -> bool:
    for i in range(initial.size):
        unit = initial[i]
        for moment in range(schedule.at.size if unit == 0.0 else 0):
            unit += schedule.released[moment, i]
        if abundance[i] > EXPLOSION * unit:
            return True
    return False


@kernel
def _share_of_step(clock: Clock, time: float) -> float:
    return 1.0 - (clock.time - time) / clock.last_step


@kernel
def _read(work: StepWork, share: float, out: Floats) -> None:
    for i in range(out.size):
        out[i] = math.exp(log_abundance_within(work, i, share))


@kernel
def _first_extinction(work: StepWork, gone_below: Floats) -> tuple[int, float]:
    """The species that first falls below its threshold in the last step, or -1, and how far into the step."""
    first, earliest = -1, 1.0
    for i in range(gone_below.size):
        if gone_below[i] > 0.0 and work.log_start[i] > -np.inf:
            level, above = math.log(gone_below[i]), 0.0
            for look in range(1, _LOOKS_PER_STEP + 1):
                below = earliest * look / _LOOKS_PER_STEP
                if log_abundance_within(work, i, below) < level:
                    for _ in range(_BISECTIONS):
                        middle = 0.5 * (above + below)
                        gone = log_abundance_within(work, i, middle) < level
                        above, below = (above, middle) if gone else (middle, below)
                    first, earliest = i, below
                    break
                above = below
    return first, earliest
