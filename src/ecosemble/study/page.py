"""A study's results as files: the tables, the figures, and the page that holds them all."""

import base64
import math
from pathlib import Path
from typing import Any

import pandas as pd

from ecosemble.dynamics.schedule import NEGLIGIBLE
from ecosemble.events.action import Action
from ecosemble.figures.network import network_figure
from ecosemble.figures.study import action_figure
from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import write_table
from ecosemble.io.yaml_files import as_yaml
from ecosemble.network.words import in_words
from ecosemble.pages.render import render_page
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.diagnostics import LEAST_ESS, RHAT_LIMIT
from ecosemble.study.folder import NO_ACTION, PAGE, figure_paths, figures_in, table_path
from ecosemble.study.plan import Study

Tables = dict[str, pd.DataFrame]

_LINKS_TO_MEASURE = 5
_LOST_SHARE_TO_WARN = 0.01
_LARGEST_DOWNLOAD = 5 * 10**6


def write_results(study: Study, tables: Tables, folder: Path) -> Path:
    """The old page is removed first and the new one written last, so a page always matches its tables."""
    page, (web, *figures) = folder / PAGE, figure_paths(folder, study)
    for stale in [page, *figures_in(folder)]:
        stale.unlink(missing_ok=True)
    for name, table in tables.items():
        write_table(table, table_path(folder, name))
    links = tables["links"]
    save_figure(
        network_figure(study.network),
        links[["from", "to", "effect", "prior_presence"]].drop_duplicates(),
        web,
    )
    actions = []
    with progress_bar("Figures", len(figures), "figures") as bar:
        for action, png in zip(study.actions, figures, strict=True):
            actions.append(_action_section(study, action, tables, png))
            bar.update()
    warnings = [f"{row.model}: {row.warning}" for row in tables["diagnostics"].itertuples() if row.warning]
    for warning in (lost := _losses(study, tables["outcomes"])):
        log.warning(warning)
    counts = {(row.action, row.model): row.compared for row in tables["outcomes"].itertuples()}
    render_page(
        "study.html",
        page,
        study=study,
        warnings=warnings + lost,
        actions=actions,
        overview=_overview(study, tables["outcomes"]),
        compared=[counts[action.name, one.title] for action in study.actions for one in study.candidates],
        uncertain=_grouped(links[links["prior_presence"] < 1], ["from", "to"]),
        populations=_grouped(_populations(tables["forecasts"]), ["species"]),
        web=web,
        web_words=in_words(study.network),
        diagnostics=tables["diagnostics"].to_dict("records"),
        limits={"rhat": RHAT_LIMIT, "ess": LEAST_ESS, "negligible": NEGLIGIBLE},
        downloads={name: _download(table_path(folder, name)) for name in tables},
        written=as_yaml(_printable(study.settings)),
        chance=_chance,
        change=_change,
        amount=lambda value: f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}",
    )
    return page


def _action_section(study: Study, action: Action, tables: Tables, png: Path) -> dict[str, Any]:
    outcomes, rankings, bands = (
        tables[name][tables[name]["action"] == action.name] for name in ("outcomes", "rankings", "forecasts")
    )
    bands, roles = bands[bands["measure"] == "relative"], dict(outcomes[["species", "role"]].to_numpy())
    save_figure(action_figure(bands, roles, action.name, study.time_unit, study.note), bands, png)
    first = rankings[rankings["rank"] == 1]
    deciders = {(row["model"], row["species"]): row for row in first.to_dict("records")}
    rows = _grouped(outcomes, ["species"])
    for row in (row for group in rows for row in group):
        row["decider"] = deciders.get((row["model"], row["species"]))
    return {
        "name": action.name,
        "words": action.words,
        "png": png,
        "rows": rows,
        "measure": _to_measure(rankings),
    }


def _to_measure(rankings: pd.DataFrame) -> list[dict[str, Any]]:
    """The links with the largest shares, summed over the species and the models."""
    totals = rankings.groupby(["from", "to"])["share"].sum().nlargest(_LINKS_TO_MEASURE)
    by_link = rankings.sort_values("share", ascending=False).groupby(["from", "to"])
    return [
        {"from": source, "to": to, "outcomes": by_link.get_group((source, to)).head(3).to_dict("records")}
        for source, to in totals.index
    ]


def _overview(study: Study, outcomes: pd.DataFrame) -> list[tuple[str, list[dict[str, Any] | None]]]:
    """For each species, its outcome under each action and model."""
    found = {(row["species"], row["action"], row["model"]): row for row in outcomes.to_dict("records")}
    columns = [(action.name, one.title) for action in study.actions for one in study.candidates]
    rows = [(name, [found.get((name, *column)) for column in columns]) for name in study.network.species]
    return [row for row in rows if any(row[1])]


def _populations(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Each species today, and in the columns that end in `_later` at the horizon with no action."""
    left = forecasts[forecasts["action"] == NO_ACTION]
    today, later = (left[left["time"] == time] for time in left["time"].agg(["min", "max"]))
    return today.merge(later, on=["model", "species"], suffixes=("", "_later"))


def _grouped(table: pd.DataFrame, keys: list[str]) -> list[list[dict[str, Any]]]:
    return [group.to_dict("records") for _, group in table.groupby(keys, sort=False)]


def _losses(study: Study, outcomes: pd.DataFrame) -> list[str]:
    return [
        f"{row.action}, in {row.model}: {row.exploded:,} models grew without limit"
        + (f", and {row.failed:,} could not be followed" if row.failed else "")
        + f". The results are those of the other {row.compared:,}, so a chance may be off by up to "
        f"{100 * (1 - row.compared / study.size):.1f} points. Stronger self-limitation makes this rarer, and "
        "the Bimler-Baker model prevents it."
        for row in outcomes.drop_duplicates(["model", "action"]).itertuples()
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
    return getattr(value, "__name__", "a function") if callable(value) else value


def _chance(value: float, error: float | None = None) -> str:
    """A chance is shown as 0% or 100% only if no member says otherwise."""
    if math.isnan(value):
        return "–"
    if 0 < value < 0.0005 or 0.9995 < value < 1:
        return "< 0.1%" if value < 0.5 else "> 99.9%"
    if value in (0, 1) or error is None:
        return f"{100 * value:.0f}%" if value in (0, 1) or 0.01 < value < 0.99 else f"{100 * value:.1f}%"
    return f"{100 * value:.1f} ± {max(100 * error, 0.1):.1f}%"


def _change(value: float, error: float = 0.0) -> str:
    """A rise beyond threefold reads better as a factor."""
    if math.isnan(value):
        return "–"
    if value == 0:
        return "none"
    if value >= 2:
        if value > 10**6:
            return "× over a million"
        decimals = 1 if value < 30 else 0
        return f"× {1 + value:,.{decimals}f}" + (
            f" ± {max(error, 10**-decimals):,.{decimals}f}" if error else ""
        )
    decimals = 2 if abs(value) < 0.01 else 1
    spread = f" ± {max(100 * error, 10**-decimals):.{decimals}f}" if error else ""
    return f"{100 * value:+.{decimals}f}{spread}%".replace("-", "−")
