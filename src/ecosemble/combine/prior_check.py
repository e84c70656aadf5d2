"""A prior predictive check: the sizes of things in the data, beside those in data drawn from the priors.

Each feature is of one species, so the correlations between species play no part, and nor do columns of sums.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecosemble.combine.evidence import Evidence, Source
from ecosemble.combine.study_priors import BY_SPECIES, OWN_PERSISTENCE, StudyPriors
from ecosemble.numerics.kernels import Floats

# Each feature, and the keys that raise it.
FEATURES = {
    "observations' level": "start_sd",
    "observations' yearly change": "own_variance or truth_step_scale",
    "simulators' yearly change": "individual_variance or shared_variance",
    "simulators' shared gap": "shared_long_term_sd",
    "spread between simulators": "long_term_variance",
}
TAIL = 0.005
_QUANTILES = {"q005": TAIL, "q25": 0.25, "median": 0.5, "q75": 0.75, "q995": 1 - TAIL}
_DRAWS, _MOST_NUMBERS = 2000, 20_000_000


def prior_check(evidence: Evidence, priors: StudyPriors, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each species and feature.

    `share_below` is that of the priors' data sets with a smaller one.
    """
    tables = np.array([evidence.table(source) for source in evidence.sources])
    count = min(_DRAWS, max(200, _MOST_NUMBERS // tables[..., 0].size))
    rows = []
    for j, species in enumerate(evidence.species):
        drawn = draw_data(evidence, priors, j, count, rng)
        real = dict(_features(tables[..., j, None], np.isfinite(tables[..., j])))
        for name, values in _features(drawn, np.isfinite(tables[..., j])):
            quantiles = dict(zip(_QUANTILES, np.quantile(values, list(_QUANTILES.values())), strict=True))
            share = np.mean(values < real[name])
            rows.append([species, name, real[name][0], *quantiles.values(), share])
    return pd.DataFrame(rows, columns=["species", "feature", "data", *_QUANTILES, "share_below"])


def prior_warnings(check: pd.DataFrame) -> list[str]:
    """Only of priors that are too tight. A loose one costs little, and never makes a forecast too sure."""
    return [
        f"The priors expect less than the data show: the {name} is larger than in {1 - TAIL:.1%} of their "
        f"predictions, for {', '.join(rows['species'])}. Check the scale, or raise {FEATURES[str(name)]} "
        "under priors."
        for name, rows in check[check["share_below"] > 1 - TAIL].groupby("feature", sort=False)
    ]


def prior_summary(check: pd.DataFrame) -> str:
    if check.empty:
        return "The priors were not checked, because the tables give too little of any species alone."
    below, above = (check["share_below"] < TAIL).sum(), (check["share_below"] > 1 - TAIL).sum()
    return (
        f"Of {len(check)} features of the data, {above} lie above and {below} below the central "
        f"{1 - 2 * TAIL:.0%} of what the priors predict."
    )


def draw_data(
    evidence: Evidence, priors: StudyPriors, species: int, count: int, rng: np.random.Generator
) -> Floats:
    """One species in every source and year, from the priors. The last axis is the draw."""
    size, years = len(evidence.species), len(evidence.years)
    p = {key: np.broadcast_to(getattr(priors, key), size)[species] for key in BY_SPECIES}

    def shocks(variance: Floats | float, length: int = years) -> Floats:
        return np.asarray(np.sqrt(variance) * rng.standard_normal((length, count)))

    def autoregression(variance: Floats, persistence: Floats | None = None) -> Floats:
        kept = 2 * rng.beta(2, 2, count) - 1 if persistence is None else persistence
        path = shocks(variance)
        path[0] /= np.sqrt(1 - kept**2)
        for time in range(1, years):
            path[time] += kept * path[time - 1]
        return path

    def errors(source: Source) -> Floats | float:
        alone = source.members.index((species,)) if (species,) in source.members else None
        return 0.0 if alone is None else shocks(source.covariance[alone, alone])

    # A diagonal element of an inverse Wishart matrix is inverse Gamma.
    steps = shocks(p["truth_step_scale"] / 2 / rng.gamma((size + 1) / 2, size=count))
    steps[0] = shocks(p["start_sd"] ** 2, 1)
    seen = steps.cumsum(axis=0)
    shared = autoregression(rng.exponential(p["shared_variance"], count))
    consensus = seen - shocks(p["shared_long_term_sd"] ** 2, 1) - shared
    if priors.own_variation:
        seen += autoregression(rng.exponential(p["own_variance"], count), rng.beta(*OWN_PERSISTENCE, count))
    if priors.unknown_errors:
        seen += shocks(rng.exponential(p["observation_variance"], count))
    discrepancies = []
    for group in (evidence.simulator_names, evidence.drivers, evidence.pairs):
        lasting = rng.exponential(p["long_term_variance"], count)
        centre = rng.normal(np.log(p["individual_variance"]), 1, count)
        spread = np.sqrt(p["individual_spread"] / rng.gamma(8, 1 / 8, count))
        discrepancies += [shocks(lasting, 1) + autoregression(rng.lognormal(centre, spread)) for _ in group]
    runs = [
        consensus + sum(discrepancies[own] for own in evidence.discrepancies_of(run)) + errors(run)
        for run in evidence.simulators
    ]
    return np.array([seen + errors(evidence.observations), *runs])


def _features(values: Floats, given: np.ndarray) -> Iterator[tuple[str, Floats]]:
    """`values` is by source, year and draw. A feature that the data cannot show is left out."""
    level, own_change, their_change, gap, spread = FEATURES
    if given[0].any():
        yield level, abs(values[0, given[0]].mean(axis=0))
    for name, part in ((own_change, slice(1)), (their_change, slice(1, None))):
        squares = [
            np.diff(series[years], axis=0) ** 2 / np.diff(np.flatnonzero(years))[:, None]
            for series, years in zip(values[part], given[part], strict=True)
        ]
        if sum(map(len, squares)):
            yield name, np.sqrt(np.vstack(squares).mean(axis=0))
    overlaps = zip(values[1:], given[1:] & given[0], strict=True)
    gaps = [(run - values[0])[years].mean(axis=0) for run, years in overlaps if years.any()]
    if gaps:
        yield gap, abs(np.mean(gaps, axis=0))
    if len(gaps) > 1:
        yield spread, np.std(gaps, axis=0, ddof=1)
