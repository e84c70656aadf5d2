"""A study's results as files: the tables, the figures, and the page that holds them all."""

import base64
import math
from pathlib import Path
from typing import Any

import pandas as pd

from ecosemble.actions.choices import LARGEST_FACTOR
from ecosemble.dynamics.press import SMALL_PRESS
from ecosemble.dynamics.schedule import NEGLIGIBLE
from ecosemble.events.action import Action
from ecosemble.figures.aside import drawn_aside
from ecosemble.figures.network import network_figure
from ecosemble.figures.study import action_figure
from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import write_table
from ecosemble.io.yaml_files import as_yaml
from ecosemble.network.words import in_words
from ecosemble.pages.render import render_page
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.diagnostics import LEAST_ESS, RHAT_LIMIT
from ecosemble.study import conclusions, numbers
from ecosemble.study.cautions import cautions
from ecosemble.study.folder import (
    NO_ACTION,
    PAGE,
    SCORE_TABLES,
    figure_paths,
    figures_in,
    stale_tables,
    table_path,
)
from ecosemble.study.outcomes import LEAST_SHARE_KEPT
from ecosemble.study.plan import Study
from ecosemble.study.series_page import series_section, trusted

Tables = dict[str, pd.DataFrame]
Row = dict[str, Any]

_LINKS_TO_MEASURE = 5
_LOST_SHARE_TO_WARN = 0.01
_LARGEST_DOWNLOAD = 5 * 10**6
# A table of more species than the first number opens with the second, and folds the rest away.
_LONGEST_TABLE, _ROWS_BEFORE_FOLD = 35, 20


def write_results(study: Study, tables: Tables, folder: Path, threads: int | None = 1) -> Path:
    """The old page is removed first and the new one written last, so a page always matches its tables."""
    page = folder / PAGE
    for stale in [page, *figures_in(folder), *stale_tables(folder)]:
        stale.unlink(missing_ok=True)
    for name, table in tables.items():
        write_table(table, table_path(folder, name))
    scores = {name: tables[name] for name in SCORE_TABLES if name in tables}
    shown = {name: _with_candidates(study, table) for name, table in tables.items() if name not in scores}
    believed = trusted(shown)
    concluded = {
        action.name: conclusions.conclude(study, action, _of(action, believed["outcomes"]))
        for action in study.actions
    }
    web, *figures = _draw(study, shown, folder, threads)
    warnings = [f"{row.candidate}: {row.warning}" for row in shown["diagnostics"].itertuples() if row.warning]
    for warning in (lost := _losses(study, shown["outcomes"])):
        log.warning(warning)
    links = shown["links"]
    render_page(
        "study.html",
        page,
        study=study,
        series=study.series and series_section(study, study.series, shown, scores, folder),
        warnings=warnings + lost + cautions(study),
        best=conclusions.best_choice(study, believed["choices"]),
        measure=conclusions.next_measurement(believed["rankings"], concluded) if concluded else "",
        differs=conclusions.what_differs(study),
        choices=_grouped(shown["choices"], ["action"]),
        actions=[
            _action_section(study, action, shown, concluded[action.name], png)
            for action, png in zip(study.actions, figures, strict=True)
        ],
        overview=_overview(study, shown["outcomes"], concluded),
        compared=_compared(study, shown["outcomes"]),
        uncertain=_grouped(links[links["prior_presence"] < 1], ["from", "to"]),
        populations=_folded(_grouped(_populations(shown["forecasts"]), ["species"])),
        web=web,
        web_words=in_words(study.network),
        diagnostics=shown["diagnostics"].to_dict("records"),
        limits={
            "rhat": RHAT_LIMIT,
            "ess": LEAST_ESS,
            "negligible": NEGLIGIBLE,
            "press": SMALL_PRESS,
            "factor": LARGEST_FACTOR,
        },
        downloads={name: _download(table_path(folder, name)) for name in tables},
        written=as_yaml(_printable(study.settings)),
        chance=numbers.chance,
        change=numbers.change,
        amount=numbers.amount,
        factor=lambda logarithm: numbers.change(math.expm1(logarithm)),
    )
    return page


def _with_candidates(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    titles = {tuple(one.labels.values()): one.title for one in study.candidates}
    return table.assign(candidate=[titles[pair] for pair in zip(table["model"], table["prior"], strict=True)])


def _of(action: Action, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["action"] == action.name]


def _draw(study: Study, tables: Tables, folder: Path, threads: int | None) -> list[Path]:
    web, *figures = paths = figure_paths(folder, study)
    links = tables["links"][["from", "to", "effect", "prior_presence"]].drop_duplicates()
    with (
        drawn_aside(lambda: save_figure(network_figure(study.network), links, web), threads),
        progress_bar("Figures", len(figures), "figures") as bar,
    ):
        for action, png in zip(study.actions, figures, strict=True):
            bands = _of(action, tables["forecasts"]).query("measure == 'relative'")
            roles = dict(_of(action, tables["outcomes"])[["species", "role"]].to_numpy())
            goals = [study.network.species[i] for i in study.goals]
            figure = action_figure(bands, roles, goals, action.name, study.time_unit, study.note)
            save_figure(figure, bands.drop(columns="candidate"), png)
            bar.update()
    return paths


def _action_section(
    study: Study, action: Action, tables: Tables, concluded: conclusions.Conclusions, png: Path
) -> Row:
    rankings = _of(action, tables["rankings"])
    deciders = {
        (row["candidate"], row["species"]): row for row in rankings.query("rank == 1").to_dict("records")
    }
    groups = {group[0]["species"]: group for group in _grouped(_of(action, tables["outcomes"]), ["species"])}
    for row in (row for group in groups.values() for row in group):
        row["decider"] = deciders.get((row["candidate"], row["species"]))
    return {
        "name": action.name,
        "words": action.words,
        "sentences": concluded.sentences,
        "long_run": study.at_new_equilibrium(action),
        "introduces": action.introduced.any(),
        "png": png,
        "rows": _folded([groups[name] for name in concluded.verdicts.index]),
        "measure": _to_measure(rankings),
    }


def _folded(rows: list[Any]) -> list[list[Any]]:
    return [rows] if len(rows) <= _LONGEST_TABLE else [rows[:_ROWS_BEFORE_FOLD], rows[_ROWS_BEFORE_FOLD:]]


def _to_measure(rankings: pd.DataFrame) -> list[dict[str, Any]]:
    """The links with the largest shares, summed over the species and the models."""
    totals = rankings.groupby(["from", "to"])["share"].sum().nlargest(_LINKS_TO_MEASURE)
    by_link = rankings.sort_values("share", ascending=False).groupby(["from", "to"])
    return [
        {"from": source, "to": to, "outcomes": by_link.get_group((source, to)).head(3).to_dict("records")}
        for source, to in totals.index
    ]


def _overview(
    study: Study, outcomes: pd.DataFrame, concluded: dict[str, conclusions.Conclusions]
) -> list[list[Row]]:
    """For each species, its outcome under each action and candidate."""
    if not concluded:
        return []
    found = {(row["species"], row["action"], row["candidate"]): row for row in outcomes.to_dict("records")}
    verdicts = pd.concat([one.verdicts for one in concluded.values()]).groupby(level=0, sort=False)
    order = verdicts[["goal", "size"]].max().sort_values(["goal", "size"], ascending=False, kind="stable")
    rows = [
        {
            "species": name,
            "actions": [
                {
                    "disputed": one.verdicts["verdict"].get(name) == "disputed",
                    "cells": (cells := [found.get((name, action, each.title)) for each in study.candidates]),
                    "weighted": sum(row.get("weight", 0) * row["chance_of_decline"] for row in cells if row),
                }
                for action, one in concluded.items()
            ],
        }
        for name in order.index
    ]
    return _folded(rows)


def _compared(study: Study, outcomes: pd.DataFrame) -> list[int]:
    counts = {(row.action, row.candidate): row.compared for row in outcomes.itertuples()}
    return [counts[action.name, one.title] for action in study.actions for one in study.candidates]


def _populations(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Each species today, and in the columns that end in `_later` at the horizon with no action."""
    left = forecasts[forecasts["action"] == NO_ACTION]
    today, later = (left[left["time"] == time] for time in left["time"].agg(["min", "max"]))
    return today.merge(later, on=["candidate", "species"], suffixes=("", "_later"))


def _grouped(table: pd.DataFrame, keys: list[str]) -> list[list[dict[str, Any]]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in table.to_dict("records"):
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return list(groups.values())


def _losses(study: Study, outcomes: pd.DataFrame) -> list[str]:
    return [
        f"{row.action}, in {row.candidate}: {row.exploded:,} models grew without limit"
        + (f", and {row.failed:,} could not be followed" if row.failed else "")
        + f". The results are those of {row.compared:,} others, so a chance may be off by up to "
        f"{100 * (1 - row.compared / study.size):.1f} points. "
        + (
            "So few are left that this action is judged apart from the others, and is not ranked. "
            if row.exploded + row.failed > (1 - LEAST_SHARE_KEPT) * study.size
            else ""
        )
        + (
            "Species that help each other cause this, and more crowding makes it rarer."
            if row.prior == "balanced"
            else "The series does not rule that out. Self-limitation in the network makes it rarer."
            if study.series
            else "Stronger self-limitation makes this rarer, and so does priors: {kind: balanced}."
        )
        for row in outcomes.drop_duplicates(["candidate", "action"]).itertuples()
        if row.exploded + row.failed > _LOST_SHARE_TO_WARN * row.compared
    ]


def _download(path: Path) -> str | None:
    if path.stat().st_size > _LARGEST_DOWNLOAD:
        return None
    return f"data:text/csv;charset=utf-8;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    if callable(value):
        return getattr(value, "__name__", "a function")
    return value if isinstance(value, str | float | int | None) else f"a {type(value).__name__}"
