"""The search of `steady.py` for many rows of parameters, one in each SIMD lane."""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.models.allometric import (
    CONSUMER,
    END_OF_DIET,
    FIRST_OF_DIET,
    GAIN,
    GROWTH,
    LOSS,
    METABOLISM,
    RESOURCE,
    Allometric,
)
from ecosemble.fit.outcomes import EXTINCT, FAILED, SOLVED, UNSTEADY
from ecosemble.fit.steady import (
    CAREFUL_ITERATIONS,
    LAST_STEP,
    LONGEST_STEP,
    PLAIN_ITERATIONS,
    returns_in_time,
)
from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes, Number, fill_lanes, take_from_lane
from ecosemble.numerics.linear import copy_vector, lu_factor, lu_solve
from ecosemble.numerics.simd import bits_of, element, larger, magnitude, smaller, where, zeros
from ecosemble.numerics.spectrum import SpectrumWork, spectrum_work

_UNFINISHED = -1


class LaneWork(NamedTuple):
    parameters: Lanes  # the logs of the half-saturations, the Hill exponents, and the capacity
    log_biomass: Lanes
    biomass: Lanes
    hunger: Lanes
    response: Lanes
    slopes: Lanes  # ∂g/∂log B
    step: Lanes
    pivots: Lanes
    spectrum: SpectrumWork


def lane_work(size: int, links: int) -> LaneWork:
    return LaneWork(
        parameters=Lanes(2 * links + 1),
        response=Lanes(links),
        slopes=Lanes(size, size),
        spectrum=spectrum_work(size, Lanes),
        **{name: Lanes(size) for name in ("log_biomass", "biomass", "hunger", "step", "pivots")},
    )


@inline_kernel
def _feed(model: Allometric, work: LaneWork) -> None:
    wiring, links = model.wiring, work.response.size
    for i in range(work.biomass.size):
        work.biomass[i], work.hunger[i] = exp(work.log_biomass[i]), 1.0
    for link in range(links):
        log_ratio = work.log_biomass[wiring[RESOURCE, link]] - work.parameters[link]
        work.response[link] = exp(work.parameters[links + link] * log_ratio)
        work.hunger[wiring[CONSUMER, link]] += work.response[link]
    for i in range(work.biomass.size):
        work.hunger[i] = 1.0 / work.hunger[i]
    for link in range(links):
        work.response[link] *= work.hunger[wiring[CONSUMER, link]]


@kernel
def _rates_and_slopes(model: Allometric, work: LaneWork) -> None:
    """As `fed_rates` and `fed_slopes`. The rates go into `work.step`."""
    _feed(model, work)
    _, wiring, links, guilds = model
    slopes, rates, size, count = work.slopes, work.step, work.biomass.size, work.response.size
    room, crowded = zeros(LANES) + 1.0, -1.0 / work.parameters[2 * count]
    for j in range(size):
        crowding = work.biomass[j] * crowded * guilds[GROWTH, j]
        room += crowding
        for i in range(size):
            slopes[i, j] = crowding * guilds[GROWTH, i]
    for i in range(size):
        rates[i] = room * guilds[GROWTH, i] - guilds[METABOLISM, i]
    for link in range(count):
        consumer, resource, hill = (
            wiring[CONSUMER, link],
            wiring[RESOURCE, link],
            work.parameters[count + link],
        )
        gain = work.response[link] * links[GAIN, link]
        loss = work.response[link] * links[LOSS, link] * work.biomass[consumer] / work.biomass[resource]
        rates[consumer] += gain
        rates[resource] -= loss
        slopes[consumer, resource] += gain * hill * work.hunger[consumer]
        slopes[resource, consumer] -= loss
        slopes[resource, resource] -= loss * (hill - 1.0)
        for other in range(wiring[FIRST_OF_DIET, link], wiring[END_OF_DIET, link]):
            slopes[resource, wiring[RESOURCE, other]] += (
                loss * work.parameters[count + other] * work.response[other]
            )


@inline_kernel
def _take_step(work: LaneWork, outcome: Number, careful: bool, log_threshold: float) -> Number:
    """In the lanes that have not ended."""
    step, fastest, length = work.step, zeros(LANES), zeros(LANES)
    for i in range(step.size if careful else 0):
        fastest = larger(fastest, magnitude(step[i]))
    for i in range(step.size):
        work.slopes[i, i] -= fastest
    solved = lu_factor(work.slopes, work.pivots) != 0.0
    lu_solve(work.slopes, work.pivots, step)
    for i in range(step.size):
        solved, length = solved & (magnitude(step[i]) < np.inf), larger(length, magnitude(step[i]))
    going = (outcome == _UNFINISHED) & solved & (length <= (np.inf if careful else LONGEST_STEP))
    scale, lowest = smaller(1.0, LONGEST_STEP / length), zeros(LANES) + np.inf
    for i in range(step.size):
        work.log_biomass[i] -= where(going, scale * step[i], 0.0)
        lowest = smaller(lowest, work.log_biomass[i])
    after = where(lowest < log_threshold, EXTINCT, where(length < LAST_STEP, SOLVED, _UNFINISHED))
    return where(going, after, where(outcome == _UNFINISHED, FAILED, outcome))


@inline_kernel
def _search(model: Allometric, work: LaneWork, guess: Floats, careful: bool, log_threshold: float) -> Number:
    for link in range(work.response.size):
        work.parameters[link] = log(work.parameters[link])
    for i in range(guess.size):
        work.log_biomass[i] = math.log(guess[i])
    outcome = zeros(LANES) + _UNFINISHED
    for _ in range(CAREFUL_ITERATIONS if careful else PLAIN_ITERATIONS):
        _rates_and_slopes(model, work)
        outcome = _take_step(work, outcome, careful, log_threshold)
        if not bits_of(outcome == _UNFINISHED):
            break
    if bits_of(outcome == SOLVED):
        _rates_and_slopes(model, work)
        for i in range(guess.size):
            copy_vector(work.slopes[i], work.spectrum.matrix[i])
        outcome = where((outcome == SOLVED) & ~returns_in_time(work.spectrum), UNSTEADY, outcome)
    for i in range(guess.size):
        work.biomass[i] = where(outcome == SOLVED, work.biomass[i], np.nan)
    return where(outcome == _UNFINISHED, FAILED, outcome)


@kernel
def solve_each(
    model: Allometric,
    work: LaneWork,
    parameters: Floats,
    rows: Ints,
    guess: Floats,
    careful: bool,
    threshold: float,
    out: Floats,
    outcomes: Ints,
) -> None:
    """The steady state of each of these rows of parameters, or NaN."""
    for first in range(0, rows.size, LANES):
        group = rows[first : first + LANES]
        fill_lanes(parameters, group, work.parameters)
        outcome = _search(model, work, guess, careful, math.log(threshold))
        for lane, row in enumerate(group):
            take_from_lane(work.biomass, lane, out[row])
            outcomes[row] = element(outcome, lane)
