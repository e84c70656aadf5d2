"""Kolmogorov-Smirnov distances between the study's ensembles, each beside the limit that chance allows."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from ecosemble.actions.forecast import Forecast
from ecosemble.analysis.comparison import FALSE_ALARM_RATE, ks_distance
from ecosemble.numerics.kernels import Floats
from ecosemble.sampling.ensemble import Ensemble

_COLUMNS = ["first", "second", "distance", "limit", "median_limit"]


def between_samplers(ensembles: Mapping[tuple[str, str], Ensemble]) -> pd.DataFrame:
    """For each two ensembles of a set, over the parameters and any initial populations."""
    rows = [
        (name, first, second, *_by_parameter(ours, theirs))
        for ((name, first), ours), ((other, second), theirs) in combinations(ensembles.items(), 2)
        if name == other
    ]
    return pd.DataFrame(rows, columns=["set", *_COLUMNS])


def between_sets(ensembles: Mapping[str, Ensemble]) -> pd.DataFrame:
    """For each two sets, over the parameters that both have."""
    rows = [(a, b, *_by_parameter(ensembles[a], ensembles[b])) for a, b in combinations(ensembles, 2)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def between_forecasts(ensembles: Mapping[str, Ensemble], forecasts: Mapping[str, Forecast]) -> pd.DataFrame:
    """For each two ensembles of one set, over all species and times."""

    def noise(key: str) -> Floats:
        # The diagnostics end with the populations, at the period's end or at equilibrium.
        ensemble, size = ensembles[key], ensembles[key].network.size
        ess = ensemble.diagnostics.ess[ensemble.network.parameter_count :].reshape(-1, size).min(axis=0)
        return np.tile(1 / ess.clip(max=forecasts[key].members), len(forecasts[key].times))

    rows = [
        (
            a,
            b,
            *_nearest_its_limit(forecasts[a].bands.distance(forecasts[b].bands).ravel(), noise(a) + noise(b)),
        )
        for a, b in combinations(forecasts, 2)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _by_parameter(ours: Ensemble, theirs: Ensemble) -> tuple[float, float, float]:
    first, second = (np.hstack([one.parameters, *one.extra.values()]).T for one in (ours, theirs))
    distances = np.array(list(map(ks_distance, first, second)))
    noise = sum(1 / one.diagnostics.ess[: len(distances)] for one in (ours, theirs))
    return _nearest_its_limit(distances, np.asarray(noise))


def _nearest_its_limit(distances: Floats, noise: Floats) -> tuple[float, float, float]:
    """The distance that comes nearest to its limit or passes it furthest, that limit, and the median limit.

    Between samples of one distribution, the chance that any passes its limit is about 1%.
    """
    limits = np.sqrt(0.5 * np.log(2 * len(distances) / FALSE_ALARM_RATE) * noise)
    worst = (distances / limits).argmax()
    return distances[worst], limits[worst], float(np.median(limits))
