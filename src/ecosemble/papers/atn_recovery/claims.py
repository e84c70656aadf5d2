"""The checkable statements of Tirronen & Kuparinen (2024). Their webs are not published, so ours stand in."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecosemble.papers.atn_recovery.study_files import DataSet, Fits
from ecosemble.papers.claims import ERRORS_ALLOWED, Claim, judged, not_checkable

_WITHIN = f"within {ERRORS_ALLOWED} errors of 0"


def atn_claims(
    data_sets: list[DataSet], fits: dict[str, Fits], scored: pd.DataFrame, coverage: pd.DataFrame
) -> list[Claim]:
    by_method = {str(method): rows.set_index("data_set") for method, rows in scored.groupby("method")}
    small = [data for data in data_sets if data.bounds.hill[0] < data.bounds.hill[1]]
    large = [data.name for data in data_sets if data.bounds.hill[0] == data.bounds.hill[1]]
    claims = [
        *_accuracy(by_method),
        *_setting(data_sets, fits),
        _narrow(coverage),
        _rare_guilds(data_sets, fits),
    ]
    if small:
        claims += [*_small_webs(by_method, [data.name for data in small]), *_spreads(small, fits)]
    if large:
        claims += _large_webs(by_method, large)
    return claims


def _mean_and_error(values: ArrayLike) -> tuple[float, float]:
    series = pd.Series(np.ravel(values))
    return float(series.mean()), float(series.sem())


def _count(id: str, statement: str, published: str, holds_for: pd.Series, spare: int = 0) -> Claim:
    return judged(
        id,
        statement,
        published=published,
        reproduced=f"{holds_for.sum()} of {len(holds_for)}",
        error=None,
        rule="true of every data set" + (f" but at most {spare}" if spare else ""),
        holds=(~holds_for).sum() <= spare,
    )


def _no_difference(id: str, statement: str, differences: ArrayLike, what: str) -> Claim:
    mean, error = _mean_and_error(differences)
    if np.isnan(error):
        return not_checkable(id, statement, published=0, reason="it needs two data sets", reproduced=mean)
    holds = abs(mean) <= ERRORS_ALLOWED * error
    return judged(
        id, statement, published=0, reproduced=mean, error=error, rule=f"{what} is {_WITHIN}", holds=holds
    )


def _accuracy(by_method: dict[str, pd.DataFrame]) -> Iterator[Claim]:
    initial, vi, ols = (by_method[name] for name in ("initial", "vi", "ols"))
    by_web = vi.groupby("web").b0_relative.mean()
    yield judged(
        "atn_b0_error",
        f"VI's mean relative error of B0 (that of the prior mean is {initial.b0_relative.mean():.2f} here)",
        published="0.37 to 0.69",
        reproduced=f"{by_web.min():.2f} to {by_web.max():.2f}",
        error=None,
        rule="the worst web is at or below the top of the published range across webs",
        holds=by_web.max() <= 0.695,
    )
    for window, published in (("training", 0.26), ("test", 0.27)):
        worst = vi[f"{window}_relative"].max()
        yield judged(
            f"atn_{window}_error",
            f"VI's mean relative error of biomass in the {window} window is at most this",
            published=published,
            reproduced=worst,
            error=None,
            rule="the worst data set is at or below it",
            holds=worst <= published + 0.005,
        )
    better = (vi.test_relative < initial.test_relative) & (ols.test_relative < initial.test_relative)
    statement = "VI and OLS predict the test dynamics better than the initial values do"
    yield _count("atn_predictions_improve", statement, "on average", better, len(better) // 2)
    statement = "VI and OLS estimate B0 about equally well"
    yield _no_difference(
        "atn_vi_like_ols", statement, vi.b0_relative - ols.b0_relative, "VI's error less OLS's"
    )


def _small_webs(by_method: dict[str, pd.DataFrame], names: list[str]) -> Iterator[Claim]:
    initial, vi, ols = (by_method[name].loc[names] for name in ("initial", "vi", "ols"))
    statement = "With ten guilds, {} lowers the absolute error of B0 below that of the initial values"
    yield _count("atn_vi_improves", statement.format("VI"), "6 of 6", vi.b0_absolute < initial.b0_absolute)
    yield _count(
        "atn_ols_improves", statement.format("OLS"), "5 of 6", ols.b0_absolute < initial.b0_absolute, 1
    )
    statement = "VI does not cut the error of the Hill exponents by a tenth"
    unimproved = vi.hill_absolute > 0.9 * initial.hill_absolute
    yield _count("atn_exponents_unrecovered", statement, "most", unimproved, (len(names) - 1) // 2)


def _large_webs(by_method: dict[str, pd.DataFrame], names: list[str]) -> Iterator[Claim]:
    initial = by_method["initial"].loc[names]
    for method in ("vi", "ols"):
        fit = by_method[method].loc[names]
        for kind, direction in (("relative", "below"), ("absolute", "above")):
            ratio = fit[f"b0_{kind}"].mean() / initial[f"b0_{kind}"].mean()
            yield judged(
                f"atn_large_{method}_{kind}",
                f"With 25 guilds, {method.upper()}'s {kind} error of B0 over that of the initial values",
                published=f"{direction} 1",
                reproduced=ratio,
                error=None,
                rule=f"the ratio is {direction} 1",
                holds=(ratio < 1) == (direction == "below"),
            )


def _spreads(small: list[DataSet], fits: dict[str, Fits]) -> Iterator[Claim]:
    rows = []
    for data in small:
        spread, links = fits[data.name]["vi"]["spread"], len(data.ecosystem.web.links)
        rows.append((data.web_name, data.noise, spread[:links].mean(), spread[links : 2 * links].mean()))
    spreads = pd.DataFrame(rows, columns=["web", "noise", "b0", "hill"])
    by_noise = spreads.groupby("noise").b0.mean()
    ratios = {
        "atn_exponents_wider": (
            "for the exponents over that for B0",
            spreads.hill.mean() / spreads.b0.mean(),
        ),
        "atn_noise_widens": (
            "for B0 at the most noise over that at the least",
            by_noise.iloc[-1] / by_noise.iloc[0],
        ),
    }
    for id, (what, ratio) in ratios.items():
        statement = f"VI's mean σ {what}"
        if id == "atn_noise_widens" and len(by_noise) == 1:
            yield not_checkable(id, statement, published="above 1", reason="this run has one level of noise")
        else:
            rule = "the ratio is above 1"
            yield judged(
                id, statement, published="above 1", reproduced=ratio, error=None, rule=rule, holds=ratio > 1
            )


def _narrow(coverage: pd.DataFrame) -> Claim:
    vi = coverage[coverage.method == "vi"].iloc[0]
    return judged(
        "atn_vi_too_narrow",
        "VI underestimates uncertainty: the share of its 90% intervals that hold the true B0",
        published="below 0.9",
        reproduced=vi.coverage,
        error=vi.error,
        rule=f"more than {ERRORS_ALLOWED} errors below 0.9",
        holds=vi.coverage + ERRORS_ALLOWED * vi.error < 0.9,
    )


def _rare_guilds(data_sets: list[DataSet], fits: dict[str, Fits]) -> Claim:
    correlations = []
    for data in data_sets:
        truth = data.ecosystem.dynamics[0]
        errors = np.abs(fits[data.name]["ols"]["prediction"][0] / truth - 1)
        correlations.append(pd.Series(truth).rank().corr(pd.Series(errors).rank()))
    mean, error = _mean_and_error(correlations)
    id = "atn_ols_misses_rare"
    statement = "OLS errs most for low abundances: the rank correlation of its relative error with biomass"
    if not abs(mean) > ERRORS_ALLOWED * error:
        reason = f"the mean over these data sets is {_WITHIN}"
        known = None if np.isnan(error) else error
        return not_checkable(id, statement, published="below 0", reason=reason, reproduced=mean, error=known)
    return judged(
        id,
        statement,
        published="below 0",
        reproduced=mean,
        error=error,
        rule=f"the mean over data sets is more than {ERRORS_ALLOWED} errors below 0",
        holds=mean < 0,
    )


def _setting(data_sets: list[DataSet], fits: dict[str, Fits]) -> Iterator[Claim]:
    differences = []
    for data in data_sets:
        links, own = len(data.ecosystem.web.links), fits[data.name]
        errors = {
            name: np.abs(fit["estimate"] - data.ecosystem.parameters)[:links] for name, fit in own.items()
        }
        changes = []
        for method in ("vi", "ols"):
            others = sorted(
                (int(name[len(method) + 1 :]), name) for name in own if name.startswith(f"{method}_")
            )
            if others:
                fewest = others[0][1] if len(others) > 1 else method
                changes.append(errors[others[-1][1]] - errors[fewest])
        # The links of one data set are not independent, so each data set counts once.
        differences += [np.mean(changes)] if changes else []
    statement = "The number of offspring makes no consistent difference to the error of B0"
    yield _no_difference("atn_offspring", statement, differences, "the change from fewest to most")

    webs = {data.web_name: data.ecosystem for data in data_sets}
    bistable = sum(ecosystem.rejected["bistable"] for ecosystem in webs.values())
    yield judged(
        "atn_no_bistability",
        "Webs that pass the tests of persistence and oscillation are not bistable",
        published="0 of 4",
        reproduced=f"{bistable} of {bistable + len(webs)}",
        error=None,
        rule="none was rejected as bistable",
        holds=bistable == 0,
    )
    counts = {data.web_name: fits[data.name]["vi"]["searched"] for data in data_sets}
    yield not_checkable(
        "atn_parameter_counts",
        "VI's number of parameters for each web (Table 1)",
        published="92 96 88 246",
        reproduced=" ".join(map(str, counts.values())),
        reason="it depends on the number of links, and the paper's webs are not published",
    )
    yield not_checkable(
        "atn_local_optima",
        "The fit has several local optima",
        published="several",
        reason="every published fit here starts from the paper's one initial point",
    )
    yield not_checkable(
        "atn_time",
        "The time that the longest VI fit takes",
        published="days (10 guilds) to weeks (25)",
        reproduced=f"{max(fits[data.name]['vi']['seconds'] for data in data_sets):.0f} s",
        reason="the program and the computer differ",
    )
