"""The published statements about combining simulators, and the checks of our own fits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from ecosemble.combine.convergence import R_HAT_LIMIT, Convergence, mean_error
from ecosemble.combine.forecast import Forecast
from ecosemble.io.table import name_key
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.claims import (
    ERRORS_ALLOWED,
    Claim,
    bounded,
    in_our_set_up,
    in_the_paper,
    judged,
    matches,
    not_checkable,
)
from ecosemble.papers.multi_simulator import end_of_fishing as case
from ecosemble.papers.multi_simulator import scores
from ecosemble.papers.multi_simulator.recovery_data import RECOVERED

_NO_OUTPUTS = in_the_paper("its simulators' outputs and survey series were not found in public")
_SYNTHETIC = in_our_set_up("the outputs are synthetic, and share only their years and sums with the paper's")
_FITTED_PRIORS = in_our_set_up("the paper does not print its priors on the correlations, so ours are fitted")
_LEAST_POOLED_ESS = 400
_BATCHES = 20
# The paper does not say how many draws it took.
_STAN_DRAWS = 4000
_RISES = (0.90, 0.93, 0.88, 0.55, 0.17)

# Posterior means stored with EcoEnsemble's vignette, and half a unit of their last digit. Its δ is our −δ.
_STOCKS = ("N.pout", "Herring", "Cod", "Sole")
_NORTH_SEA = {
    "shared_long_term": ("long-term shared discrepancy", (-1.37, -0.12, 0.06, -0.53), 0.005),
    "step_variance": ("variance of the truth's steps", (0.039, 0.024, 0.026, 0.067), 0.0005),
    "shared_persistence": ("persistence of the shared discrepancy", (0.86, 0.61, 0.54, 0.69), 0.005),
}
# Its smallest bulk ESS: 0.067 a second for 17,373 seconds.
_VIGNETTE_ESS = 1164
_OTHER_PRIORS = in_our_set_up("we use EcoEnsemble's default priors, which its stored run seems not to have")
_NO_NORTH_SEA = "the data are not supplied; set outside_data"


def _of_fit(claim: Claim, convergence: Convergence) -> Claim:
    """A fit that has not converged settles nothing."""
    claim = replace(claim, claim=f"{claim.claim} [{convergence}.]")
    if convergence.converged:
        return claim
    return replace(claim, verdict="not checkable", reason=in_our_set_up("the fit has not converged"))


def _spread_ratio(wider: Floats, narrower: Floats) -> tuple[float, float]:
    """Of the interquartile ranges of draws by chain. Its error comes from batches of consecutive draws."""

    def ratio(top: Floats, bottom: Floats) -> float:
        return float(stats.iqr(top) / stats.iqr(bottom))

    batches = zip(*(np.array_split(draws.ravel(), _BATCHES) for draws in (wider, narrower)), strict=True)
    return ratio(wider, narrower), float(stats.sem([ratio(*batch) for batch in batches]))


def recovery_claims(consensus: Floats, chances: Floats, convergence: Convergence) -> Iterator[Claim]:
    for (years, published), recovered in zip(RECOVERED.items(), np.moveaxis(chances, -1, 0), strict=True):
        claim = matches(
            f"recovery_within_{years}_years",
            f"The probability that all indicators but birds and mammals recover within {years} years. "
            "Our priors on the correlations are fitted to the printed prior mean. It does not differ "
            f"where the error of Stan's default of {_STAN_DRAWS:,} draws could explain the gap.",
            published=published,
            rounding=0.005,
            reproduced=recovered.mean(),
            error=float(mean_error(recovered)),
            assumed_error=math.sqrt(published * (1 - published) / _STAN_DRAWS),
            if_not=_FITTED_PRIORS,
        )
        yield _of_fit(claim, convergence)
    few, many = {"birds and mammals": 0, "fish biomass": 3}, {"large fish": 1, "length": 2}
    claim = bounded(
        "recovery_uncertainty",
        "The consensus is vaguer for birds and mammals and for fish biomass, which two simulators give, than "
        "for the large fish indicator and typical length, which four give: ratios of interquartile ranges.",
        published="above 1",
        values={
            f"{vague} over {sure}": _spread_ratio(consensus[..., few[vague]], consensus[..., many[sure]])
            for vague in few
            for sure in many
        },
        low=1,
        if_not=_FITTED_PRIORS,
    )
    yield _of_fit(claim, convergence)


def end_of_fishing_claims(forecast: Forecast) -> Iterator[Claim]:
    """No probability is ours, because one from synthetic outputs would invite a comparison."""
    rise = f"is higher in 2050 than in {case.REFERENCE_YEAR} if fishing stops"
    statements = [
        (f"{name_key(group).replace(' ', '_')}_rises", f"The probability that {group.lower()} {rise}.", value)
        for group, value in zip(case.GROUPS, _RISES, strict=True)
    ]
    statements += [
        ("total_demersal_rises", f"The probability that total demersal biomass {rise}.", 0.55),
        ("future_correlation", "The correlation of common demersal with monkfish etc. in 2025.", 0.28),
    ]
    for id, statement, published in statements:
        yield not_checkable(id, statement, published=published, reason=_NO_OUTPUTS)
    yield _converged(
        "end_of_fishing", "The fit to synthetic outputs of the paper's shape", forecast.convergence
    )


def uncertainty_claims(widths: pd.DataFrame) -> Iterator[Claim]:
    """The paper lays these to which simulators give what and when, which the synthetic outputs share."""
    groups = list(case.NEUTRAL_GROUPS)
    logs = np.log(widths.set_index(["year", "data_set"])[groups])
    mixed = widths.groupby("data_set")["ess"].min().sum() >= _LEAST_POOLED_ESS
    future = logs.loc[case.AFTER_SURVEYS[1]]

    def wider(id: str, statement: str, log_ratios: pd.DataFrame) -> Claim:
        means, errors = np.exp(log_ratios.mean()), log_ratios.sem()
        return bounded(
            f"uncertainty_{id}",
            f"{statement}. These are standard deviations, from {len(log_ratios)} synthetic data sets of the "
            "paper's shape, each at its true parameters.",
            published="above 1",
            values={name: (means[name], means[name] * errors[name]) for name in log_ratios},
            low=1,
            if_not=_SYNTHETIC,
            unsure="" if mixed else in_our_set_up("the chains are too short to measure a width"),
        )

    for id, when, (near, far) in [
        ("grows_ahead", "after the last", case.AFTER_SURVEYS),
        ("grows_back", "before the first", case.BEFORE_SURVEYS),
    ]:
        statement = f"Uncertainty grows {when} survey: each group's in {far}, over that in {near}"
        yield wider(id, statement, logs.loc[far] - logs.loc[near])
    yield wider(
        "fewer_simulators",
        "The future is less certain for a group that fewer simulators give: Group D's in 2050 (for poor "
        "cod and rays), over Group A's (for common demersal)",
        future[groups[:1]].rsub(future[groups[3]], axis=0),
    )
    yield wider(
        "highest_if_only_summed",
        "The future is least certain for the group that is only ever summed: Group E's in 2050 (for "
        "other demersal), over each other group's",
        future[groups[:4]].rsub(future[groups[4]], axis=0),
    )


def _converged(id: str, subject: str, convergence: Convergence) -> Claim:
    return judged(
        f"{id}_converges",
        f"{subject} has chains that agree. {convergence}.",
        published="",
        reproduced=convergence.r_hat,
        error=None,
        rule=f"every R-hat is below {R_HAT_LIMIT}",
        holds=convergence.converged,
        kind="ours",
        if_not=in_our_set_up("the chains are too short for these data"),
    )


def coverage_claims(replicates: pd.DataFrame) -> Iterator[Claim]:
    count, convergence = replicates["replicate"].nunique(), scores.worst_convergence(replicates)
    share, _ = scores.mean_and_error(replicates, scores.covered(replicates))
    # From the nominal rate, since a sample without a miss would otherwise claim to have no error.
    error = math.sqrt(scores.LEVEL * (1 - scores.LEVEL) / len(replicates))
    claim = judged(
        "forecast_coverage",
        f"In {count} synthetic studies, 90% intervals hold the future truth at that rate.",
        published=scores.LEVEL,
        reproduced=share,
        error=error,
        rule=f"within {ERRORS_ALLOWED} binomial errors",
        holds=abs(share - scores.LEVEL) <= ERRORS_ALLOWED * error,
        kind="ours",
    )
    yield _of_fit(claim, convergence)
    for method in scores.FAIR_BASELINES:
        gains = scores.absolute_error(replicates, method) - scores.absolute_error(replicates, "combined")
        claim = bounded(
            f"forecast_beats_{method}",
            f"In {count} synthetic studies, our forecast beats this one: {scores.METHODS[method].lower()}. "
            "Its mean absolute error, less ours.",
            published="",
            values={"": scores.mean_and_error(replicates, gains)},
            low=0,
            kind="ours",
        )
        yield _of_fit(claim, convergence)


def north_sea_claims(forecast: Forecast | None) -> Iterator[Claim]:
    for quantity, (words, means, rounding) in _NORTH_SEA.items():
        for stock, published in zip(_STOCKS, means, strict=True):
            id = f"north_sea_{quantity}_{name_key(stock).replace(' ', '_')}"
            statement = f"EcoEnsemble's posterior mean of the {words}, for {stock} in the North Sea."
            if forecast is None or stock not in forecast.species:
                reason = _NO_NORTH_SEA if forecast is None else f"the data have no stock named {stock}"
                yield not_checkable(
                    id, statement, published=published, reason=in_our_set_up(reason), kind="peer"
                )
                continue
            draws = forecast.extras[quantity][..., forecast.species.index(stock)]
            error = math.hypot(mean_error(draws), draws.std() / math.sqrt(_VIGNETTE_ESS))
            claim = matches(
                id,
                statement,
                published=published,
                rounding=rounding,
                reproduced=draws.mean(),
                error=error,
                kind="peer",
                if_not=_OTHER_PRIORS,
            )
            yield _of_fit(claim, forecast.convergence)
    if forecast is not None:
        yield _converged("north_sea", "The fit to the North Sea data", forecast.convergence)


def future_correlations(forecast: Forecast, year: int) -> pd.DataFrame:
    """Tables A3 and A4, labelled."""
    matrix = np.corrcoef(forecast.at(year).reshape(-1, len(forecast.species)).T)
    table = pd.DataFrame(matrix.round(3), columns=forecast.species)
    table.insert(0, f"group (synthetic data, {year})", forecast.species)
    return table.assign(converged=forecast.convergence.converged)


def recovered_truth(forecast: Forecast, year: int = 2050) -> pd.DataFrame:
    """For each group and their total: the chance of a rise, and the forecast beside the known truth."""
    draws = np.concatenate([forecast.truth, forecast.extras["total"][..., None]], axis=-1)
    known = np.column_stack([forecast.extras["known_truth"], forecast.extras["known_total"]])
    then, now = (list(forecast.years).index(value) for value in (case.REFERENCE_YEAR, year))
    low, high = np.quantile(draws, [0.05, 0.95], axis=(0, 1))
    rises = draws[:, :, now] > draws[:, :, then]
    return pd.DataFrame(
        {
            "group (synthetic data)": [*forecast.species, "Total"],
            f"probability_of_rise_by_{year}": rises.mean(axis=(0, 1)),
            "error": mean_error(rises),
            f"known_{year}": known[now],
            f"low_{year}": low[now],
            f"high_{year}": high[now],
            "share_of_years_covered": np.delete((low < known) & (known < high), then, axis=0).mean(axis=0),
            "converged": forecast.convergence.converged,
        }
    )
