"""Whether CMA-ES has minimised VI's loss: its answer, beside a Gaussian at the posterior's nearest mode."""

from typing import Any

import numpy as np

from ecosemble.fit.outcomes import SOLVED
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.atn_recovery.losses import BayesByBackprop

_NUDGE, _LEAST_GAIN, _MOST_STEPS, _LOSS_DRAWS = 1e-5, 1e-3, 200, 500
_STEP_LENGTHS = 0.5 ** np.arange(12)


def nearest_mode(loss: BayesByBackprop, means: Floats) -> Floats:
    """A candidate, by Gauss-Newton steps from these means. Each σ is the best for a quadratic loss."""
    identity = np.identity(len(means))
    for _ in range(_MOST_STEPS):
        here, *nudged = loss.residuals(np.vstack([means, means + _NUDGE * identity]))
        # At the edge of persistence a nudge may have no steady state.
        slopes = np.nan_to_num((np.array(nudged) - here) / _NUDGE)
        slopes[:, -len(means) :] = identity
        curvature = slopes @ slopes.T
        tried = means - np.outer(_STEP_LENGTHS, np.linalg.solve(curvature, slopes @ here))
        squares = np.nan_to_num((loss.residuals(tried) ** 2).sum(axis=1), nan=np.inf)
        if not squares.min() < here @ here - _LEAST_GAIN:
            break
        means = tried[squares.argmin()]
    return np.append(means, np.log(np.expm1(np.diag(curvature) ** -0.5)))


def beside_the_mode(loss: BayesByBackprop, answer: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """For known noise. A drift is the root mean square distance from the prior's centre, in prior sds."""
    count = len(answer) // 2
    mode = nearest_mode(loss, answer[:count])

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
