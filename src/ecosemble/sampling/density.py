"""A problem's posterior as a smooth density, for NUTS.

A *point* has a standard normal variable for each coordinate of the box that is not fixed. The likelihoods
give their derivatives with respect to the parameters. Those of the prior's transform are finite differences,
which cost little beside them. Outside the constraints the density is 0.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ecosemble.evidence.kind import Smooth
from ecosemble.numerics.callbacks import VECTOR, Signature, stacked, unpacked
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.priors.box import is_plain
from ecosemble.sampling.judge import Judge, accepts, set_parameters
from ecosemble.sampling.nuts_chains import Density
from ecosemble.sampling.target import Bench, Target

_NUDGE = 1e-6


def _enter(data: Any, parameters: Floats, gradient: Floats) -> float:
    likelihood: Smooth = unpacked(data)
    return likelihood.log_likelihood(parameters, gradient)


_LIKELIHOODS = Signature(_enter, VECTOR, VECTOR)
_log_likelihood = _LIKELIHOODS.call


class _Posterior(NamedTuple):
    judge: Judge
    likelihoods: Ints  # a callback for each
    constrained: bool
    free: Ints
    ends: Floats  # of the box: low, and high
    coordinates: Floats
    vectors: Floats  # scratch, each as long as the parameters


def is_smooth(target: Target) -> bool:
    """Whether NUTS is valid. A coin, as for an uncertain link under most priors, has no gradient."""
    likelihoods = [stage for stage in target.stages if stage.likelihood]
    return bool(likelihoods) and all(stage.smooth for stage in likelihoods) and is_plain(target.box)


def free_coordinates(target: Target) -> Ints:
    return np.flatnonzero(target.box.low < target.box.high)


def coordinates_of(target: Target, points: Floats) -> Floats:
    from scipy.special import ndtr  # Slow to import.

    box, free = target.box, free_coordinates(target)
    coordinates = np.tile(box.low, (len(points), 1))
    coordinates[:, free] += (box.high - box.low)[free] * ndtr(points)
    return coordinates


def density_of(target: Target, bench: Bench, constrained: bool = True) -> Density:
    """It works in the bench's arrays, so only one thread may use it."""
    box = target.box
    posterior = _Posterior(
        bench.judge,
        stacked([_LIKELIHOODS.bind(stage.test) for stage in bench.stages if stage.likelihood]),
        constrained,
        free_coordinates(target),
        np.array([box.low, box.high]),
        box.low.copy(),
        np.zeros((3, target.width)),
    )

    def density(point: Floats) -> tuple[float, Floats]:
        gradient = np.zeros(point.size)
        return _log_density(posterior, np.array(point), gradient), gradient

    return density


@kernel
def _place(posterior: _Posterior, k: int, value: float) -> None:
    low, high = posterior.ends[0, posterior.free[k]], posterior.ends[1, posterior.free[k]]
    posterior.coordinates[posterior.free[k]] = low + (high - low) * 0.5 * math.erfc(-value * math.sqrt(0.5))


@kernel
def _log_density(posterior: _Posterior, point: Floats, gradient: Floats) -> float:
    judge, coordinates, summed = posterior.judge, posterior.coordinates, 0.0
    parameters, slopes, moved = posterior.vectors[0], posterior.vectors[1], posterior.vectors[2]
    for k in range(point.size):
        _place(posterior, k, point[k])
        summed -= 0.5 * point[k] ** 2
    if posterior.constrained and not accepts(judge, coordinates):
        return -np.inf
    set_parameters(judge, coordinates, parameters)
    slopes[:] = 0.0
    for likelihood in posterior.likelihoods:
        summed += _log_likelihood(likelihood, (parameters, slopes))
    for k in range(point.size):
        _place(posterior, k, point[k] + _NUDGE)
        set_parameters(judge, coordinates, moved)
        _place(posterior, k, point[k])
        change = 0.0
        for p in range(moved.size):
            change += slopes[p] * (moved[p] - parameters[p])
        gradient[k] = change / _NUDGE - point[k]
        summed += 0.0 * change  # not a number, if that is none
    if not math.isfinite(summed):
        gradient[:] = 0.0
        return -np.inf
    return summed
