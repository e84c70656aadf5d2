"""The published statements about combining simulators, and the checks of our own fits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ecosemble.combine.convergence import R_HAT_LIMIT, Convergence, mean_error
from ecosemble.combine.forecast import Forecast
from ecosemble.io.table import name_key
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.claims import ERRORS_ALLOWED, Claim, judged, matches, not_checkable
from ecosemble.papers.multi_simulator import end_of_fishing as case
from ecosemble.papers.multi_simulator import scores

_NO_OUTPUTS = (
    "the paper's simulator outputs and survey series are not public, and our fit is to synthetic ones"
)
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
_OTHER_PRIORS = "We use its default priors, which its stored run seems not to have: see the study's docs."
_NO_NORTH_SEA = "the data are not supplied; set multi_simulator.north_sea"


def _of_fit(claim: Claim, convergence: Convergence) -> Claim:
    """A fit that has not converged settles nothing."""
    verdict = claim.verdict if convergence.converged else "not checkable"
    return replace(claim, claim=f"{claim.claim} [{convergence}.]", verdict=verdict)


def recovery_claims(consensus: Floats, convergence: Convergence) -> Iterator[Claim]:
    for years, published in ((10, 0.84), (5, 0.19)):
        recovered = np.all(consensus[..., 1:] < math.log10(years), axis=-1)
        claim = matches(
            f"recovery_within_{years}_years",
            f"The probability that all indicators but birds and mammals recover within {years} years. "
            "Our priors on the correlations are fitted to the printed prior mean.",
            published=published,
            rounding=0.005,
            reproduced=recovered.mean(),
            error=float(mean_error(recovered)),
        )
        yield _of_fit(claim, convergence)
    spreads = np.subtract(*np.quantile(consensus, [0.75, 0.25], axis=(0, 1)))
    ratio = spreads[[0, 3]].min() / spreads[[1, 2]].max()
    claim = judged(
        "recovery_uncertainty",
        "The consensus is vaguer for birds and mammals and for fish biomass, which two simulators give, "
        "than for the large fish indicator and typical length, which four give.",
        published="more than 1",
        reproduced=ratio,
        error=None,
        rule="the narrower interquartile range of the first pair, over the wider of the second, exceeds 1",
        holds=ratio > 1,
    )
    yield _of_fit(claim, convergence)


def end_of_fishing_claims(forecast: Forecast) -> Iterator[Claim]:
    """None shows a number of ours, because one from synthetic outputs would invite a comparison."""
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


def _converged(id: str, subject: str, convergence: Convergence) -> Claim:
    return judged(
        f"{id}_converges",
        f"{subject} converges (our own check). {convergence}.",
        published="",
        reproduced=convergence.r_hat,
        error=None,
        rule=f"every R-hat is below {R_HAT_LIMIT}",
        holds=convergence.converged,
    )


def coverage_claims(replicates: pd.DataFrame) -> Iterator[Claim]:
    count, convergence = replicates["replicate"].nunique(), scores.worst_convergence(replicates)
    share, _ = scores.mean_and_error(replicates, scores.covered(replicates))
    # From the nominal rate, since a sample without a miss would otherwise claim to have no error.
    error = math.sqrt(scores.LEVEL * (1 - scores.LEVEL) / len(replicates))
    claim = judged(
        "forecast_coverage",
        f"In {count} synthetic studies, 90% intervals hold the future truth at that rate (our own check).",
        published=scores.LEVEL,
        reproduced=share,
        error=error,
        rule=f"within {ERRORS_ALLOWED} binomial errors",
        holds=abs(share - scores.LEVEL) <= ERRORS_ALLOWED * error,
    )
    yield _of_fit(claim, convergence)
    for method in ("plain_mean", "best_single"):
        gains = scores.absolute_error(replicates, method) - scores.absolute_error(replicates, "combined")
        gain, error = scores.mean_and_error(replicates, gains)
        claim = judged(
            f"forecast_beats_{method}",
            f"In {count} synthetic studies, our forecast beats the {scores.METHODS[method].lower()}.",
            published="more than 0",
            reproduced=gain,
            error=error,
            rule=f"the mean absolute error is lower by over {ERRORS_ALLOWED} errors",
            holds=gain > ERRORS_ALLOWED * error,
        )
        yield _of_fit(claim, convergence)


def north_sea_claims(forecast: Forecast | None) -> Iterator[Claim]:
    for quantity, (words, means, rounding) in _NORTH_SEA.items():
        for stock, published in zip(_STOCKS, means, strict=True):
            id = f"north_sea_{quantity}_{name_key(stock).replace(' ', '_')}"
            statement = f"EcoEnsemble's posterior mean of the {words}, for {stock} in the North Sea."
            statement += f" {_OTHER_PRIORS}"
            if forecast is None or stock not in forecast.species:
                reason = _NO_NORTH_SEA if forecast is None else f"the data have no stock named {stock}"
                yield not_checkable(id, statement, published=published, reason=reason)
                continue
            draws = forecast.extras[quantity][..., forecast.species.index(stock)]
            error = math.hypot(mean_error(draws), draws.std() / math.sqrt(_VIGNETTE_ESS))
            claim = matches(
                id, statement, published=published, rounding=rounding, reproduced=draws.mean(), error=error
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
