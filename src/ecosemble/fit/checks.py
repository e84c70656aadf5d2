"""Whether data are steady, and whether a fit follows them."""

from typing import NamedTuple

import numpy as np

from ecosemble.fit.observations import Observations
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator

# With fewer values than this neither check has any power.
LEAST_VALUES = 8

_SHUFFLES, _LEVEL = 999, 0.01
_MISFIT = 1.7  # the ratio of the residuals' size to the scatter between successive values
_NEAR_ENOUGH = 0.05  # of the mean
_FAR_OFF = 3.0  # a factor between the fitted and the observed mean
_LEAST_EXPLAINED = 0.5


class Misfit(NamedTuple):
    kind: str  # level, cycles or course
    words: str  # the rest of a sentence that begins with the guild's name


def looks_steady(data: Observations) -> bool:
    """A permutation test at the 1% level. At a steady state the order of the rows means nothing.

    One statistic sees trends and shifts, and the other cycles and brief transients.
    """
    if len(data.times) < LEAST_VALUES or not (data.biomass > 0).any():
        return False
    deviations = np.nan_to_num(data.biomass - data.typical)
    deviations[:, ~(np.abs(deviations) > 1e-9 * data.typical).any(axis=0)] = 0.0
    scores = deviations / np.sqrt((deviations**2).sum(axis=0)).clip(min=1e-300)
    steps = np.arange(1, len(scores))

    def order_in(rows: Floats) -> Floats:
        shifts = (rows.cumsum(axis=0)[:-1] ** 2).sum(axis=1) / (steps * steps[::-1])
        return np.array([shifts.sum(), (rows[1:] * rows[:-1]).sum()])

    rng = generator(0, "steadiness")
    shuffled = np.array([order_in(rng.permutation(scores)) for _ in range(_SHUFFLES)])
    chances = (1 + (shuffled >= order_in(scores)).sum(axis=0)) / (1 + _SHUFFLES)
    return bool(chances.min() > _LEVEL / 2)


def misfits(data: Observations, fitted: Floats) -> dict[int, Misfit]:
    """The guilds that the fit misses, and how."""
    found = {}
    for guild, (values, path) in enumerate(zip(data.biomass.T, fitted.T, strict=True)):
        seen = np.isfinite(values)
        if seen.any() and (misfit := _misfit(values[seen], path[seen])):
            found[guild] = misfit
    return found


def _misfit(values: Floats, fitted: Floats) -> Misfit | None:
    residuals, mean = values - fitted, values.mean()
    error = np.sqrt(np.mean(residuals**2))
    if error <= _NEAR_ENOUGH * mean:
        return None
    explained = 1 - error**2 / max(values.var(), 1e-300)
    level = Misfit("level", f"is fitted at {fitted.mean():.3g} on average, and observed at {mean:.3g}")
    if not mean / _FAR_OFF < fitted.mean() < mean * _FAR_OFF:
        return level
    if len(values) < LEAST_VALUES:
        return None
    off_level = residuals.mean() ** 2 > residuals.var()
    beyond_noise = error > _MISFIT * max(np.sqrt(np.mean(np.diff(values) ** 2) / 2), _NEAR_ENOUGH * mean)
    if beyond_noise and off_level:
        return level
    if beyond_noise or (explained < _LEAST_EXPLAINED and _runs_in_streaks(residuals)):
        kind = "cycles" if _swings(values) >= 3 > _swings(fitted, values.std()) else "course"
        return Misfit(kind, f"has a course that the fit does not follow (R² {explained:.2f})")
    return None


def _runs_in_streaks(residuals: Floats) -> bool:
    """Whether successive residuals are alike, by a permutation test. Noise would leave them unrelated."""
    centred, rng = residuals - residuals.mean(), generator(0, "streaks")
    shuffled = rng.permuted(np.tile(centred, (_SHUFFLES, 1)), axis=1)
    larger = (shuffled[:, 1:] * shuffled[:, :-1]).sum(axis=1) >= centred[1:] @ centred[:-1]
    return bool(1 + larger.sum() <= _LEVEL * (1 + _SHUFFLES))


def _swings(values: Floats, spread: float | None = None) -> int:
    """How often the series passes from well below its mean to well above, or back."""
    deviations = values - values.mean()
    signs = np.sign(deviations[abs(deviations) > 0.5 * (spread or values.std())])
    return int(np.count_nonzero(np.diff(signs)))
