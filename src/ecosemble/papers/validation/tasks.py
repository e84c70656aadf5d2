"""The tasks, and their scores. Each task's table is of held-out forecasts, as in analysis/scores.py."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import MEAN, OURS, RANDOM_WALK, mean_with_clustered_error
from ecosemble.io.atomic import PathLike
from ecosemble.io.table_file import load_tables
from ecosemble.papers.validation.jars import NO_CHANGE, UNTOUCHED

SIGNS, ONE_COMMUNITY, OTHER_COMMUNITIES, LAST_SIX = "signs", "one_community", "other_communities", "last_six"
PORTAL, NORTH_SEA = "portal", "north_sea"
RIDGE, CONTROLS, ECOENSEMBLE, WITHOUT_ERROR = "ridge", "controls", "ecoensemble", "without_error"

TASKS = {
    SIGNS: "Ciliates: an absence, from signs",
    ONE_COMMUNITY: "Ciliates: an absence, from the one community",
    OTHER_COMMUNITIES: "Ciliates: an absence, from the other communities",
    LAST_SIX: "Ciliates: the last six samples",
    PORTAL: "Portal: the return of kangaroo rats",
    NORTH_SEA: "North Sea: 2008 to 2017",
}
METHODS = {
    OURS: "ecosemble",
    WITHOUT_ERROR: "ecosemble, without the jars' error",
    ECOENSEMBLE: "EcoEnsemble's model",
    NO_CHANGE: "no change",
    RIDGE: "ridge regression",
    RANDOM_WALK: "random walk",
    MEAN: "mean of the past",
    CONTROLS: "mean of the control plots",
    "simulators_mean": "simulators' plain mean",
}

Tasks = dict[str, pd.DataFrame]


def read_tasks(paths: Iterable[PathLike]) -> Tasks:
    parts: dict[str, list[pd.DataFrame]] = {}
    for path in paths:
        for name, table in load_tables(path).items():
            parts.setdefault(name, []).append(table)
    return {
        name: pd.concat([table for table in tables if len(table)], ignore_index=True)
        for name, tables in parts.items()
    }


def untouched(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the temperatures on which nothing was tuned."""
    return table[table["temperature"].isin(UNTOUCHED)]


def score_table(tasks: Tasks) -> pd.DataFrame:
    """The ciliates' tuning temperatures have rows of their own. Errors are clustered."""
    rows = []
    for task in filter(tasks.__contains__, TASKS):
        table = tasks[task]
        tuned = (
            ~table["temperature"].isin(UNTOUCHED) if "temperature" in table else np.zeros(len(table), bool)
        )
        for was_tuned, part in table.groupby(np.asarray(tuned)):
            degrees = (
                ", ".join(map(str, sorted(part["temperature"].unique()))) if "temperature" in part else ""
            )
            title = TASKS[task] + (
                f" ({degrees} °C{', used in tuning' if was_tuned else ''})" if degrees else ""
            )
            for method in filter(set(part["method"]).__contains__, METHODS):
                own = part[part["method"] == method]
                score, error = mean_with_clustered_error(own["crps"].to_numpy(), list(own["cluster"]))
                coverage = own["covered"].mean() if (own["low"] < own["high"]).any() else np.nan
                r_hat = own["r_hat"].max() if method in (OURS, ECOENSEMBLE) and task != SIGNS else np.nan
                rows.append(
                    (
                        title,
                        METHODS[method],
                        len(own),
                        score,
                        error,
                        absolute_errors(own).mean(),
                        coverage,
                        r_hat,
                    )
                )
    columns = [
        "task",
        "forecast",
        "count",
        "crps",
        "crps_error",
        "error_of_median",
        "coverage",
        "largest_r_hat",
    ]
    return pd.DataFrame(rows, columns=columns)


def absolute_errors(table: pd.DataFrame) -> pd.Series:
    return (table["median"] - table["observed"]).abs()
