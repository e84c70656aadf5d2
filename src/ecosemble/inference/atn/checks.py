"""What can be asked of data without the model: are they steady, and how noisy are they?"""

import numpy as np

from ecosemble.inference.atn.observations import Observations
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.streams import generator

# With fewer values than this neither check has any power.
LEAST_VALUES = 8

_SHUFFLES, _LEVEL = 999, 0.01
_MISFIT, _NEAR_ENOUGH = 1.7, 0.05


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


def missed_guilds(data: Observations, fitted: Floats) -> Ints:
    """The guilds whose residuals are much larger than the scatter between successive observations."""
    missed = []
    for guild, (values, typical) in enumerate(zip(data.biomass.T, data.typical, strict=True)):
        seen = np.isfinite(values)
        if seen.sum() >= LEAST_VALUES:
            residuals = values[seen] - fitted[seen, guild]
            scatter = np.sqrt(np.mean(np.diff(values[seen]) ** 2) / 2)
            if np.sqrt(np.mean(residuals**2)) > _MISFIT * max(scatter, _NEAR_ENOUGH * typical):
                missed.append(guild)
    return np.array(missed, np.int64)
