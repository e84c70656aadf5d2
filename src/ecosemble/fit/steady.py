"""The steady-state shortcut: a stable root by Newton's method, in place of 2,000 time units of integration.

A stable root need not be the state that the dynamics reach, so `simulation.py` checks what is reported.
dynamics/steady_state.py says why this root finder is apart from that one.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.models.allometric import Allometric, fed_rates, fed_slopes, feed
from ecosemble.fit.outcomes import EXTINCT, FAILED, SOLVED, UNSTEADY
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.lanes import Truth
from ecosemble.numerics.linear import copy_matrix, copy_vector, lu_factor, lu_solve
from ecosemble.numerics.spectrum import SpectrumWork, is_stable, spectrum_work

# A state that returns more slowly than this is still moving at t = 2,000.
SLOWEST_RETURN = 0.002

# Newton's method leaves about the square of its last step as its error.
LAST_STEP = 3e-4
LONGEST_STEP = 1.5
PLAIN_ITERATIONS, CAREFUL_ITERATIONS = 8, 80


class SteadyWork(NamedTuple):
    biomass: Floats  # the answer
    slopes: Floats  # ∂g/∂log B there
    step: Floats
    pivots: Ints
    spectrum: SpectrumWork


def steady_work(size: int) -> SteadyWork:
    return SteadyWork(
        np.ones(size), np.zeros((size, size)), np.zeros(size), np.zeros(size, np.int64), spectrum_work(size)
    )


@kernel
def _find_root(model: Allometric, work: SteadyWork, threshold: float, careful: bool) -> int:
    """Careful steps are implicit Euler steps in log biomass, which lengthen into Newton's as g shrinks."""
    biomass, matrix, step = work.biomass, work.slopes, work.step
    for _ in range(CAREFUL_ITERATIONS if careful else PLAIN_ITERATIONS):
        feed(model, biomass)
        fed_rates(model, biomass, step)
        fed_slopes(model, biomass, matrix)
        if careful:
            fastest = 0.0
            for i in range(step.size):
                fastest = max(fastest, abs(step[i]))
            for i in range(step.size):
                matrix[i, i] -= fastest
        if lu_factor(matrix, work.pivots) == 0.0:
            return FAILED
        lu_solve(matrix, work.pivots, step)
        length = 0.0
        for i in range(step.size):
            length = max(length, abs(step[i]))
        if length > LONGEST_STEP and not careful:
            return FAILED
        scale = min(1.0, LONGEST_STEP / length)
        for i in range(step.size):
            biomass[i] *= math.exp(-scale * step[i])
            if not biomass[i] >= threshold:
                return EXTINCT if biomass[i] < threshold else FAILED
        if length < LAST_STEP:
            return SOLVED
    return FAILED


@kernel
def returns_in_time(spectrum: SpectrumWork) -> Truth:
    """Whether a state is stable enough, from its slopes in `spectrum.matrix`."""
    size = spectrum.real.size
    for i in range(size):
        spectrum.matrix[i, i] += SLOWEST_RETURN
    return is_stable(spectrum, size)


@kernel
def steady_state(model: Allometric, work: SteadyWork, guess: Floats, threshold: float) -> int:
    """Find a stable state above the extinction threshold. If SOLVED, the model holds its feeding rates."""
    outcome = FAILED
    for attempt in range(2):
        copy_vector(guess, work.biomass)
        outcome = _find_root(model, work, threshold, attempt == 1)
        if outcome == SOLVED:
            feed(model, work.biomass)
            fed_slopes(model, work.biomass, work.slopes)
            copy_matrix(work.slopes, work.spectrum.matrix)
            if returns_in_time(work.spectrum):
                return SOLVED
            outcome = UNSTEADY
    return outcome
