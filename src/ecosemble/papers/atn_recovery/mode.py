"""Whether CMA-ES has minimised VI's loss: its answer, beside a Gaussian at the posterior's nearest mode."""

from typing import Any, NamedTuple

import numpy as np

from ecosemble.fit.outcomes import SOLVED
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.atn_recovery.losses import BayesByBackprop

_NUDGE, _LEAST_GAIN, _MOST_STEPS, _LOSS_DRAWS = 1e-5, 1e-3, 200, 500
_STEP_LENGTHS = 0.5 ** np.arange(12)


class Descent(NamedTuple):
    means: Floats
    spreads: Floats  # each σ is the best for a quadratic loss
    height: float  # the posterior's log density, up to a constant
    promise: float  # what a full further step would add to that, were the loss quadratic


def descend(loss: BayesByBackprop, means: Floats) -> Descent:
    """Gauss-Newton steps from these means, until they gain no more."""
    identity = np.identity(len(means))
    for _ in range(_MOST_STEPS):
        here, *nudged = loss.residuals(np.vstack([means, means + _NUDGE * identity]))
        # At the edge of persistence a nudge may have no steady state.
        slopes = np.nan_to_num((np.array(nudged) - here) / _NUDGE)
        slopes[:, -len(means) :] = identity
        curvature = slopes @ slopes.T
        step = np.linalg.solve(curvature, slopes @ here)
        reached = Descent(means, np.diag(curvature) ** -0.5, -0.5 * here @ here, 0.5 * step @ slopes @ here)
        tried = means - np.outer(_STEP_LENGTHS, step)
        squares = np.nan_to_num((loss.residuals(tried) ** 2).sum(axis=1), nan=np.inf)
        if not squares.min() < here @ here - _LEAST_GAIN:
            break
        means = tried[squares.argmin()]
    return reached


def beside_the_mode(loss: BayesByBackprop, answer: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """For known noise. A drift is the root mean square distance from the prior's centre, in prior sds."""
    count = len(answer) // 2
    nearest = descend(loss, answer[:count])
    mode = np.append(nearest.means, np.log(np.expm1(nearest.spreads)))

    def median_loss(candidate: Floats) -> float:
        values, outcomes = loss.losses(np.tile(candidate, (_LOSS_DRAWS, 1)), rng)
        return float(np.median(np.where(outcomes == SOLVED, values, np.inf)))

    drift, mode_drift = (np.sqrt(np.mean((each - loss.start)[:count] ** 2)) for each in (answer, mode))
    return {
        "mode": loss.estimates(mode[None])[0],
        "drift": drift,
        "mode_drift": mode_drift,
        "excess_loss": median_loss(answer) - median_loss(mode),
    }
