"""The paper's checkable statements, and the rule that judges each."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecosemble.papers.claims import (
    UNEXPLAINED,
    Claim,
    Kind,
    in_our_set_up,
    in_the_paper,
    judged,
    matches,
    not_checkable,
)
from ecosemble.papers.constraint_sets import published
from ecosemble.papers.margins import Margin, all_above_zero, within_factor

Tables = dict[str, pd.DataFrame]

_TRAJECTORY_SETS = ("set_3", "set_4")
_WIDEST_USEFUL_LIMIT = 0.15
_SMALLEST_RESPONSE = 0.01
_GAIN_FACTOR = 1.5
_NOT_RUN = in_our_set_up("the runs that it needs are switched off at this scale")
_SLOW_WALK = in_our_set_up(
    "we sample this set by Gibbs, and the paper by a random walk that mixes slowly on it"
)


def constraint_claims(three_species: Tables, semiarid: Tables) -> list[Claim]:
    return [
        *_responses(semiarid),
        *_band_tops(semiarid["response_batches"]),
        _band_trends(semiarid["response_batches"]),
        *_equilibria(semiarid),
        *_agreement(semiarid),
        *_speed(semiarid["runs"].set_index(["set", "series"])),
        *_three_species(three_species),
    ]


def _words(name: str) -> str:
    return name.replace("_", " ")


def _responses(tables: Tables) -> Iterator[Claim]:
    effects = tables["effects"]
    rows = effects[(effects["species"] == tables["pulse"].at[0, "watched"]) & (effects["series"] == "auto")]
    shares, errors = (rows.set_index("set")[column] for column in ("lower", "lower_error"))
    for name, share in published.DECREASE.items():
        yield matches(
            f"cull_decrease_{name}",
            f"Under {_words(name)}, this share of models has fewer small vertebrates 35 days after half the "
            "dingoes are removed than with no action.",
            published=share,
            rounding=0.005,
            reproduced=shares[name],
            error=errors[name],
            if_not=_SLOW_WALK if name == "set_4" else UNEXPLAINED,
        )
    others = (shares.drop("set_1") - 0.5).abs() + 0.5
    yield judged(
        "cull_certainty",
        "Set 1 predicts a decrease with confidence, and the other sets are much less certain.",
        published="92% against at most 66%",
        reproduced=f"{shares['set_1']:.0%} against at most {others.max():.0%}",
        error=None,
        rule="a decrease in over 80% of set 1, and neither direction in 80% of any other set",
        **all_above_zero(
            Margin(shares["set_1"] - 0.8, errors["set_1"]),
            *(Margin(0.8 - share, errors[name]) for name, share in others.items()),
        ),
    )


def _band_tops(batches: pd.DataFrame) -> Iterator[Claim]:
    shown = batches[batches["stage"] != "counterfactual"]
    logs = np.log(shown["high"]).groupby([shown["set"], shown["stage"], shown["time"]]).agg(["mean", "sem"])
    for name, top in published.BAND_TOP.items():
        highest = logs.loc[name].nlargest(1, "mean").iloc[0]
        found = math.exp(highest["mean"])
        yield judged(
            f"band_top_{name}",
            f"Under {_words(name)}, the 95% band of small vertebrates reaches about this population.",
            published=top,
            reproduced=found,
            error=found * highest["sem"],
            rule="within 20%, as the paper gives a round figure",
            **all_above_zero(Margin(0.2 - abs(found / top - 1), highest["sem"] * found / top)),
        )


def _band_trends(batches: pd.DataFrame) -> Claim:
    """The band drifts with no cull too, so a response is measured against the counterfactual."""
    tops = np.log(batches.pivot(index=["set", "batch", "time"], columns="stage", values="high"))
    tops = tops[["action", "counterfactual"]].dropna()

    def mean_in_time(gaps: pd.Series) -> float:
        times = gaps.index.get_level_values("time")
        return float(np.trapezoid(gaps, times) / np.ptp(times))

    by_batch = (tops["action"] - tops["counterfactual"]).groupby(["set", "batch"]).apply(mean_in_time)
    response, error = by_batch.groupby("set").mean(), by_batch.groupby("set").sem()
    alone = tops["counterfactual"].groupby(["set", "time"]).mean().groupby("set")
    drift = alone.last() - alone.first()
    no_control = in_the_paper(
        "it reads the band's course after the cull, and both trends are there with no cull"
    )
    return judged(
        "band_trends",
        "In response to the cull, the 95% band of small vertebrates may rise under set 1, and falls under "
        "set 2.",
        published="rises, falls",
        reproduced=", ".join(
            f"{_words(name)}: {math.expm1(response[name]):+.1%} ± {error[name]:.1%}"
            for name in ("set_1", "set_2")
        ),
        error=None,
        rule=f"on average after the cull, the band's top is {_SMALLEST_RESPONSE:.0%} or more above that "
        "with no action under set 1, and as much below it under set 2",
        if_not=no_control if drift["set_1"] > 0 > drift["set_2"] else UNEXPLAINED,
        **all_above_zero(
            Margin(response["set_1"] - _SMALLEST_RESPONSE, error["set_1"]),
            Margin(-response["set_2"] - _SMALLEST_RESPONSE, error["set_2"]),
        ),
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
            **all_above_zero(Margin(0.15 - abs(row["share"] - 0.5), row["error"])),
        )


def _blunt(median_limit: float) -> str:
    if median_limit <= _WIDEST_USEFUL_LIMIT:
        return ""
    return in_our_set_up(
        f"with so few effective models, chance allows {median_limit:.2f}, which would hide a gap"
    )


def _same(id: str, statement: str, distances: pd.DataFrame, pair: set[str], kind: Kind) -> Claim:
    said = "equivalent" if kind == "published" else "not stated"
    rows = distances[distances["first"].isin(pair) & distances["second"].isin(pair)]
    if rows.empty:
        return not_checkable(id, statement, published=said, reason=_NOT_RUN, kind=kind)
    distance, limit, median_limit = rows.iloc[0][["distance", "limit", "median_limit"]]
    return judged(
        id,
        statement,
        published=said,
        reproduced=f"worst KS distance {distance:.3f}, against a limit of {limit:.3f}",
        error=None,
        rule="no KS distance passes the limit for its effective sizes, at 1% over all",
        holds=distance <= limit,
        kind=kind,
        unsure=_blunt(median_limit),
    )


def _particles(runs: pd.DataFrame, name: str) -> str:
    """Said wherever a run smaller than the paper's is judged."""
    counts = runs[(runs["set"] == name) & runs["series"].isin(["smc", "adaptive_smc"])]["particles"]
    fewer = counts.min() < published.MODELS
    return f" Ours have {counts.min():,} particles, and the paper's {published.MODELS:,}." if fewer else ""


def _agreement(tables: Tables) -> Iterator[Claim]:
    """The paper compares its two algorithms on set 3 alone."""
    both, distances = {"smc", "adaptive_smc"}, tables["comparisons"]
    yield _same(
        "algorithms_forecast_alike",
        "SMC-EEM and temporally adaptive SMC-EEM give similar semiarid forecasts under set 3 (Figure 4b)."
        + _particles(tables["runs"], "set_3"),
        tables["forecast_distances"],
        both,
        "published",
    )
    for name in _TRAJECTORY_SETS:
        own, size = distances[distances["set"] == name], _particles(tables["runs"], name)
        yield _same(
            f"algorithms_agree_{name}",
            "SMC-EEM and temporally adaptive SMC-EEM give equivalent semiarid parameters under "
            f"{_words(name)}.{size}",
            own,
            both,
            "published" if name == "set_3" else "ours",
        )
        yield _same(
            f"adaptive_representative_{name}",
            f"Temporally adaptive SMC-EEM gives a representative semiarid ensemble of {_words(name)}, judged "
            "against our sampler, whose levels are nested.",
            own,
            {"auto", "adaptive_smc"},
            "ours",
        )
    yield _same(
        "repeatable_set_4",
        "A second, independent run gives the same semiarid ensemble of set 4.",
        distances[distances["set"] == "set_4"],
        {"auto", "repeat"},
        "ours",
    )


def _speed(runs: pd.DataFrame) -> Iterator[Claim]:
    """Our seconds are not like the paper's, because both of our samplers stop a trajectory early."""
    for name in _TRAJECTORY_SETS:
        id, pair = f"adaptive_faster_{name}", [(name, "smc"), (name, "adaptive_smc")]
        gain = published.SECONDS[pair[0]] / published.SECONDS[pair[1]]
        statement = (
            f"On semiarid {_words(name)}, temporally adaptive SMC-EEM is this many times faster than SMC-EEM."
        )
        if not set(pair) <= set(runs.index):
            yield not_checkable(id, statement, published=round(gain, 1), reason=_NOT_RUN)
            continue
        both = runs.loc[pair]
        plain, adaptive = both["mean_periods"] / both["particles"]
        error = math.hypot(*both["mean_periods_error"] / both["mean_periods"])
        yield judged(
            id,
            statement + _particles(runs.reset_index(), name),
            published=round(gain, 1),
            reproduced=plain / adaptive,
            error=error * plain / adaptive,
            rule=f"within a factor of {_GAIN_FACTOR}, by the time integrated as published, per particle",
            if_not=in_our_set_up(
                "time integrated stands in for the authors' seconds, which their solver also sets"
            ),
            **all_above_zero(
                within_factor(plain / adaptive, gain, _GAIN_FACTOR, error),
                unless=""
                if both["mixed"].all()
                else in_our_set_up("with so few particles, a run has not mixed"),
            ),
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
    yield _rapid_change(tables["rapid_change"].set_index("set"))
    yield _sets_differ(tables["set_distances"])
    distances = tables["comparisons"]
    for name in _TRAJECTORY_SETS:
        yield _same(
            f"adaptive_three_species_{name}",
            f"Temporally adaptive SMC-EEM matches rejection on three species under {_words(name)}.",
            distances[distances["set"] == name],
            {"rejection", "adaptive_smc"},
            "ours",
        )


def _rapid_change(shares: pd.DataFrame) -> Claim:
    others = [Margin(row["share"] - 0.05, row["error"]) for _, row in shares.drop("set_4").iterrows()]
    return judged(
        "set_4_prevents_rapid_change",
        "On three species, set 4 prevents the rapid changes that the other sets allow (Figure 1).",
        published="under sets 1 to 3 only",
        reproduced=", ".join(f"{share:.1%} of {_words(name)}" for name, share in shares["share"].items()),
        error=None,
        rule="a per-capita rate passes the expert's limits in no member of set 4, and in over 5% of each "
        "other set",
        # One member that passes a limit settles it, so that margin has no error.
        **all_above_zero(Margin(-1 if shares.at["set_4", "share"] else 1, 0), *others),
    )


def _sets_differ(distances: pd.DataFrame) -> Claim:
    nearest = distances.loc[(distances["distance"] / distances["limit"]).idxmin()]
    return judged(
        "sets_change_parameters",
        "On three species, the choice of set changes the parameters' distributions (Figure S2).",
        published="they differ",
        reproduced=f"KS distance {nearest['distance']:.2f} between the nearest, "
        f"{_words(nearest['first'])} and {_words(nearest['second'])}, against a limit of "
        f"{nearest['limit']:.3f}",
        error=None,
        rule="between each two sets, some parameter's KS distance passes the limit for its effective sizes, "
        "at 1% over all",
        holds=nearest["distance"] > nearest["limit"],
        unsure=_blunt(distances["median_limit"].max()),
    )
