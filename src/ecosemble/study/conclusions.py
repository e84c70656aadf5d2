"""The plain sentences with which a study's page opens.

The words for chances are the IPCC's: very likely is 90% or more, and likely is two in three or more.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.events.action import Action
from ecosemble.network.names import joined
from ecosemble.study.folder import NO_ACTION
from ecosemble.study.numbers import chance, rough_change
from ecosemble.study.plan import Study

VERY_LIKELY, LIKELY = 0.9, 2 / 3
SLIGHT = 0.01  # a species barely changes if the central 95% of its changes lie within this share
DISAGREEMENT = 0.25  # in the chance of a decline, between two priors or models

_MOST_NAMED = 5
_UNDECIDED = ("open", "disputed", "likely rises", "likely falls")
_LEAST_SWING = 0.1  # in the chance of a decline, for a link to be worth measuring


class Conclusions(NamedTuple):
    """Of one action."""

    sentences: list[str]
    verdicts: pd.DataFrame  # a row per species, those that matter most first


def conclude(study: Study, action: Action, outcomes: pd.DataFrame) -> Conclusions:
    """`outcomes` holds that action's rows, with each candidate's title in the column `candidate`."""
    sized = not study.at_new_equilibrium(action)
    verdicts = verdicts_of(outcomes, sized)
    verdicts["goal"] = verdicts.index.isin([study.network.species[i] for i in study.goals])
    verdicts = verdicts.sort_values(["goal", "size"], ascending=False, kind="stable")
    if outcomes["compared"].min() == 0:
        return Conclusions(
            ["Under some prior or model, no member could be followed to the horizon."], verdicts
        )
    sentences = [
        f"It {word} {does}."
        for word in ("very likely", "likely")
        if (does := _raises_and_lowers(verdicts, word, sized and word == "very likely"))
    ]
    if verdicts["verdict"].isin(["set", "slight"]).all():
        sentences.append("It barely changes the other species.")
    sentences += _newcomers(outcomes) + _extinctions(outcomes)
    if len(open_ := verdicts[verdicts["verdict"] == "open"]):
        sentences.append(f"It stays open what happens to {_some(list(open_.index))}.")
    disputed = verdicts[verdicts["verdict"] == "disputed"].sort_values(["goal", "spread"], ascending=False)
    if len(disputed):
        rows = outcomes[outcomes["species"] == disputed.index[0]]
        each = joined([f"{chance(row.chance_of_decline)} ({row.candidate})" for row in rows.itertuples()])
        sentences.append(
            f"The {what_differs(study)} decides the answer for {_some(list(disputed.index))}. The chance of "
            f"a decline in {disputed.index[0]} is {each}."
        )
    return Conclusions(sentences, verdicts)


def verdicts_of(outcomes: pd.DataFrame, sized: bool) -> pd.DataFrame:
    """A conclusion is only as firm as under the candidate that supports it least."""
    groups = outcomes.groupby("species", sort=False)
    least, most = groups.min(numeric_only=True), groups.max(numeric_only=True)
    role, spread = groups["role"].first(), most["chance_of_decline"] - least["chance_of_decline"]
    slight = (least["low_change"] > -SLIGHT) & (most["high_change"] < SLIGHT) & sized
    rules = {
        "set": role.isin(["eradicated", "held", "introduced"]),
        "slight": slight | (least["chance_of_no_change"] >= VERY_LIKELY),
        "very likely rises": least["chance_of_rise"] >= VERY_LIKELY,
        "very likely falls": least["chance_of_decline"] >= VERY_LIKELY,
        "disputed": spread >= DISAGREEMENT,
        "likely rises": least["chance_of_rise"] >= LIKELY,
        "likely falls": least["chance_of_decline"] >= LIKELY,
    }
    ends = np.log1p(outcomes[["low_change", "median_change", "high_change"]].clip(-0.999, 999)).abs()
    size = (ends["median_change"] + 0.1 * ends.max(axis=1)).groupby(outcomes["species"], sort=False).max()
    return pd.DataFrame(
        {
            "verdict": np.select(list(rules.values()), list(rules), "open"),
            "size": size.fillna(0),
            "spread": spread,
            "least": least["median_change"],
            "most": most["median_change"],
        }
    )


def what_differs(study: Study) -> str:
    labels = pd.DataFrame([one.labels for one in study.candidates]).nunique()
    return "choice of " + " or ".join(name for name in ("prior", "model") if labels[name] > 1)


def _raises_and_lowers(verdicts: pd.DataFrame, word: str, sized: bool) -> str:
    parts = []
    for verb, way in (("raises", "rises"), ("lowers", "falls")):
        chosen = verdicts[verdicts["verdict"] == f"{word} {way}"]
        sizes = [
            " to ".join(dict.fromkeys(map(rough_change, ends)))
            for ends in chosen[["least", "most"]].to_numpy()
        ]
        names = [
            f"{name} ({size})" if sized else name for name, size in zip(chosen.index, sizes, strict=True)
        ]
        parts += [f"{verb} {_some(names)}"] * bool(names)
    return ", and ".join(parts)


def _some(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED + 1:
        return joined(names)
    return joined([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} others"])


def _span(chances: pd.Series) -> str:
    return " to ".join(dict.fromkeys([chance(chances.min()), chance(chances.max())]))


def _newcomers(outcomes: pd.DataFrame) -> list[str]:
    return [
        f"{name}, taken to be absent today, ends above the number released in "
        f"{_span(rows['chance_of_rise'])} of the models."
        for name, rows in outcomes[outcomes["role"] == "introduced"].groupby("species", sort=False)
    ]


def _extinctions(outcomes: pd.DataFrame) -> list[str]:
    chances = outcomes[outcomes["role"] != "eradicated"].groupby("species")["chance_of_extinction"]
    at_risk = chances.max().sort_values(ascending=False).loc[lambda most: most >= SLIGHT].index
    risks = [f"{name} ({_span(chances.get_group(name))})" for name in at_risk]
    return [f"It risks the loss of {_some(risks)}."] * bool(risks)


def best_choice(study: Study, choices: pd.DataFrame) -> str:
    if choices.empty:
        return ""
    aims = joined(
        [f"{'more' if way > 0 else 'less'} {study.network.species[i]}" for i, way in study.goals.items()]
    )
    first = choices[choices["rank"] == 1]
    named = first["action"].map(lambda name: "doing nothing" if name == NO_ACTION else f"“{name}”")
    winners = named.groupby(first["candidate"], sort=False).agg(lambda names: joined(list(names)))
    if winners.nunique() > 1:
        each = joined([f"{names} ({candidate})" for candidate, names in winners.items()])
        return f"For {aims}, the best action depends on the {what_differs(study)}: {each}."
    if named.nunique() > 1:
        return f"For {aims}, {winners.iloc[0]} tie for first place."
    share = _span(first["chance_best"])
    return f"For {aims}, {winners.iloc[0]} ranks first. It is the best choice in {share} of the models."


def next_measurement(rankings: pd.DataFrame, concluded: dict[str, Conclusions]) -> str:
    """The link that decides most of what is undecided, and of the species that matter if any is among it."""
    verdicts = pd.concat({name: one.verdicts for name, one in concluded.items()}, names=["action", "species"])
    if not verdicts["verdict"].isin(_UNDECIDED).any():
        return ""
    rows = rankings.join(verdicts, on=["action", "species"])
    rows["swing"] = (rows["decline_if_weak"] - rows["decline_if_strong"]).abs()
    unsure = rows["verdict"].isin(_UNDECIDED) & (rows["swing"] >= _LEAST_SWING)
    if not unsure.any():
        return "No one measurement would settle much of what is open."
    rows = rows[unsure & rows["goal"]] if (unsure & rows["goal"]).any() else rows[unsure]
    source, to = rows.groupby(["from", "to"])["swing"].sum().idxmax()
    row = rows[(rows["from"] == source) & (rows["to"] == to)].nlargest(1, "swing").iloc[0]
    link = f"how strongly {to} limits itself" if source == to else f"how strongly {source} affects {to}"
    return (
        f"The thing to measure next is {link}. After “{row['action']}”, the chance of a decline in "
        f"{row['species']} is {chance(row['decline_if_weak'])} if that is weak, and "
        f"{chance(row['decline_if_strong'])} if it is strong."
    )
