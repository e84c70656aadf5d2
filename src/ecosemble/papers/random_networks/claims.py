"""The statements of the simulation study of Vollert et al. 2024.

The paper makes them of time. The same in evaluations does not depend on a program's speed, and is our own
check.
"""

import math

import numpy as np
import pandas as pd
from scipy.stats import linregress, rankdata

from ecosemble.papers.claims import UNEXPLAINED, Claim, Kind, in_our_set_up, judged, not_checkable
from ecosemble.papers.margins import Margin, all_above_zero, within_factor
from ecosemble.papers.random_networks.censoring import (
    MAIN_CONNECTANCE,
    NETWORK,
    PUBLISHED_CROSSOVER,
    contests,
    crossover,
)

_UNITS = {
    "seconds": "seconds",
    "evaluations": "evaluations",
    "simulations": "simulations (without the proposals that the prior rejects)",
}
_SLOPE_ALLOWED = 0.1
_LARGER = 9  # species
_WIDEST_USEFUL_LIMIT = 0.15
_TOO_FEW = in_our_set_up("this scale has too few networks of the kinds that it needs")
_FAST_REJECTION = in_our_set_up("our rejection sampler gains far more over the authors' than our SMC does")


def cost_claims(runs: pd.DataFrame) -> list[Claim]:
    """`runs` comes from `with_costs`."""
    claims = [_orders_of_magnitude(runs), _rate_predicts(runs), _easy_networks(runs)]
    for unit in ("seconds", "evaluations"):
        claims += [check(runs, unit) for check in (_inverse_cost, _crossover_rate, _crossover_size, _density)]
        claims += [_connectance(runs, unit, sampler) for sampler in ("smc", "rejection")]
    return [*claims, _crossover_rate(runs, "simulations")]


def _kind(unit: str) -> Kind:
    return "published" if unit == "seconds" else "ours"


def _later_crossover(unit: str, later: bool) -> str:
    return _FAST_REJECTION if unit == "seconds" and later else UNEXPLAINED


def _orders_of_magnitude(runs: pd.DataFrame) -> Claim:
    id, published = "smc_orders_of_magnitude_faster", "100 times or more"
    statement = "For larger ecosystems, SMC is orders of magnitude faster than rejection."
    rows = contests(runs[runs["connectance"] == MAIN_CONNECTANCE], "cost_seconds")
    rows = rows[rows["exact"] & (rows["size"] >= _LARGER)]
    if len(rows) < 4 or rows["size"].nunique() < 2:
        return not_checkable(id, statement, published=published, reason=_TOO_FEW)
    largest = rows["size"].max()
    fit = linregress(rows["size"] - largest, rows["gain"])
    return judged(
        id,
        f"{statement} Where rejection was capped, its time is estimated from the acceptance rate.",
        published=published,
        reproduced=f"{float(f'{10**fit.intercept:.2g}'):,.10g} times at {largest} species, "
        f"to a factor of {10**fit.intercept_stderr:.1f}",
        error=None,
        rule=f"at connectance {MAIN_CONNECTANCE}, a line through the log of SMC's gain on the networks of "
        f"{_LARGER} species or more is above 100 at the largest",
        if_not=_FAST_REJECTION,
        **all_above_zero(Margin(fit.intercept - 2, fit.intercept_stderr)),
    )


def _rate_predicts(runs: pd.DataFrame) -> Claim:
    id, published = "rate_predicts_time", "the rate"
    statement = "The acceptance rate predicts the time better than the number of species does."
    # Estimated times and rejection's own rate would make this true by definition.
    by = {name: rows[~rows["capped"]].set_index(NETWORK) for name, rows in runs.groupby("sampler")}
    columns = [by["rejection"]["seconds"], by["smc"]["seconds"], -by["gibbs"]["acceptance_rate"]]
    table = pd.concat(columns, axis=1, join="inner")
    values = np.column_stack([table, table.index.get_level_values("size")])
    if len(values) < 10 or np.ptp(values[:, 3]) == 0:
        return not_checkable(id, statement, published=published, reason=_TOO_FEW)

    def correlations(rows: np.ndarray) -> np.ndarray:
        return np.corrcoef(rankdata(rows, axis=0), rowvar=False)[:2, 2:].mean(axis=0)

    (by_rate, by_size), rng = correlations(values), np.random.default_rng(0)
    error = float(np.std([np.diff(correlations(rng.choice(values, len(values)))) for _ in range(500)]))
    return judged(
        id,
        statement,
        published=published,
        reproduced=f"{by_rate:.2f} by the rate, {by_size:.2f} by the size",
        error=error,
        rule="over the uncapped networks, the mean rank correlation of rejection's and SMC's seconds is "
        "higher with Gibbs's independent estimate of the rate than with the size",
        **all_above_zero(Margin(by_rate - by_size, error)),
    )


def _easy_networks(runs: pd.DataFrame) -> Claim:
    id = "easy_networks_under_12_seconds"
    statement = "Above an acceptance rate of 0.005, either method gives its ensemble in under 12 seconds."
    easy = runs[(runs["network_rate"] > PUBLISHED_CROSSOVER) & (runs["sampler"] != "gibbs")]
    if easy.empty or easy["bound"].any():
        reason = _TOO_FEW if easy.empty else in_our_set_up("a cap stopped one of those runs")
        return not_checkable(id, statement, published=12, reason=reason)
    return judged(
        id,
        statement,
        published=12,
        reproduced=easy["cost_seconds"].max(),
        error=None,
        rule="our slowest such run is under 12 seconds, with our programs on one core",
        holds=easy["cost_seconds"].max() < 12,
        if_not=in_our_set_up("the time depends on the machine and on its load"),
    )


def _inverse_cost(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"rejection_cost_inverse_{unit}"
    statement = f"Rejection's cost, in {unit}, is inverse to the acceptance rate."
    # Rejection's own estimate is its models over its evaluations, which would make this true by definition.
    rejection, gibbs = (runs[runs["sampler"] == name].set_index(NETWORK) for name in ("rejection", "gibbs"))
    finished = ~rejection["capped"] & ~gibbs["capped"]
    if finished.sum() < 3:
        return not_checkable(id, statement, published=-1, reason=_TOO_FEW, kind=_kind(unit))
    fit = linregress(np.log(gibbs["acceptance_rate"][finished]), np.log(rejection[unit][finished]))
    flattened = in_our_set_up("on easy networks our rejection's time is nearly all a fixed cost")
    return judged(
        id,
        statement,
        published=-1,
        reproduced=fit.slope,
        error=fit.stderr,
        rule="over the uncapped runs, the slope of log cost on the log of Gibbs's independent estimate of "
        f"the rate is within {_SLOPE_ALLOWED} of -1",
        kind=_kind(unit),
        if_not=flattened if unit == "seconds" and fit.slope > -1 else UNEXPLAINED,
        **all_above_zero(Margin(_SLOPE_ALLOWED - abs(fit.slope + 1), fit.stderr)),
    )


def _crossover_rate(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"smc_crossover_rate_{unit}"
    statement = f"SMC costs fewer {_UNITS[unit]} than rejection below an acceptance rate of about 0.005."
    decided = contests(runs, f"cost_{unit}").dropna(subset="network_rate")
    found, rates = crossover(-np.log(decided["network_rate"]), decided["wins"]), decided["network_rate"]
    if found:
        rate, log_error = math.exp(-found[0]), found[1]
    elif len(rates) and rates.min() < PUBLISHED_CROSSOVER / 2 and not decided["wins"].any():
        rate, log_error = rates.min(), 0.0
    elif len(rates) and rates.max() > PUBLISHED_CROSSOVER * 2 and decided["wins"].all():
        rate, log_error = rates.max(), 0.0
    else:
        return not_checkable(id, statement, published=PUBLISHED_CROSSOVER, reason=_TOO_FEW, kind=_kind(unit))
    cheaper = in_our_set_up("counted so, SMC is cheaper than by Algorithm S2, and wins sooner")
    sooner = unit == "simulations" and rate > PUBLISHED_CROSSOVER
    return judged(
        id,
        statement,
        published=PUBLISHED_CROSSOVER,
        reproduced=rate if found else f"beyond {rate:.2g}",
        error=rate * log_error if found else None,
        rule="the rate that best parts SMC's wins from its losses is within a factor of 2",
        kind=_kind(unit),
        if_not=cheaper if sooner else _later_crossover(unit, rate < PUBLISHED_CROSSOVER),
        **all_above_zero(within_factor(rate, PUBLISHED_CROSSOVER, 2, log_error)),
    )


def _first_size(decided: pd.DataFrame) -> tuple[float, float, str]:
    """The size from which SMC wins, its error, and that in words. Past the sizes tried, it is a bound."""
    found, sizes = crossover(decided["size"], decided["wins"]), decided["size"]
    if decided["wins"].all():
        return sizes.min(), 0.0, f"{sizes.min()} or fewer"
    # A cut must lie within the data, so one with no win above it says only that the crossover is further on.
    if found is None or not decided["wins"][sizes > found[0]].any():
        return sizes.max() + 1, 0.0, f"over {sizes.max()}"
    # A cut between 6 and 7 means "from 7".
    return found[0] + 0.5, found[1], f"{found[0] + 0.5:.1f} ± {found[1]:.1f}"


def _crossover_size(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"smc_crossover_size_{unit}"
    statement = f"At connectance 0.5, SMC costs fewer {unit} than rejection from about 7 species."
    decided = contests(runs[runs["connectance"] == MAIN_CONNECTANCE], f"cost_{unit}")
    below, above = (decided["gain"][decided["size"].between(*sizes)] for sizes in ((4, 5), (8, 9)))
    if min(len(below), len(above)) < 2:
        return not_checkable(id, statement, published=7, reason=_TOO_FEW, kind=_kind(unit))
    return judged(
        id,
        statement,
        published=7,
        reproduced=_first_size(decided)[2],
        error=None,
        rule="the mean log of SMC's gain is negative at 4 to 5 species, and positive at 8 to 9",
        kind=_kind(unit),
        if_not=_later_crossover(unit, above.mean() < 0),
        **all_above_zero(Margin(-below.mean(), below.sem()), Margin(above.mean(), above.sem())),
    )


def _density(runs: pd.DataFrame, unit: str) -> Claim:
    id, published = f"connectance_lowers_crossover_{unit}", "falls"
    statement = f"In denser networks, SMC costs fewer {unit} than rejection from a smaller size (Figure S1)."
    groups = list(contests(runs, f"cost_{unit}").groupby("connectance"))
    if len(groups) < 2 or groups[0][1]["wins"].all() or not groups[-1][1]["wins"].any():
        return not_checkable(id, statement, published=published, reason=_TOO_FEW, kind=_kind(unit))
    found = {connectance: _first_size(rows) for connectance, rows in groups}
    sparse, dense = found[min(found)], found[max(found)]
    return judged(
        id,
        statement,
        published=published,
        reproduced="; ".join(f"{words} at {connectance:g}" for connectance, (*_, words) in found.items()),
        error=None,
        rule="the size that best parts SMC's wins from its losses is smaller at the highest connectance "
        "than at the lowest",
        kind=_kind(unit),
        **all_above_zero(Margin(sparse[0] - dense[0], math.hypot(sparse[1], dense[1]))),
    )


def _connectance(runs: pd.DataFrame, unit: str, sampler: str) -> Claim:
    id = f"connectance_raises_{sampler}_{unit}"
    name = sampler.replace("smc", "SMC")
    statement = f"Denser networks cost {name} more {unit} at the same size (Figure S1)."
    own = runs[runs["sampler"] == sampler]
    if own.groupby("size")["connectance"].nunique().max() < 2 or len(own) < own["size"].nunique() + 2:
        return not_checkable(id, statement, published="rises", reason=_TOO_FEW, kind=_kind(unit))
    values = own[["connectance"]].assign(cost=np.log10(own[f"cost_{unit}"]))
    within = values - values.groupby(own["size"]).transform("mean")
    fit = linregress(within["connectance"], within["cost"])
    # linregress does not know that a mean was taken out of each size.
    error = fit.stderr * math.sqrt((len(own) - 2) / (len(own) - 1 - own["size"].nunique()))
    return judged(
        id,
        statement,
        published="rises",
        reproduced=fit.slope,
        error=error,
        rule="within sizes, and with capped runs at their estimates or bounds, the slope of log10 cost on "
        "connectance is above 0",
        kind=_kind(unit),
        **all_above_zero(Margin(fit.slope, error)),
    )


def consistency_claim(comparisons: pd.DataFrame) -> Claim:
    """`comparisons` has the rows of `compare` for each pair of samplers on the example network."""
    rows = comparisons[(comparisons["first"] == "rejection") & (comparisons["second"] == "smc")]
    limit = rows["limit"].max()
    blunt = in_our_set_up(f"with so few effective models, chance allows {limit:.2f}, which would hide a gap")
    return judged(
        "example_ensembles_agree",
        "On a random network of six species, SMC and rejection give consistent ensembles (Figure 4).",
        published="consistent",
        reproduced=rows["distance"].max(),
        error=None,
        rule=f"no Kolmogorov-Smirnov distance of a parameter, eigenparameter or equilibrium passes "
        f"{limit:.3f}, its limit at a 1% chance of a false alarm",
        holds=not rows["differs"].any(),
        unsure=blunt if limit > _WIDEST_USEFUL_LIMIT else "",
    )
