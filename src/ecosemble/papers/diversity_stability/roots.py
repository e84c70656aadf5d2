"""Positive equilibria of any model by a safeguarded Newton's method, and their stability.

The unknowns are log abundances, so every root is feasible. Steps are limited in length and halved until the
residual falls. Success needs a small residual as well as a small step. A failure does not prove that there is
no root, and a root need not be the state that the dynamics reach. dynamics/steady_state.py says why this
is not the library's root finder.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.model import Model
from ecosemble.numerics.elementary import exp_each
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import add_multiple, copy_vector, lu_factor, lu_solve, span
from ecosemble.numerics.spectrum import SpectrumWork, is_stable, spectrum_work

RESIDUAL = 1e-9  # the length of g at a root
_LAST_STEP = 1e-6
_LONGEST_STEP = 2.0
_SMALLEST_SHARE = 1e-2  # of the Newton step; below it, the search has run into a fold
_MAX_STEPS = 80
# While each step cuts the residual to this share, the old factors are good enough, and far cheaper.
_FAST_FALL = 0.25


class RootWork(NamedTuple):
    log_root: Floats
    root: Floats
    imbalance: Floats  # g at `root`
    step: Floats
    matrix: Floats
    pivots: Ints
    spectrum: SpectrumWork


def root_work(species: int) -> RootWork:
    vectors = np.zeros((4, species))
    matrix, pivots = np.zeros((species, species)), np.zeros(species, np.int64)
    return RootWork(vectors[0], vectors[1], vectors[2], vectors[3], matrix, pivots, spectrum_work(species))


@kernel
def _residual_along(model: Model, work: RootWork, share: float) -> float:
    for i in range(work.root.size):
        work.root[i] = work.log_root[i] - share * work.step[i]
    exp_each(work.root, work.root.size)
    model.rates(work.root, work.imbalance)
    total = 0.0
    for i in range(work.root.size):
        total += work.imbalance[i] ** 2
    return math.sqrt(total)


@kernel
def find_root(model: Model, work: RootWork, guess: Floats) -> bool:
    """Search from a positive `guess`. On success `work.root` and `work.log_root` hold the equilibrium."""
    for i in range(guess.size):
        work.log_root[i], work.step[i] = math.log(guess[i]), 0.0
    residual, fresh = _residual_along(model, work, 0.0), True
    for _ in range(_MAX_STEPS):
        if fresh:
            model.rate_slopes(work.root, work.matrix)
            if lu_factor(work.matrix, work.pivots) == 0.0:
                return False
        copy_vector(work.imbalance, work.step)
        lu_solve(work.matrix, work.pivots, work.step)
        length = 0.0
        for i in range(guess.size):
            length = max(length, abs(work.step[i]))
        if residual < RESIDUAL and length < _LAST_STEP:
            return True
        share = min(1.0, _LONGEST_STEP / length)
        reached = _residual_along(model, work, share)
        while not reached < (1.0 - 0.1 * share) * residual and share > 0.0:
            share = 0.5 * share if fresh else 0.0
            if fresh and not share >= _SMALLEST_SHARE:
                return False
            reached = _residual_along(model, work, share)
        for i in range(guess.size):
            work.log_root[i] -= share * work.step[i]
        residual, fresh = reached, not reached < _FAST_FALL * residual
    return False


@kernel
def root_is_stable(model: Model, work: RootWork) -> bool:
    """Whether `work.root` is stable. Eigenvalues cost as much as thirty factorisations, so they come last."""
    slopes, root, size = work.spectrum.matrix, work.root, work.root.size
    model.rate_slopes(root, slopes)
    for i in range(size):
        for j in range(i, size):
            work.matrix[i, j] = -(root[i] * slopes[i, j] + root[j] * slopes[j, i])
    # Lyapunov: M is stable if -(WM + MᵀW) is positive definite, here with W = diag(n*).
    if _positive_definite(work.matrix):
        return True
    for i in range(size):
        for j in range(size):
            work.matrix[i, j] = -slopes[i, j]
    return lu_factor(work.matrix, work.pivots) > 0.0 and is_stable(work.spectrum, size)


@inline_kernel
def _positive_definite(upper: Floats) -> bool:
    size = upper.shape[0]
    for k in range(size):
        if not upper[k, k] > 0.0:
            return False
        for i in span(k + 1, size):
            add_multiple(upper[i], -upper[k, i] / upper[k, k], upper[k], i, size)
    return True
