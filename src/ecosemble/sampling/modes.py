"""The peaks of a smooth density, and its shape around the highest. Points are as in density.py."""

from typing import NamedTuple

import numpy as np

from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator
from ecosemble.sampling.nuts_chains import Density

_TRIES_TO_START = 200
_MOST_CLIMBS = 400
_NOWHERE = 1e15  # minus the log density that the optimiser is shown where there is none
# The prior's precision is 1. A flatter direction than this is an accident of the place.
_LEAST_PRECISION = 0.5


class Peak(NamedTuple):
    height: float
    point: Floats


def climb(density: Density, size: int, seed: int, number: int) -> Peak:
    """From a random start.

    The first starts are near the prior's centre, and later ones as wide as the prior.
    """
    from scipy.optimize import minimize  # Slow to import.

    def downhill(point: Floats) -> tuple[float, Floats]:
        height, gradient = density(point)
        return min(-height, _NOWHERE), -gradient

    rng = generator(seed, "climb", number)
    for attempt in range(_TRIES_TO_START):
        start = rng.standard_normal(size) * min(0.2 * (1 + number + attempt / 10), 1.0)
        if density(start)[0] > -np.inf:
            options = {"maxfun": _MOST_CLIMBS + 4 * size, "maxcor": 30, "ftol": 1e-7}
            found = minimize(downhill, start, jac=True, method="L-BFGS-B", options=options)
            return Peak(density(found.x)[0], found.x)
    return Peak(-np.inf, start)


def laplace_axes(density: Density, peak: Floats) -> Floats:
    """A matrix that turns standard normal draws into steps of about the posterior's own size and shape.

    The curvature is measured twice: close to the peak, and then over the width that this gives.
    """
    axes, here = np.eye(peak.size), density(peak)[1]
    for reach in (1e-3, 0.7):
        changes = []
        for step in reach * axes.T:
            (above, after), (below, before) = density(peak + step), density(peak - step)
            sides = int(above > -np.inf) + int(below > -np.inf)
            change = (before if below > -np.inf else here) - (after if above > -np.inf else here)
            changes.append(
                change / (sides * reach) if sides else np.linalg.solve(axes @ axes.T, step) / reach
            )
        whitened = np.array(changes) @ axes
        inverse = np.linalg.inv(axes)
        precisions, directions = np.linalg.eigh(inverse.T @ (whitened + whitened.T) @ inverse / 2)
        axes = directions / np.sqrt(np.maximum(abs(precisions), _LEAST_PRECISION))
    return axes
