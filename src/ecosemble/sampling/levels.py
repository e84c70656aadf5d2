"""Choosing a stage's next looseness. Scores and weights are replicates × particles."""

import math

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints

KEPT_SHARE = 0.3  # of all particles, at a level of a constraint
EFFECTIVE_SHARE = 0.5  # of the particles, after a step of tempering

# A level is loose enough for each replicate to keep this share, so that none descends from one or two
# particles.
_LEAST_SHARE = 0.06
_BISECTIONS = 60


def next_threshold(scores: Floats, looseness: float) -> tuple[float, Floats]:
    """The next level of a constraint, as in subset simulation, and weights of 1 for the particles inside it.

    The level lies just below the best particle left out, which keeps the estimate of the share unbiased.
    """
    ordered = np.sort(scores, axis=1)
    finite = np.sort(scores[np.isfinite(scores)])
    if not len(finite):
        return looseness, np.zeros(scores.shape)
    of_each = np.minimum(math.ceil(_LEAST_SHARE * scores.shape[1]), np.isfinite(scores).sum(axis=1)) - 1
    needed = ordered[np.arange(len(scores)), of_each][of_each >= 0].max()
    edge = max(finite[min(int(KEPT_SHARE * scores.size), len(finite)) - 1], needed)
    lower = finite[finite < edge]
    if edge == scores.max() and len(lower) and ordered[:, 0].max() <= lower[-1]:
        edge = lower[-1]  # Most particles tie for the worst score.
    beyond = finite[finite > edge]
    level = 0.0 if edge == 0 else np.nextafter(beyond[0], 0) if len(beyond) else edge * (1 + 1e-6)
    return float(min(level, looseness)), 1.0 * (scores <= edge)


def next_temperature(scores: Floats, looseness: float) -> tuple[float, Floats, Floats]:
    """The next level of a likelihood, the weights, and the log of each replicate's scale for them."""
    power, best = 1 / (1 + looseness), scores.min(axis=1)
    if np.isinf(best).any():
        return looseness, np.zeros(scores.shape), np.zeros(len(scores))
    excess, possible = scores - best[:, None], np.isfinite(scores).mean()

    def holds_up(step: float) -> bool:
        weights = np.exp(-step * excess)
        return bool(
            np.mean(weights.mean(axis=1) ** 2 / (weights**2).mean(axis=1)) >= EFFECTIVE_SHARE * possible
        )

    short, step = 1e-30, 1 - power
    if holds_up(step):
        return 0.0, np.exp(-step * excess), -step * best
    for _ in range(_BISECTIONS):
        middle = math.sqrt(short * step)
        short, step = (middle, step) if holds_up(middle) else (short, middle)
    return 1 / (power + short) - 1, np.exp(-short * excess), -short * best


def resampled(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling of one replicate, which leaves relatives side by side."""
    totals = np.cumsum(weights)
    return np.searchsorted(totals, (np.arange(count) + rng.random()) * (totals[-1] / count), side="right")
