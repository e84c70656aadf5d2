"""Scoring forecasts on data that they never saw, beside simple baselines.

A table of *held-out forecasts* has a row for each value, origin and method, with the columns `species`,
`site`, `origin`, `time` and `observed`, and those that `scored` adds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ecosemble.numerics.kernels import Floats

OURS, RANDOM_WALK, MEAN = "ecosemble", "random_walk", "mean"
LEVEL = 0.9
# Intervals that hold a smaller share of the held-out values are called too narrow, and a larger too wide.
TOO_NARROW, TOO_WIDE = 0.8, 0.98
MOST_ORIGINS = 5

_LEAST_TIMES_AFTER = 3  # that an origin leaves to forecast
_LEAST_TO_CALL_WIDE = 50
_TOO_NARROW_FOR_ONE, _LEAST_TO_CALL_ONE = 0.7, 10  # species
_LEAST_CLUSTERS = 5
_LEAST_SPREAD = 1e-3
_SHARES = (np.arange(400) + 0.5) / 400


class Contest(NamedTuple):
    """Our mean CRPS against one baseline's, on the same values."""

    baseline: str
    ours: float
    theirs: float
    error: float  # of their difference

    @property
    def clear(self) -> bool:
        return abs(self.ours - self.theirs) > 2 * self.error


def crps(draws: Floats, observed: Floats) -> Floats:
    """The continuous ranked probability score of each column of `draws`. For one draw, the absolute error."""
    ordered, count = np.sort(draws, axis=0), len(draws)
    weights = (2 * np.arange(count) + 1 - count) / count**2
    return np.asarray(abs(ordered - observed).mean(axis=0) - weights @ ordered)


def scored(values: pd.DataFrame, method: str, draws: Floats) -> pd.DataFrame:
    """`draws` has a column for each row of `values`, on the scale of its `observed`."""
    observed = values["observed"].to_numpy(float)
    low, median, high = np.quantile(draws, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=0)
    covered = (low <= observed) & (observed <= high)
    return values.assign(
        method=method, low=low, median=median, high=high, crps=crps(draws, observed), covered=covered
    )


def baselines(
    past: pd.DataFrame, values: pd.DataFrame, floor: Floats | float = -np.inf
) -> list[pd.DataFrame]:
    """The scores of a random walk and of the mean, each fitted to `past` for one species at one site.

    Both tables have the columns `species`, `site`, `time` and `observed`. A series too short to have a spread
    of its own takes that of its species, or of all. No forecast goes below `floor`, as no value does.
    """
    keys = ["species", "site"]
    series = past.groupby([*keys, "time"], as_index=False)["observed"].mean()
    by_series = series.groupby(keys)
    series["steps"] = by_series["observed"].diff() ** 2 / by_series["time"].diff()
    counts = by_series["observed"].transform("count")
    series["gaps"] = (series["observed"] - by_series["observed"].transform("mean")) ** 2 * (
        counts / (counts - 1).where(counts > 1)
    )
    fits = series.groupby(keys, as_index=False).agg(
        last=("observed", "last"),
        seen=("time", "last"),
        mean=("observed", "mean"),
        count=("observed", "count"),
        steps=("steps", "mean"),
        gaps=("gaps", "mean"),
    )
    for spread in ("steps", "gaps"):
        pooled = fits.groupby("species")[spread].transform("mean").fillna(fits[spread].mean())
        fits[spread] = fits[spread].where(fits["count"] > 2, pooled).fillna(1.0)
    fit = values[keys].merge(fits, on=keys, how="left")
    ahead = values["time"].to_numpy() - fit["seen"]
    forecasts = {
        RANDOM_WALK: (fit["last"], fit["steps"] * ahead),
        MEAN: (fit["mean"], fit["gaps"] * (1 + 1 / fit["count"])),
    }
    return [
        scored(
            values, method, np.maximum(normal_draws(centre.to_numpy(), np.sqrt(variance.to_numpy())), floor)
        )
        for method, (centre, variance) in forecasts.items()
    ]


def normal_draws(centre: Floats, spread: Floats) -> Floats:
    """Evenly spaced quantiles, so that a score has no Monte Carlo error."""
    return np.asarray(centre + np.maximum(spread, _LEAST_SPREAD) * special.ndtri(_SHARES)[:, None])


def origins_from(first: float, times: Floats) -> list[float]:
    """`first`, and later ones spread over the held-out times. Each forecasts the times from it onwards."""
    later = np.unique(times[times >= first])
    count = min(MOST_ORIGINS, len(later) // _LEAST_TIMES_AFTER)
    return [first, *(float(later[k * len(later) // count]) for k in range(1, count))]


def mean_with_clustered_error(values: Floats, clusters: Sequence[object]) -> tuple[float, float]:
    """The mean, and its standard error if whole clusters, and not their values, are independent."""
    sums = pd.Series(values - values.mean()).groupby(np.asarray(clusters)).sum().to_numpy()
    variance = (sums**2).sum() * len(sums) / (len(sums) - 1) if len(sums) > 1 else np.nan
    return float(values.mean()), float(np.sqrt(variance) / len(values))


def clusters_of(forecasts: pd.DataFrame) -> Sequence[object]:
    """The sites if there are enough, and else stretches of time."""
    if forecasts["site"].nunique() >= _LEAST_CLUSTERS:
        return list(forecasts["site"])
    ranks = forecasts["time"].rank(method="dense") - 1
    return list(ranks * _LEAST_CLUSTERS // (ranks.max() + 1))


def validation_table(forecasts: pd.DataFrame) -> pd.DataFrame:
    """By species and method: the scores from the first origin, and then those from all origins together."""
    rows = []
    for (species, method), every in forecasts.groupby(["species", "method"], sort=False):
        row = {"species": species, "method": method}
        first = every[every["origin"] == forecasts["origin"].min()]
        for ending, part in (("", first), ("_all_origins", every)):
            if len(part):
                score, error = mean_with_clustered_error(part["crps"].to_numpy(), clusters_of(part))
                found = {
                    "count": len(part),
                    "crps": score,
                    "coverage": part["covered"].mean(),
                    "crps_error": error,
                }
                row |= {name + ending: value for name, value in found.items()}
        rows.append(row | {"origins": every["origin"].nunique()})
    return pd.DataFrame(rows)


def contests(forecasts: pd.DataFrame) -> list[Contest]:
    """Every method has the same rows, in the same order."""
    methods = dict(list(forecasts.groupby("method", sort=False)))
    ours = methods.pop(OURS)
    crps, clusters = ours["crps"].to_numpy(), clusters_of(ours)
    return [
        Contest(
            str(name),
            ours["crps"].mean(),
            theirs["crps"].mean(),
            mean_with_clustered_error(crps - theirs["crps"].to_numpy(), clusters)[1],
        )
        for name, theirs in methods.items()
    ]


def verdicts(forecasts: pd.DataFrame) -> list[tuple[bool, str]]:
    """Plain sentences on all species and origins together, each with whether it is a warning."""
    found, over = [], " over all the origins" * (forecasts["origin"].nunique() > 1)
    for contest in contests(forecasts):
        name, lost = f"the {contest.baseline.replace('_', ' ')}", contest.theirs <= contest.ours
        winner = f"{name.capitalize()} beats this forecast" if lost else f"This forecast beats {name}"
        scores = "{:.3g} against {:.3g}".format(*sorted([contest.ours, contest.theirs]))
        doubt = "" if contest.clear else ", but by no more than chance could"
        found.append((lost, f"{winner}{doubt}: its CRPS{over} is {scores}, and lower is better."))
    ours = forecasts[forecasts["method"] == OURS]
    share, count = ours["covered"].mean(), len(ours)
    origins, first = ours["origin"].nunique(), ours[ours["origin"] == ours["origin"].min()]
    inside = first["covered"]
    held = f"The {LEVEL:.0%} intervals held {inside.sum():,} of {len(first):,} held-out values"
    held += f" ({inside.mean():.0%})"
    held += f", and {share:.0%} in the forecasts from all {origins} origins" * (origins > 1)
    if min(share, inside.mean()) < TOO_NARROW:
        return [
            *found,
            (True, f"{held}. They are too narrow, so the forecasts are surer than they should be."),
        ]
    of_species = ours.groupby("species", sort=False)["covered"].agg(["mean", "count"])
    if len(missed := of_species.query(f"mean < {_TOO_NARROW_FOR_ONE} and count >= {_LEAST_TO_CALL_ONE}")):
        names = ", ".join(f"{name} ({row['mean']:.0%})" for name, row in missed.iterrows())
        return [*found, (True, f"{held}, but they are too narrow for {names}.")]
    wide = share > TOO_WIDE and count >= _LEAST_TO_CALL_WIDE
    return [*found, (False, f"{held}{', so they are wider than they need be' if wide else ''}.")]
