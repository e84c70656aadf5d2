"""Adaptive integration of any model, inside kernels.

Working in log abundances keeps populations positive, and makes the tolerance a relative one however rare a
species becomes. Steps are explicit until stability, and not accuracy, is what limits them; then the stiff
method takes over, until it is no longer needed.

`integrate` fills a grid of times. To stop early, or to look between steps, call `start` and then `advance`.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.model import Model
from ecosemble.dynamics.steps import (
    StepWork,
    explicit_step,
    log_abundance_within,
    present_rates,
    step_work,
    stiff_step,
)
from ecosemble.numerics.kernels import Floats, kernel

OK, EXPLODED, FAILED = 0, 1, 2

# The explicit method is stable while the step times the fastest rate is below about 3.3.
_NEAR_STABILITY_LIMIT = 2.0
_STEPS_BEFORE_SWITCH = 10
# A stiff step factorises a matrix. In a large web that pays only if many explicit steps are still to come.
_SMALL_WEB, _STEPS_PER_SPECIES = 24, 30


class Clock(NamedTuple):
    status: int
    time: float  # the end of the last step
    last_step: float
    next_step: float
    stiff: bool
    doubts: int  # recent steps that spoke for the other method
    trials: int


class Integrator(NamedTuple):
    work: StepWork
    tolerance: float  # relative error of abundances per step
    ceiling: float  # an abundance above this has exploded
    max_steps: int


def new_integrator(species: int, tolerance: float, ceiling: float, max_steps: int) -> Integrator:
    return Integrator(step_work(species), tolerance, ceiling, max_steps)


@kernel
def start(model: Model, integrator: Integrator, initial: Floats, time: float) -> Clock:
    work = integrator.work
    for i in range(initial.size):
        work.log_start[i] = math.log(initial[i]) if initial[i] > 0.0 else -np.inf
        work.abundance[i] = initial[i]
        work.change[i] = 0.0
    present_rates(model, work, work.slope_end)
    fastest = 1e-6
    for i in range(initial.size):
        fastest = max(fastest, abs(work.slope_end[i]))
    return Clock(OK, time, 0.0, integrator.tolerance**0.2 / fastest, False, 0, 0)


@kernel
def advance(model: Model, integrator: Integrator, clock: Clock, end: float) -> Clock:
    """Take one accepted step, not past `end`. Afterwards `integrator.work` describes that step."""
    work = integrator.work
    for i in range(work.change.size):
        work.log_start[i] += work.change[i]
        work.slope_start[i] = work.slope_end[i]
    step, stiff, doubts, trials = clock.next_step, clock.stiff, clock.doubts, clock.trials
    largest_growth = 6.0
    while True:
        trials += 1
        if trials > integrator.max_steps or not step > 0.0:
            return Clock(FAILED, clock.time, 0.0, step, stiff, doubts, trials)
        reaches_end = step >= end - clock.time
        if reaches_end:
            step = end - clock.time
        error, stiffness = stiff_step(model, work, step) if stiff else explicit_step(model, work, step)
        growth = 0.9 * (integrator.tolerance / error) ** (0.25 if stiff else 0.2)
        if error <= integrator.tolerance:
            break
        step *= max(growth, 0.2)
        largest_growth = 1.0
    worthwhile = stiff or end - clock.time > step * _STEPS_PER_SPECIES * (work.change.size - _SMALL_WEB)
    wants_stiff = stiffness > _NEAR_STABILITY_LIMIT and worthwhile
    doubts = doubts + 1 if wants_stiff != stiff else max(doubts - 1, 0)
    if doubts >= _STEPS_BEFORE_SWITCH:
        stiff, doubts = not stiff, 0
    status = OK
    for i in range(work.abundance.size):
        if work.abundance[i] > integrator.ceiling:
            status = EXPLODED
    time = end if reaches_end else clock.time + step
    return Clock(status, time, step, step * min(growth, largest_growth), stiff, doubts, trials)


@kernel
def integrate(model: Model, integrator: Integrator, initial: Floats, times: Floats, out: Floats) -> int:
    """Fill `out` (times × species), starting from `initial` at the first of the ascending `times`.

    Returns OK, EXPLODED or FAILED. The times that were not reached are NaN.
    """
    clock = start(model, integrator, initial, times[0])
    for row in range(times.size):
        while clock.status == OK and clock.time < times[row]:
            clock = advance(model, integrator, clock, times[-1])
        for i in range(initial.size):
            if clock.status != OK:
                out[row, i] = np.nan
            elif clock.trials == 0:
                out[row, i] = initial[i]
            else:
                share = 1.0 - (clock.time - times[row]) / clock.last_step
                out[row, i] = math.exp(log_abundance_within(integrator.work, i, share))
    return clock.status
