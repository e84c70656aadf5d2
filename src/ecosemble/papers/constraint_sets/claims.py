"""The paper's checkable statements, and its Table S4 with our times."""

import math
from collections.abc import Iterator

import pandas as pd

from ecosemble.papers.claims import ERRORS_ALLOWED, Claim, judged, matches, not_checkable
from ecosemble.papers.constraint_sets import published

Tables = dict[str, pd.DataFrame]

_TRAJECTORY_SETS = ("set_3", "set_4")
_WIDEST_USEFUL_LIMIT = 0.15
_NOT_RUN = "the runs that it needs are switched off at this scale"


def timing_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A smaller run is scaled to 50,000 by its particles. That is too low where so few cannot mix."""
    table = runs[runs["series"] != "repeat"].copy()
    scales = table["sampler"] != "gibbs"
    full = table["models"] == published.MODELS
    table["seconds_for_50000"] = (table["seconds"] * published.MODELS / table["particles"]).where(
        scales | full
    )
    table["basis"] = (
        pd.Series("estimated", table.index).where(scales, "not measured").where(~full, "measured")
    )
    table["paper_seconds"] = [
        published.SECONDS.get(key) for key in zip(table["set"], table["series"], strict=True)
    ]
    table["paper_cores"] = published.CORES
    return table.drop(columns="particles")


def constraint_claims(three_species: Tables, semiarid: Tables) -> list[Claim]:
    return [
        *_responses(semiarid),
        *_bands(semiarid),
        *_equilibria(semiarid),
        *_agreement(semiarid),
        *_speed(semiarid["runs"].set_index(["set", "series"])),
        *_three_species(three_species),
    ]


def _words(name: str) -> str:
    return name.replace("_", " ")


def _responses(tables: Tables) -> Iterator[Claim]:
    effects = tables["effects"]
    watched = effects[effects["species"] == tables["pulse"].at[0, "watched"]].set_index(["set", "series"])
    for name, share in published.DECREASE.items():
        row = watched.loc[name, "auto"]
        yield matches(
            f"cull_decrease_{name}",
            f"Under {_words(name)}, this share of models has fewer small vertebrates 35 days after half the "
            "dingoes are removed than with no action.",
            published=share,
            rounding=0.005,
            reproduced=row["decrease"],
            error=row["error"],
        )
    shares = watched.xs("auto", level="series")["decrease"]
    others = (shares.drop("set_1") - 0.5).abs().max() + 0.5
    yield judged(
        "cull_certainty",
        "Set 1 predicts a decrease with confidence, and the other sets are much less certain.",
        published="92% against at most 66%",
        reproduced=f"{shares['set_1']:.0%} against at most {others:.0%}",
        error=None,
        rule="a decrease in over 80% of set 1, and neither direction in 80% of any other set",
        holds=shares["set_1"] > 0.8 > others,
    )


def _bands(tables: Tables) -> Iterator[Claim]:
    bands = tables["responses"]
    tops = bands[bands["stage"] != "counterfactual"].groupby("set")["high"].max()
    for name, top in published.BAND_TOP.items():
        yield judged(
            f"band_top_{name}",
            f"Under {_words(name)}, the 95% band of small vertebrates reaches about this population.",
            published=top,
            reproduced=tops[name],
            error=None,
            rule="within 20%, as the paper gives a round figure",
            holds=abs(tops[name] / top - 1) <= 0.2,
        )
    after = bands[bands["stage"] == "action"].sort_values("time").groupby("set")["high"]
    trend = after.last() / after.first()
    yield judged(
        "band_trends",
        "After the cull, the 95% band of small vertebrates may rise under set 1, and falls under set 2.",
        published="rises, falls",
        reproduced=f"× {trend['set_1']:.2f}, × {trend['set_2']:.2f}",
        error=None,
        rule="the band's top ends above its value at the cull under set 1, and below it under set 2",
        holds=trend["set_1"] > 1 > trend["set_2"],
    )


def _equilibria(tables: Tables) -> Iterator[Claim]:
    shares = tables["equilibria"].set_index(["set", "kind"])
    for name in _TRAJECTORY_SETS:
        row = shares.loc[name, "feasible and stable"]
        yield judged(
            f"infeasible_or_unstable_{name}",
            f"Roughly half of the semiarid models of {_words(name)} are infeasible or unstable.",
            published=0.5,
            reproduced=1 - row["share"],
            error=row["error"],
            rule="from 0.35 to 0.65",
            holds=0.35 <= 1 - row["share"] <= 0.65,
        )


def _same_ensembles(id: str, statement: str, tables: Tables, name: str, pair: set[str]) -> Claim:
    table, said = tables["comparisons"], "not stated" if "our own check" in statement else "equivalent"
    rows = table[(table["set"] == name) & table["first"].isin(pair) & table["second"].isin(pair)]
    if rows.empty:
        return not_checkable(id, statement, published=said, reason=_NOT_RUN)
    distance, limit, median_limit = rows.iloc[0][["distance", "limit", "median_limit"]]
    found = f"worst KS distance {distance:.3f}, against a limit of {limit:.3f}"
    if distance <= limit and median_limit > _WIDEST_USEFUL_LIMIT:
        reason = f"with so few effective models the median limit is {median_limit:.2f}, and would hide a gap"
        return not_checkable(id, statement, published=said, reproduced=found, reason=reason)
    return judged(
        id,
        statement,
        published=said,
        reproduced=found,
        error=None,
        rule="no parameter's KS distance passes the limit for its effective sizes, at 1% over all",
        holds=distance <= limit,
    )


def _agreement(tables: Tables) -> Iterator[Claim]:
    for name in _TRAJECTORY_SETS:
        yield _same_ensembles(
            f"algorithms_agree_{name}",
            f"SMC-EEM and temporally adaptive SMC-EEM give equivalent semiarid ensembles of {_words(name)}.",
            tables,
            name,
            {"smc", "adaptive_smc"},
        )
        yield _same_ensembles(
            f"adaptive_representative_{name}",
            f"Temporally adaptive SMC-EEM gives a representative semiarid ensemble of {_words(name)}, judged "
            "against our sampler, whose levels are nested.",
            tables,
            name,
            {"auto", "adaptive_smc"},
        )
    yield _same_ensembles(
        "repeatable_set_4",
        "A second, independent run gives the same semiarid ensemble of set 4 (our own check).",
        tables,
        "set_4",
        {"auto", "repeat"},
    )


def _speed(runs: pd.DataFrame) -> Iterator[Claim]:
    for name in _TRAJECTORY_SETS:
        id, gain = (
            f"adaptive_faster_{name}",
            published.SECONDS[name, "smc"] / published.SECONDS[name, "adaptive_smc"],
        )
        statement = (
            f"On semiarid {_words(name)}, temporally adaptive SMC-EEM is this many times faster than SMC-EEM."
        )
        if not {(name, "smc"), (name, "adaptive_smc")} <= set(runs.index):
            yield not_checkable(id, statement, published=round(gain, 1), reason=_NOT_RUN)
            continue
        each = runs["seconds"] / runs["particles"]
        ours = each[name, "smc"] / each[name, "adaptive_smc"]
        if runs.loc[[(name, "smc"), (name, "adaptive_smc")], "particles"].min() < published.MODELS:
            reason = f"the gain depends on the number of particles, and the paper has {published.MODELS:,}"
            yield not_checkable(id, statement, published=round(gain, 1), reproduced=ours, reason=reason)
            continue
        yield judged(
            id,
            statement,
            published=round(gain, 1),
            reproduced=ours,
            error=None,
            rule="within a factor of 1.5, by wall time per particle",
            holds=1 / 1.5 <= ours / gain <= 1.5,
        )


def _three_species(tables: Tables) -> Iterator[Claim]:
    bands = tables["forecasts"].merge(tables["limits"])
    # The bands are right to within 0.6%.
    bands["outside"] = (bands["high"] > 1.01 * bands["upper"]) | (bands["low"] < 0.99 * bands["lower"])
    leaving = sorted(bands.loc[bands["outside"], "series"].unique())
    yield judged(
        "three_species_limits",
        "Three-species populations leave the expert's limits under sets 1 and 2, and not under sets 3 and 4.",
        published="set 1, set 2",
        reproduced=", ".join(map(_words, leaving)) or "none",
        error=None,
        rule="these are the sets whose 95% band leaves the limits",
        holds=leaving == ["set_1", "set_2"],
    )
    runs = tables["runs"].set_index(["set", "series"])
    for name in _TRAJECTORY_SETS:
        if (name, "adaptive_smc") not in runs.index:
            continue
        yield _same_ensembles(
            f"adaptive_three_species_{name}",
            f"Temporally adaptive SMC-EEM matches rejection on three species under {_words(name)} (our own "
            "check).",
            tables,
            name,
            {"rejection", "adaptive_smc"},
        )


def rate_gaps(runs: pd.DataFrame, comparisons: pd.DataFrame) -> pd.DataFrame:
    """The comparisons, with how many errors apart the two estimates of the acceptance rate lie."""
    rates = runs.set_index(["set", "series"])
    gaps = []
    for name, first, second in comparisons[["set", "first", "second"]].to_numpy():
        ours, theirs = rates.loc[name, first], rates.loc[name, second]
        error = math.hypot(ours["acceptance_error"], theirs["acceptance_error"])
        gaps.append(abs(ours["acceptance_rate"] - theirs["acceptance_rate"]) / max(error, 1e-300))
    table = comparisons.assign(rate_gap_in_errors=gaps)
    return table.assign(
        agree=(table["distance"] <= table["limit"]) & (table["rate_gap_in_errors"] <= ERRORS_ALLOWED)
    )
