"""The statements of Tirronen & Kuparinen (2024).

The paper has one fit of each data set. Another draw of the noise can reverse a comparison of single fits,
so each is judged by its mean over several draws.
"""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ecosemble.papers.atn_recovery.noise_draws import Estimate, mean_over_draws, ratio_of_means
from ecosemble.papers.claims import (
    UNEXPLAINED,
    Claim,
    bounded,
    in_our_set_up,
    judged,
    not_checkable,
)

# We read "similar" as within a quarter, and a marked fall as one of a tenth or more.
_ALIKE, _UNIMPROVED = 1.25, 0.9
# A hundred times what a descent may still have to gain where it ends.
_DISTINCT = 1
_PARAMETER_COUNTS = {"TN1": (92, 36), "TN2": (96, 38), "TN3": (88, 34), "TN4": (246, 123)}
_DRIFT = in_our_set_up(
    "on our regenerated large web, steady data do not reveal the small B0 that rule a relative error, so "
    "even the posterior's mode errs widely, and the fits drift from it (atn_large_vi_optimum)"
)


class _Scores(NamedTuple):
    """Tables indexed by data set and noise draw. The first and last may have further draws than VI's."""

    initial: pd.DataFrame
    vi: pd.DataFrame
    ols: pd.DataFrame

    def where(self, known_exponents: bool) -> "_Scores":
        return _Scores(*(table[table.known_exponents == known_exponents] for table in self))


def atn_claims(
    scored: pd.DataFrame, webs: pd.DataFrame, coverage: pd.DataFrame, optima: pd.DataFrame
) -> list[Claim]:
    """From the scores of every fit, Table 1, the table of coverage, and the ends of descents."""
    vi, ols = (scored[scored.method == name].set_index(["data_set", "draw"]) for name in ("vi", "ols"))
    initial = scored[scored.method == "initial"].set_index("data_set").loc[ols.index.get_level_values(0)]
    every = _Scores(initial.set_axis(ols.index), vi, ols)
    small, large = every.where(known_exponents=False), every.where(known_exponents=True)
    claims = [
        *_accuracy(every),
        _offspring(scored),
        _narrow(coverage),
        _optima(optima),
        *_setting(webs),
        _time(small, large),
    ]
    if len(small.vi):
        claims += _small_webs(small)
    if len(large.vi):
        claims += _large_webs(large, small)
    return claims


def _by_web(fits: pd.DataFrame, measure: str) -> dict[str, Estimate]:
    return {str(web): mean_over_draws(rows[measure]) for web, rows in fits.groupby("web")}


def _over_initial(scores: _Scores, measure: str) -> dict[str, Estimate]:
    fits = {"VI": scores.vi, "OLS": scores.ols}
    return {name: ratio_of_means(fit[measure], scores.initial[measure]) for name, fit in fits.items()}


def _ratio(id: str, statement: str, published: str, ratio: Estimate, if_not: str = UNEXPLAINED) -> Claim:
    """`published` is 'above 1' or 'below 1'."""
    low, high = (1, float("inf")) if published == "above 1" else (-float("inf"), 1)
    return bounded(id, statement, published=published, values={"": ratio}, low=low, high=high, if_not=if_not)


def _cause(fits: pd.DataFrame) -> str:
    """The drift is blamed only where it was measured."""
    return _DRIFT if fits.known_exponents.all() and (fits.excess_loss > 0).all() else UNEXPLAINED


def _accuracy(scores: _Scores) -> Iterator[Claim]:
    vi, ols = scores.vi, scores.ols
    errors = _by_web(vi, "b0_relative")
    yield bounded(
        "atn_b0_error",
        "VI's mean relative error of B0 is no higher than the published range, for any web.",
        published="0.37 to 0.69",
        values=errors,
        high=0.695,
        if_not=_cause(vi[vi.web == max(errors, key=lambda web: errors[web])]),
    )
    for window, published in (("training", 0.26), ("test", 0.27)):
        yield bounded(
            f"atn_{window}_error",
            f"VI's mean relative error of biomass in the {window} window is at most this, for any web.",
            published=published,
            values=_by_web(vi, f"{window}_relative"),
            high=published + 0.005,
        )
    yield bounded(
        "atn_predictions_improve",
        "VI and OLS predict the test dynamics better than the initial values: the ratio of absolute errors.",
        published="below 1",
        values=_over_initial(scores, "test_absolute"),
        high=1,
    )
    yield bounded(
        "atn_vi_like_ols",
        "VI and OLS estimate B0 about equally well: VI's absolute error over that of OLS.",
        published="about 1",
        values={"": ratio_of_means(vi.b0_absolute, ols.b0_absolute)},
        low=1 / _ALIKE,
        high=_ALIKE,
    )
    yield bounded(
        "atn_ols_misses_rare",
        "OLS errs most for low abundances: the rank correlation of its relative error with biomass.",
        published="below 0",
        values={"": mean_over_draws(ols.error_by_biomass)},
        high=0,
    )


def _small_webs(scores: _Scores) -> Iterator[Claim]:
    initial, vi, ols = scores
    for method, fits, published in (("VI", vi, "all six"), ("OLS", ols, "five of six")):
        lower = (fits.b0_absolute - initial.b0_absolute).groupby(level="data_set").mean() < 0
        yield _ratio(
            f"atn_{method.lower()}_improves",
            f"With ten guilds, {method} lowers the absolute error of B0: its ratio to that of the initial "
            f"values. It falls in {published} data sets of the paper, and {lower.sum()} of our {len(lower)}.",
            "below 1",
            ratio_of_means(fits.b0_absolute, initial.b0_absolute),
        )
    unrecovered = {
        "exponents": ("the Hill exponents", vi.hill_absolute, initial.hill_absolute),
        "noise": ("the noise's standard deviations", vi.noise_relative, vi.initial_noise_relative),
    }
    for id, (what, fitted, at_first) in unrecovered.items():
        yield bounded(
            f"atn_{id}_unrecovered",
            f"With ten guilds, VI does not recover {what}: their error over that of the initial values.",
            published="about 1, or more",
            values={"": ratio_of_means(fitted, at_first)},
            low=_UNIMPROVED,
        )
    statement = "VI's mean σ for the exponents, over that for B0."
    yield _ratio("atn_exponents_wider", statement, "above 1", ratio_of_means(vi.hill_spread, vi.b0_spread))
    id, statement = "atn_noise_widens", "VI's mean σ for B0 at the most noise, over that at the least."
    if vi.noise.nunique() == 1:
        reason = in_our_set_up("this run has one level of noise")
        yield not_checkable(id, statement, published="above 1", reason=reason)
    else:
        most, least = (vi.b0_spread[vi.noise == level] for level in (vi.noise.max(), vi.noise.min()))
        yield _ratio(id, statement, "above 1", ratio_of_means(most, least))


def _large_webs(scores: _Scores, small: _Scores) -> Iterator[Claim]:
    vi, ols, cause = scores.vi, scores.ols, _cause(scores.vi)
    statement = "With 25 guilds, the {} errors of B0 of VI and OLS, over that of the initial values."
    yield bounded(
        "atn_large_absolute",
        statement.format("absolute"),
        published="above 1",
        values=_over_initial(scores, "b0_absolute"),
        low=1,
    )
    yield bounded(
        "atn_large_relative",
        statement.format("relative"),
        published="below 1",
        values=_over_initial(scores, "b0_relative"),
        high=1,
        if_not=cause,
    )
    for kind, published in (("absolute", "above 1"), ("relative", "below 1")):
        yield _ratio(
            f"atn_large_vi_to_ols_{kind}",
            f"With 25 guilds, VI's {kind} error of B0 over that of OLS.",
            published,
            ratio_of_means(vi[f"b0_{kind}"], ols[f"b0_{kind}"]),
            cause if kind == "relative" else UNEXPLAINED,
        )
    if len(small.vi):
        statement = "VI's mean σ for B0 with 25 guilds, over that with ten."
        yield _ratio(
            "atn_large_wider", statement, "above 1", ratio_of_means(vi.b0_spread, small.vi.b0_spread)
        )
    yield bounded(
        "atn_large_vi_optimum",
        "With 25 guilds, CMA-ES minimises VI's loss: its median, less that of a Gaussian at the nearest "
        f"mode. The means are {vi.drift.mean():.2f} prior sds from the prior's centre, and the mode is "
        f"{vi.mode_drift.mean():.2f}. Their relative errors of B0 are {vi.b0_relative.mean():.2f} and "
        f"{vi.mode_b0_relative.mean():.2f}. The mode's loss is lower in {(vi.excess_loss > 0).sum()} of "
        f"{len(vi)} fits.",
        published="",
        values={"": mean_over_draws(vi.excess_loss)},
        high=0,
        kind="ours",
        if_not=in_our_set_up("the loss of one random draw is too noisy for CMA-ES to feel the prior's pull"),
    )


def _narrow(coverage: pd.DataFrame) -> Claim:
    vi = coverage[coverage.method == "vi"].iloc[0]
    return bounded(
        "atn_vi_too_narrow",
        "VI underestimates uncertainty: the share of its 90% intervals that hold the true B0, on new webs.",
        published="below 0.9",
        values={"": (vi.coverage, vi.error)},
        high=0.9,
    )


def _offspring(scored: pd.DataFrame) -> Claim:
    """Fits to the same data are paired, and the error comes from the spread between the pairs."""
    evolved = scored[scored.offspring.notna()]
    errors = evolved.pivot_table("b0_absolute", ["data_set", "draw"], "offspring").dropna()
    fewest, most = errors.iloc[:, 0], errors.iloc[:, -1]
    ratio = most.mean() / fewest.mean()
    return bounded(
        "atn_offspring",
        "The number of offspring makes no considerable difference: the absolute error of B0 with the most, "
        "over that with the fewest.",
        published="about 1",
        values={"": (ratio, (most - ratio * fewest).sem() / fewest.mean())},
        low=1 / _ALIKE,
        high=_ALIKE,
    )


def _optima(optima: pd.DataFrame) -> Claim:
    heights = optima.groupby("data_set").log_density
    gaps = (heights.max() - heights.min())[heights.count() > 1]
    return judged(
        "atn_local_optima",
        "With ten guilds, the fit may have several local optima. We descend the paper's posterior from "
        "draws of its prior, with the noise at its initial value.",
        published="several",
        reproduced=f"in {(gaps > _DISTINCT).sum()} of {len(gaps)} data sets; largest gap {gaps.max():.2f}",
        error=None,
        rule=f"in some data set, two descents end at optima whose log densities differ by over {_DISTINCT}",
        holds=(gaps > _DISTINCT).any(),
        if_not=in_our_set_up(
            "we count only optima of clearly different heights, and descend by slopes. The paper infers its "
            "optima from fits that end apart, as ours do, which a noisy search of a flat ridge also explains"
        ),
        unsure="" if len(gaps) else in_our_set_up("no data set has two descents that reached an optimum"),
    )


def _setting(webs: pd.DataFrame) -> Iterator[Claim]:
    yield judged(
        "atn_no_bistability",
        "Webs that pass the tests of persistence and oscillation are not bistable.",
        published="0 of 4",
        reproduced=f"{webs.bistable.sum()} of {len(webs) + webs.bistable[webs.source == 'niche'].sum()}",
        error=None,
        rule="every web ends within 1% of one state from five starts",
        holds=webs.bistable.sum() == 0,
    )
    counts = {web.web: (web.parameters_vi, web.parameters_ols) for web in webs.itertuples()}
    yield judged(
        "atn_parameter_counts",
        "The numbers of parameters of VI and OLS for each web (Table 1).",
        published=", ".join("{} ({})".format(*pair) for pair in _PARAMETER_COUNTS.values()),
        reproduced=", ".join("{} ({})".format(*pair) for pair in counts.values()),
        error=None,
        rule="they are equal",
        holds=counts == _PARAMETER_COUNTS,
        kind="input",
        if_not=in_our_set_up("this run does not have the paper's four webs"),
    )


def _time(small: _Scores, large: _Scores) -> Claim:
    """Days and weeks belong to the authors' program and laptop. Their order belongs to the method."""
    id, published = "atn_time", "weeks over days, and less for OLS"
    statement = "VI takes longer with 25 guilds than with ten, and longer than OLS with ten: ratios of times."
    if small.vi.empty or large.vi.empty:
        reason = in_our_set_up("this run does not have webs of both sizes")
        return not_checkable(id, statement, published=published, reason=reason)
    return bounded(
        id,
        f"{statement} The times themselves are not compared: our longest fit takes "
        f"{large.vi.seconds.max():.0f} s.",
        published=published,
        values={
            "25 guilds over ten": ratio_of_means(large.vi.seconds, small.vi.seconds),
            "VI over OLS": ratio_of_means(small.vi.seconds, small.ols.seconds),
        },
        low=1,
        if_not=in_our_set_up("our program and our computer are not the authors'"),
    )
