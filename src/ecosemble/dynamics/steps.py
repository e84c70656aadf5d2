"""Single trial steps of the two integration methods, in log abundances x, where dx/dt = g(eˣ).

Dormand-Prince 5(4) is explicit. RODAS 4(3) is a Rosenbrock method, stable at any step size. Their
coefficients are those of Hairer & Wanner, Solving Ordinary Differential Equations I and II. Both leave the
same form of dense output.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.model import Model
from ecosemble.numerics.elementary import exp, exp_each
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES
from ecosemble.numerics.linear import add_multiple, copy_vector, lu_factor, lu_solve
from ecosemble.numerics.simd import load_from, magnitude, smaller, store_from, total, where, zeros


def _triangle(*rows: list[float]) -> Floats:
    return np.array([row + [0.0] * (7 - len(row)) for row in rows])


_EXPLICIT_A = _triangle(
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0.0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
)
_EXPLICIT_ERROR = np.array([71 / 57600, 0.0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_EXPLICIT_DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0.0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)

_GAMMA = 0.25
_FIFTH_STAGE = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
_STIFF_A = _triangle(
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    _FIFTH_STAGE,
    [*_FIFTH_STAGE, 1.0],
    [*_FIFTH_STAGE, 1.0, 1.0],
)
_STIFF_C = _triangle(
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
)
_STIFF_DENSE = _triangle(
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
)


class StepWork(NamedTuple):
    log_start: Floats  # x before the step; -inf for a species that is absent
    slope_start: Floats  # g before the step
    change: Floats  # what the step adds to x
    abundance: Floats  # n after the step
    slope_end: Floats  # g after the step
    dense: Floats  # three rows, which `log_abundance_within` reads
    stages: Floats
    matrix: Floats
    pivots: Ints


def step_work(species: int) -> StepWork:
    vectors = np.zeros((5, species))
    return StepWork(
        vectors[0],
        vectors[1],
        vectors[2],
        vectors[3],
        vectors[4],
        np.zeros((3, species)),
        np.zeros((7, species)),
        np.zeros((species, species)),
        np.zeros(species, np.int64),
    )


@inline_kernel
def log_abundance_within(work: StepWork, species: int, share: float) -> float:
    """The dense output: x of one species, this share of the way through the step."""
    rest = 1.0 - share
    bend = work.dense[0, species] + share * (work.dense[1, species] + rest * work.dense[2, species])
    return work.log_start[species] + share * (work.change[species] + rest * bend)


@inline_kernel
def present_rates(model: Model, work: StepWork, out: Floats) -> None:
    """g at `work.abundance`. An absent species stays absent, whatever its rate would be."""
    model.rates(work.abundance, out)
    for i in range(out.size):
        if work.log_start[i] == -np.inf:
            out[i] = 0.0


@inline_kernel
def _move_to_stage(work: StepWork, weights: Floats, stage: int, scale: float) -> None:
    size = work.change.size
    for i in range(0, size, LANES):
        change = zeros(LANES)
        for k in range(stage):
            change += weights[stage, k] * load_from(work.stages[k], i, size, LANES)
        store_from(work.change, i, size, scale * change)
        store_from(work.abundance, i, size, exp(load_from(work.log_start, i, size, LANES) + scale * change))


@inline_kernel
def _worse(error: float, another: float) -> float:
    return max(error, abs(another)) if abs(another) < np.inf else np.inf


@kernel
def explicit_step(model: Model, work: StepWork, step: float) -> tuple[float, float]:
    """Returns the largest error in x, and the step times an estimate of the fastest rate."""
    stages = work.stages
    copy_vector(work.slope_start, stages[0])
    for stage in range(1, 7):
        _move_to_stage(work, _EXPLICIT_A, stage, step)
        present_rates(model, work, stages[stage])
    error = slope_gap = state_gap = 0.0
    for i in range(work.change.size):
        difference = bend = apart = 0.0
        for k in range(7):
            difference += _EXPLICIT_ERROR[k] * stages[k, i]
            bend += _EXPLICIT_DENSE[k] * stages[k, i]
            apart += (_EXPLICIT_A[6, k] - _EXPLICIT_A[5, k]) * stages[k, i]
        error = _worse(error, step * difference)
        # The last two stages lie at the same time, so their difference probes the Jacobian.
        slope_gap += (stages[6, i] - stages[5, i]) ** 2
        state_gap += apart**2
        work.slope_end[i] = stages[6, i]
        work.dense[0, i] = step * stages[0, i] - work.change[i]
        work.dense[1, i] = work.change[i] - step * stages[6, i] - work.dense[0, i]
        work.dense[2, i] = step * bend
    return error, math.sqrt(slope_gap / state_gap) if state_gap > 0.0 else 0.0


@kernel
def stiff_step(model: Model, work: StepWork, step: float) -> tuple[float, float]:
    """Returns the largest error in x, and the step times a bound on the fastest rate."""
    stages, matrix, species = work.stages, work.matrix, work.change.size
    copy_vector(work.log_start, work.abundance)
    exp_each(work.abundance, species)
    model.rate_slopes(work.abundance, matrix)
    fastest = 0.0
    for i in range(species):
        sizes = zeros(LANES)
        for j in range(0, species, LANES):
            lesser = smaller(load_from(work.log_start, j, species, LANES), work.log_start[i])
            piece = where(lesser == -np.inf, 0.0, -load_from(matrix[i], j, species, LANES))
            store_from(matrix[i], j, species, piece)
            sizes += magnitude(piece)
        fastest = max(fastest, total(sizes))
    for i in range(species):
        matrix[i, i] += 1.0 / (_GAMMA * step)
    if lu_factor(matrix, work.pivots) == 0.0:
        return np.inf, np.inf
    copy_vector(work.slope_start, stages[0])
    for stage in range(6):
        for k in range(stage):
            add_multiple(stages[stage], _STIFF_C[stage, k] / step, stages[k], 0, species)
        lu_solve(matrix, work.pivots, stages[stage])
        _move_to_stage(work, _STIFF_A, stage + 1, 1.0)
        present_rates(model, work, stages[stage + 1])
    error = 0.0
    for i in range(species):
        error = _worse(error, stages[5, i] if abs(stages[6, i]) < np.inf else np.inf)
        work.slope_end[i] = stages[6, i]
        work.dense[0, i] = work.dense[1, i] = work.dense[2, i] = 0.0
        for k in range(5):
            work.dense[0, i] += _STIFF_DENSE[0, k] * stages[k, i]
            work.dense[1, i] += _STIFF_DENSE[1, k] * stages[k, i]
    return error, step * fastest
