"""The ciliates' tasks that learn from series. Each fit is a study, as a user would write it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import OURS, baselines, scored
from ecosemble.evidence.series.history import forecastable
from ecosemble.evidence.series.records import Records
from ecosemble.io.atomic import PathLike
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.validation import jars as experiment
from ecosemble.papers.validation.from_signs import score_signs
from ecosemble.papers.validation.jars import NAMES, OFFSET, SETTLED_DAYS, Effects, logged, no_change, presence
from ecosemble.papers.validation.tasks import LAST_SIX, ONE_COMMUNITY, OTHER_COMMUNITIES, RIDGE, SIGNS
from ecosemble.progress import progress_bar
from ecosemble.study.predictions import Predictor, values_table
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

# The jars run down, which competition alone cannot do. So a node that was not measured joins the ciliates:
# food that they eat, or waste that they make and that harms them. On the tuning temperatures food forecast
# the effects best, and waste the last samples. Each has its effect on the ciliates, and theirs on it.
FOOD, WASTE = ("Food", 1, -1), ("Waste", -1, 1)
_PENALTY = 1.0  # of ridge regression. Its error on the tuning temperatures barely depends on this


class Effort(NamedTuple):
    size: int
    seed: int
    threads: int | None
    max_evaluations: int


class Fit(NamedTuple):
    predictor: Predictor
    jars: pd.DataFrame
    r_hat: float
    records: Records  # with any that are held out


def forecast_task(
    path: PathLike, degrees: int, task: str, settings: dict[str, Any], seed: int, threads: int | None
) -> dict[str, pd.DataFrame]:
    """`task` is `signs`, `last_six`, `one_community` or `fold_<number>`."""
    jars, sizes = experiment.read_jars(path, degrees, settings["communities"]), settings["sizes"]
    effort = Effort(
        sizes.get(task, sizes["jars"]),
        derived_seed(seed, degrees, task),
        threads,
        settings["max_evaluations"],
    )
    if task == SIGNS:
        name, table = (
            SIGNS,
            score_signs(experiment.effects_in(jars), effort.size, effort.seed, threads).assign(r_hat=1.0),
        )
    elif task == LAST_SIX:
        name, table = LAST_SIX, score_last_six(jars, effort)
    elif task == ONE_COMMUNITY:
        name, table = ONE_COMMUNITY, score_each_community(jars, effort)
    else:
        communities = sorted(jars["community"].unique())
        folds = generator(seed, "folds", degrees).permutation(len(communities)) % settings["folds"]
        held_out = [
            one
            for one, fold in zip(communities, folds, strict=True)
            if fold == int(task.removeprefix("fold_"))
        ]
        name, table = OTHER_COMMUNITIES, score_fold(jars, held_out, effort)
    # A community is one cluster at every temperature.
    return {name: table.assign(temperature=degrees, cluster=table["community"])}


def fit(
    jars: pd.DataFrame, hidden: tuple[str, int, int] | None, effort: Effort, hold_out: int | None = None
) -> Fit:
    names = [name for name in NAMES if name in set(jars["species"])]
    signs = -np.ones((len(names) + bool(hidden),) * 2, int)
    if hidden:
        signs[:-1, -1], signs[-1, :-1] = hidden[1:]
    settings = {
        "network": Network([*names, *(hidden or ())[:1]], signs),
        "known": {"series": {"table": jars.drop(columns="community"), "site": "jar", "detection": OFFSET}},
        "priors": {"other_food": [*names, *(hidden or ())[:1]]},
        "time_unit": "days",
        "size": effort.size,
        "seed": effort.seed,
        "max_evaluations": max(effort.max_evaluations, 2 * effort.size + 1000),
    }
    study = read_study(settings, hold_out)
    assert study.series is not None
    ensemble = sample_candidate(study, study.candidates[0], effort.threads)
    predictor = Predictor(study.candidates[0].problem, ensemble, 1, effort.threads)
    return Fit(predictor, jars, ensemble.diagnostics.largest_rhat, study.series.records)


def score_last_six(jars: pd.DataFrame, effort: Effort) -> pd.DataFrame:
    """All the jars are fitted together, on their first 13 samples."""
    origin = experiment.LAST_SIX_FROM
    predictor, _, r_hat, records = fit(jars, WASTE, effort, origin)
    values = values_table(records, predictor.members.network.species).assign(observed=logged(records.values))
    values["community"] = values["site"].map(
        dict(zip(jars["jar"].astype(str), jars["community"], strict=True))
    )
    wanted = forecastable(records, origin)
    later, draws = values.iloc[wanted], logged(predictor.later_values(records, origin, wanted))
    simple = baselines(values[values["time"] < origin], later, np.log(OFFSET))
    return pd.concat([scored(later, OURS, draws), *simple], ignore_index=True).assign(r_hat=r_hat)


def score_fold(jars: pd.DataFrame, held_out: list[str], effort: Effort) -> pd.DataFrame:
    """The effects whose community without the species is held out. Both sides of each are predicted."""
    effects = experiment.effects_in(jars)
    rows = effects.table[effects.table["without"].isin(held_out)]
    fitted = fit(jars[~jars["community"].isin(held_out)], FOOD, effort)
    draws = _effects_of(fitted, rows, jars, effort.seed)
    ridge = _ridge(effects, rows, held_out)
    return pd.concat([scored(rows, OURS, draws), scored(rows, RIDGE, ridge), no_change(rows)]).assign(
        r_hat=fitted.r_hat
    )


def score_each_community(jars: pd.DataFrame, effort: Effort) -> pd.DataFrame:
    """Each community's own two or three jars forecast the absences from it."""
    parts, groups = [], experiment.effects_in(jars).table.groupby("community")
    with progress_bar("Communities", len(groups), "fits") as bar:
        for community, rows in groups:
            own = effort._replace(seed=derived_seed(effort.seed, str(community)))
            fitted = fit(jars[jars["community"] == community], None, own)
            ours = scored(rows, OURS, _effects_of(fitted, rows, jars, own.seed))
            parts += [table.assign(r_hat=fitted.r_hat) for table in (ours, no_change(rows))]
            bar.update()
    return pd.concat(parts, ignore_index=True)


def _effects_of(fitted: Fit, rows: pd.DataFrame, jars: pd.DataFrame, seed: int) -> Floats:
    """Members × rows. Of `jars`, only the number in each community is used."""
    counts, names = jars.groupby("community")["jar"].nunique(), fitted.predictor.members.network.species
    means = {
        community: np.mean(
            [
                _settled(fitted, community, derived_seed(seed, community, jar))
                for jar in range(counts[community])
            ],
            axis=0,
        )
        for community in {*rows["community"], *rows["without"]}
    }
    pairs = zip(rows["without"], rows["community"], rows["species"], strict=True)
    found = [(means[without] - means[whole])[:, names.index(name)] for without, whole, name in pairs]
    return np.reshape(found, (len(rows), len(fitted.predictor.parameters))).T


def _settled(fitted: Fit, community: str, seed: int) -> Floats:
    """Members × species: the mean log biomass that would be measured in one new jar.

    It starts as the fitted jars did on their first day, by a regression on the number of species.
    """
    predictor, rng = fitted.predictor, generator(seed)
    names, members, day = (
        predictor.members.network.species,
        len(predictor.parameters),
        fitted.jars["day"].min(),
    )
    start = np.exp(rng.standard_normal((members, len(names)))) * ~np.isin(names, NAMES)
    first = fitted.jars[fitted.jars["day"] == day]
    for name in community.split():
        own = first[first["species"] == name]
        richness, levels = (
            np.log(own["community"].str.count(" ").to_numpy() + 1),
            logged(own["biomass"].to_numpy()),
        )
        slope = np.polyfit(richness, levels, 1)[0] if np.ptp(richness) else 0.0
        rest = levels - slope * (richness - np.log(len(community.split())))
        start[:, names.index(name)] = np.exp(rng.normal(rest.mean(), rest.std(), members))
    paths = predictor.followed(start, SETTLED_DAYS - day, [], seed)
    species = np.tile(np.arange(len(names)), len(SETTLED_DAYS))
    return (
        logged(predictor.measured(paths.reshape(members, -1), species, rng)).reshape(paths.shape).mean(axis=1)
    )


def _ridge(effects: Effects, rows: pd.DataFrame, held_out: list[str]) -> Floats:
    """Each species' mean log biomass, regressed on who is present. One row of point forecasts."""
    slopes = {}
    for name, means in effects.means.drop(held_out, level="community").groupby("species"):
        design = presence(list(means.index.get_level_values("community")))
        design -= design.mean(axis=0)
        slopes[name] = np.linalg.solve(
            design.T @ design + _PENALTY * np.eye(len(NAMES)), design.T @ means.to_numpy()
        )
    return np.array(
        [
            [
                -slopes[name][NAMES.index(absent)]
                for name, absent in zip(rows["species"], rows["absent"], strict=True)
            ]
        ]
    )
