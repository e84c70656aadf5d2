"""The statements of the simulation study of Vollert et al. 2024, judged by evaluations and by seconds."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import linregress

from ecosemble.papers.claims import ERRORS_ALLOWED, Claim, judged, matches, not_checkable
from ecosemble.papers.random_networks.censoring import (
    MAIN_CONNECTANCE,
    NETWORK,
    PUBLISHED_CROSSOVER,
    contests,
    crossover,
)

_NO_CROSSOVER = "SMC was cheaper for all of the networks that were decided, or for none"
_SLOPE_ALLOWED = 0.1


def cost_claims(runs: pd.DataFrame) -> list[Claim]:
    """`runs` comes from `with_bounds`."""
    denser = [partial(_connectance, sampler=sampler) for sampler in ("smc", "rejection")]
    checks: list[Callable[[pd.DataFrame, str], Claim]] = [
        _inverse_cost,
        _crossover_rate,
        _crossover_size,
        *denser,
    ]
    return [
        *(check(runs, unit) for check in checks for unit in ("evaluations", "seconds")),
        _easy_networks(runs),
        not_checkable(
            "smc_orders_of_magnitude_faster",
            "For larger ecosystems, SMC is orders of magnitude faster than rejection.",
            published="100 times or more",
            reason="on the networks where that would show, rejection reaches its cap first",
        ),
    ]


def _inverse_cost(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"rejection_cost_inverse_{unit}"
    statement = f"Rejection's cost, in {unit}, is inverse to the acceptance rate"
    statement += "." if unit == "seconds" else " (our own check: the paper states it of time)."
    # Rejection's own estimate is its models over its evaluations, which would make this true by definition.
    rejection, gibbs = (runs[runs["sampler"] == name].set_index(NETWORK) for name in ("rejection", "gibbs"))
    finished = ~rejection["capped"] & ~gibbs["capped"]
    if finished.sum() < 3:
        return not_checkable(id, statement, published=-1, reason="fewer than three networks were finished")
    fit = linregress(np.log(gibbs["acceptance_rate"][finished]), np.log(rejection[unit][finished]))
    return judged(
        id,
        statement,
        published=-1,
        reproduced=fit.slope,
        error=fit.stderr,
        rule="over the uncapped runs, the slope of log cost on the log of Gibbs's independent estimate of "
        f"the rate is within {ERRORS_ALLOWED} errors plus {_SLOPE_ALLOWED} of -1",
        holds=abs(fit.slope + 1) <= ERRORS_ALLOWED * fit.stderr + _SLOPE_ALLOWED,
    )


def _crossover_rate(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"smc_crossover_rate_{unit}"
    statement = f"SMC costs fewer {unit} than rejection below an acceptance rate of about 0.005."
    decided = contests(runs, f"cost_{unit}")
    found = crossover(-np.log(decided["network_rate"]), decided["wins"])
    if found is None:
        return not_checkable(id, statement, published=PUBLISHED_CROSSOVER, reason=_NO_CROSSOVER)
    rate, log_error = math.exp(-found[0]), found[1]
    return judged(
        id,
        statement,
        published=PUBLISHED_CROSSOVER,
        reproduced=rate,
        error=rate * log_error,
        rule="the rate that best parts SMC's wins from its losses is within a factor of 2, plus "
        f"{ERRORS_ALLOWED} errors of its logarithm",
        holds=abs(math.log(rate / PUBLISHED_CROSSOVER)) <= math.log(2) + ERRORS_ALLOWED * log_error,
    )


def _crossover_size(runs: pd.DataFrame, unit: str) -> Claim:
    id = f"smc_crossover_size_{unit}"
    statement = f"At connectance 0.5, SMC costs fewer {unit} than rejection from about 7 species."
    decided = contests(runs[runs["connectance"] == MAIN_CONNECTANCE], f"cost_{unit}")
    found = crossover(decided["size"], decided["wins"])
    # A cut must lie within the data, so one with no win above it says only that the crossover is further on.
    largest = decided["size"].max()
    if largest > 8 and not decided["wins"][decided["size"] > (found[0] if found else 0)].any():
        rule = "SMC wins on some network above the size that best parts its wins from its losses"
        return judged(
            id,
            statement,
            published=7,
            reproduced=f"not by {largest} species",
            error=None,
            rule=rule,
            holds=False,
        )
    if found is None:
        return not_checkable(id, statement, published=7, reason=_NO_CROSSOVER)
    # A cut between 6 and 7 means "from 7".
    return matches(id, statement, published=7, rounding=0.5, reproduced=found[0] + 0.5, error=found[1])


def _connectance(runs: pd.DataFrame, unit: str, sampler: str) -> Claim:
    id = f"connectance_raises_{sampler}_{unit}"
    name = sampler.replace("smc", "SMC")
    statement = f"Denser networks cost {name} more {unit} at the same size (Figure S1)."
    own = runs[runs["sampler"] == sampler]
    if own["connectance"].nunique() < 2 or len(own) < own["size"].nunique() + 2:
        return not_checkable(id, statement, published="rises", reason="it needs two connectances or more")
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
        rule="within sizes, and with capped runs at their bounds, the slope of log10 cost on connectance is "
        f"more than {ERRORS_ALLOWED} errors above 0",
        holds=fit.slope > ERRORS_ALLOWED * error,
    )


def _easy_networks(runs: pd.DataFrame) -> Claim:
    easy = runs[(runs["network_rate"] > PUBLISHED_CROSSOVER) & (runs["sampler"] != "gibbs")]
    return not_checkable(
        "easy_networks_under_12_seconds",
        "Above an acceptance rate of 0.005, either method gives its ensemble in under 12 seconds.",
        published=12,
        reason="it is a time of the authors' programs and machine; our slowest such run is shown",
        reproduced=easy["cost_seconds"].max() if len(easy) else None,
    )


def consistency_claim(comparisons: pd.DataFrame) -> Claim:
    """`comparisons` has the rows of `compare` for each pair of samplers on the example network."""
    rows = comparisons[(comparisons["first"] == "rejection") & (comparisons["second"] == "smc")]
    return judged(
        "example_ensembles_agree",
        "On a random network of six species, SMC and rejection give consistent ensembles (Figure 4).",
        published="consistent",
        reproduced=rows["distance"].max(),
        error=None,
        rule=f"no Kolmogorov-Smirnov distance of a parameter, eigenparameter or equilibrium passes "
        f"{rows['limit'].max():.3f}, its limit at a 1% chance of a false alarm",
        holds=not rows["differs"].any(),
    )
