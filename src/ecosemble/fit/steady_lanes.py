"""The search of `steady.py` for many rows of parameters, one in each SIMD lane.

A lane takes the next row as soon as its own has ended, so a hard row holds up no other.
"""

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
from ecosemble.fit.lanes import LANES, add, exponential, lanes, reciprocal, solve
from ecosemble.fit.outcomes import EXTINCT, FAILED, SOLVED, UNSTEADY
from ecosemble.fit.steady import (
    CAREFUL_ITERATIONS,
    LAST_STEP,
    LONGEST_STEP,
    PLAIN_ITERATIONS,
    returns_in_time,
)
from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.simd import larger, magnitude, store, zeros
from ecosemble.numerics.spectrum import SpectrumWork

_IDLE = _UNFINISHED = -1
# The rows of `LaneWork.searches`.
_ROW, _CAREFUL, _ITERATIONS = range(3)


class LaneWork(NamedTuple):
    searches: Ints
    careful: Floats  # 1 in the lanes that take careful steps
    hill: Floats
    log_half_saturation: Floats
    capacity: Floats
    log_biomass: Floats
    biomass: Floats
    hunger: Floats
    response: Floats
    slopes: Floats  # ∂g/∂log B, and g as a further column
    system: Floats
    step: Floats


def lane_work(size: int, links: int) -> LaneWork:
    shapes = [(1,), (links,), (links,), (1,), (size,), (size,), (size,), (links,)]
    shapes_of_a_step = [(size, size + 1), (size, size + 1), (size,)]
    arrays = (aligned_zeros(*shape, LANES) for shape in [*shapes, *shapes_of_a_step])
    return LaneWork(np.zeros((3, LANES), np.int64), *arrays)


@kernel
def _feed(model: Allometric, work: LaneWork) -> None:
    wiring, size = model.wiring, len(work.biomass)
    for i in range(size):
        store(work.biomass, i, exponential(lanes(work.log_biomass, i)))
        store(work.hunger, i, zeros(LANES) + 1.0)
    for link in range(len(work.hill)):
        log_ratio = lanes(work.log_biomass, wiring[RESOURCE, link]) - lanes(work.log_half_saturation, link)
        power = exponential(lanes(work.hill, link) * log_ratio)
        store(work.response, link, power)
        add(work.hunger, wiring[CONSUMER, link], power)
    for i in range(size):
        store(work.hunger, i, reciprocal(lanes(work.hunger, i)))
    for link in range(len(work.hill)):
        store(work.response, link, lanes(work.response, link) * lanes(work.hunger, wiring[CONSUMER, link]))


@kernel
def _rates_and_slopes(model: Allometric, work: LaneWork) -> None:
    """As `fed_rates` and `fed_slopes`."""
    _, wiring, links, guilds = model
    slopes, size, width = work.slopes, len(work.biomass), len(work.biomass) + 1
    room, crowded = zeros(LANES) + 1.0, reciprocal(lanes(work.capacity, 0)) * -1.0
    for j in range(size):
        crowding = lanes(work.biomass, j) * crowded * guilds[GROWTH, j]
        room = room + crowding
        for i in range(size):
            store(slopes, i * width + j, crowding * guilds[GROWTH, i])
    for i in range(size):
        store(slopes, i * width + size, room * guilds[GROWTH, i] - guilds[METABOLISM, i])
    for link in range(len(work.hill)):
        consumer, resource = np.int64(wiring[CONSUMER, link]), np.int64(wiring[RESOURCE, link])
        hill, response = lanes(work.hill, link), lanes(work.response, link)
        gain = response * links[GAIN, link]
        loss = response * -links[LOSS, link] * lanes(work.biomass, consumer) / lanes(work.biomass, resource)
        add(slopes, consumer * width + size, gain)
        add(slopes, resource * width + size, loss)
        add(slopes, consumer * width + resource, gain * hill * lanes(work.hunger, consumer))
        add(slopes, resource * width + consumer, loss)
        add(slopes, resource * width + resource, loss * (hill - 1.0))
        relief = loss * -1.0
        for other in range(wiring[FIRST_OF_DIET, link], wiring[END_OF_DIET, link]):
            share = lanes(work.hill, other) * lanes(work.response, other)
            add(slopes, resource * width + np.int64(wiring[RESOURCE, other]), relief * share)


@kernel
def _next_steps(work: LaneWork) -> None:
    size, width, fastest = len(work.biomass), len(work.biomass) + 1, zeros(LANES)
    for entry in range(size * width):
        store(work.system, entry, lanes(work.slopes, entry))
    for i in range(size):
        fastest = larger(fastest, magnitude(lanes(work.slopes, i * width + size)))
    for i in range(size):
        add(work.system, i * width + i, fastest * lanes(work.careful, 0) * -1.0)
    solve(work.system, work.step)


@kernel
def _begin(work: LaneWork, lane: int, guess: Floats, careful: int) -> None:
    work.searches[_CAREFUL, lane], work.careful[0, lane] = careful, careful
    work.searches[_ITERATIONS, lane] = 0
    for i in range(guess.size):
        work.log_biomass[i, lane] = math.log(guess[i])


@kernel
def _take_step(work: LaneWork, spectrum: SpectrumWork, lane: int, log_threshold: float) -> int:
    """Stability is judged by the slopes before the last step, which is too short to matter."""
    size, careful, length = len(work.biomass), work.searches[_CAREFUL, lane], 0.0
    for i in range(size):
        if not abs(work.step[i, lane]) < np.inf:
            return FAILED
        length = max(length, abs(work.step[i, lane]))
    if length > LONGEST_STEP and not careful:
        return FAILED
    scale = min(1.0, LONGEST_STEP / length)
    for i in range(size):
        work.log_biomass[i, lane] -= scale * work.step[i, lane]
        if work.log_biomass[i, lane] < log_threshold:
            return EXTINCT
    if length < LAST_STEP:
        for i in range(size):
            for j in range(size):
                spectrum.matrix[i, j] = work.slopes[i, j, lane]
        return SOLVED if returns_in_time(spectrum) else UNSTEADY
    work.searches[_ITERATIONS, lane] += 1
    most = CAREFUL_ITERATIONS if careful else PLAIN_ITERATIONS
    return _UNFINISHED if work.searches[_ITERATIONS, lane] < most else FAILED


@kernel
def solve_each(
    model: Allometric,
    work: LaneWork,
    spectrum: SpectrumWork,
    parameters: Floats,
    guess: Floats,
    threshold: float,
    out: Floats,
    outcomes: Ints,
) -> None:
    """The steady state of each row of parameters, or NaN."""
    rows, count, begun, ended = work.searches[_ROW], len(work.hill), 0, 0
    for lane in range(LANES):
        rows[lane] = _IDLE
    while ended < len(parameters):
        for lane in range(LANES):
            if rows[lane] == _IDLE and begun < len(parameters):
                for link in range(count):
                    work.log_half_saturation[link, lane] = math.log(parameters[begun, link])
                    work.hill[link, lane] = parameters[begun, count + link]
                rows[lane], work.capacity[0, lane] = begun, parameters[begun, -1]
                _begin(work, lane, guess, 0)
                begun += 1
        _feed(model, work)
        _rates_and_slopes(model, work)
        _next_steps(work)
        for lane in range(LANES):
            row = rows[lane]
            outcome = _UNFINISHED if row == _IDLE else _take_step(work, spectrum, lane, math.log(threshold))
            if outcome == _UNFINISHED:
                continue
            if outcome != SOLVED and not work.searches[_CAREFUL, lane]:
                _begin(work, lane, guess, 1)
                continue
            for i in range(guess.size):
                out[row, i] = math.exp(work.log_biomass[i, lane]) if outcome == SOLVED else np.nan
            outcomes[row], rows[lane] = outcome, _IDLE
            ended += 1
