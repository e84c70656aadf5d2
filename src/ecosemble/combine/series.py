"""From a field sheet to outputs by year: one series for each simulator, driver and replicate run in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

import numpy as np
import pandas as pd

from ecosemble.errors import InputError
from ecosemble.io.frames import FrameTable
from ecosemble.io.layout import Layout, rows_where
from ecosemble.io.sheets import Sheet, read_sheet
from ecosemble.io.table import Table, name_key
from ecosemble.io.times import holds_dates
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.progress import log

_YEAR_NAMES, _RUN_NAMES = ("year", "years", "time"), ("run", "replicate")
_LAST_YEAR = 100_000
# No biomass has a logarithm this large, so such a table holds the biomasses themselves.
_LARGEST_LOG = 50
_NOT_A_YEAR = (
    "is not a year. Give whole years or dates, in the first column or in one named 'year' or with time, and "
    "remove any row of units or totals."
)


@dataclass(frozen=True)
class Series:
    """Outputs on the modelled scale. With replicate runs, a year has several rows."""

    table: Table
    names: list[str]
    places: list[tuple[int | None, int]]  # each output's column, and in a long table its first row
    years: Ints
    values: Floats

    def error(self, problem: str, output: int) -> InputError:
        return self.table.error(problem, *self.places[output])

    def filled(self) -> Self:
        """Without the outputs that hold no number."""
        kept = np.flatnonzero(np.isfinite(self.values).any(axis=0))
        names, places = [self.names[j] for j in kept], [self.places[j] for j in kept]
        return replace(self, names=names, places=places, values=self.values[:, kept])


def read_series(
    table: Table,
    scale: str,
    layout: Layout | None = None,
    labels: Sequence[int] = (),
    *,
    runs: bool = False,
    prefer_wide: bool = False,
) -> dict[tuple[str, ...], Series]:
    """By what the columns `labels` say. With `prefer_wide`, a table with a row for each year is wide."""
    layout = layout or Layout()
    chosen = rows_where(table, layout.where)
    named = [j for j, name in enumerate(table.header) if name_key(name) in _RUN_NAMES and j not in labels]
    run = named[:1]
    if run and not runs and not layout.where and len({cells[run[0]] for cells in table.rows}) > 1:
        raise table.error("this looks like replicate runs. Name the file under 'runs'.", column=run[0])
    if not layout.time:
        timed = _time_columns(chosen, [j for j in range(len(table.header)) if j not in (*labels, *run)])
        layout = replace(layout, time=[table.header[j] for j in timed])
        once = len({tuple(cells[j] for j in (*timed, *run)) for cells in chosen.rows}) == len(chosen.rows)
        prefer_wide = prefer_wide and bool(timed) and once
    sheet = read_sheet(table, layout, None, [*labels, *run], wide=prefer_wide)
    told_apart = [*labels, *run] if runs else labels
    _check_repeats(sheet, told_apart)

    entries = pd.DataFrame({"year": _years(sheet), "species": sheet.species, "value": sheet.values})
    entries["group"] = _groups(sheet, labels)
    entries["run"] = sheet.labels(run if runs else ())
    yearly = _yearly(sheet, entries[entries["year"].notna()].astype({"year": int}))
    yearly["value"] = _modelled(sheet, yearly, scale)
    found = {}
    for group, rows in yearly.groupby("group", sort=False):
        wide = rows.pivot(index=["year", "run"], columns="species", values="value")
        wide = wide.reindex(columns=range(len(sheet.names)))
        years = wide.index.get_level_values("year").to_numpy()
        key = tuple(str(group).split("\n")) if labels else ()
        found[key] = Series(sheet.table, sheet.names, _places(sheet), years, wide.to_numpy(float))
    return found


def _time_columns(table: Table, free: list[int]) -> list[int]:
    """Years come before any other sign of time. Empty where the sheet's own rules should choose."""
    named = [j for j in free if name_key(table.header[j]) in _YEAR_NAMES]
    dated = [j for j in free if holds_dates(table, j) or j in table.columns_named("date", "year")]
    if table.columns_named("month") or (not named and dated):
        return []
    # The years may be in an index that was not read, and the first column may be a species.
    if isinstance(table, FrameTable) and table.index_hint and not named:
        raise table.error("it has no column named 'year'.")
    if len(free) < 2:
        raise table.error("it needs a column of years, and a column for each species.")
    column = (named or free)[0]
    for row, cells in enumerate(table.rows):
        if not re.search(r"\d", cells[column]):
            raise table.error(f"'{cells[column]}' {_NOT_A_YEAR}", row, column)
    return [column]


def _years(sheet: Sheet) -> Floats:
    timed = np.isfinite(sheet.times)
    if sheet.origin is not None:
        years = sheet.times.copy()
        years[timed] = [(sheet.origin + timedelta(days)).year for days in sheet.times[timed]]
        return years
    for entry in np.flatnonzero(
        timed & ((sheet.times != sheet.times.round()) | (abs(sheet.times) > _LAST_YEAR))
    ):
        raise sheet.table.error(f"'{sheet.times[entry]:.10g}' {_NOT_A_YEAR}", int(sheet.rows[entry]))
    return sheet.times


def _check_repeats(sheet: Sheet, labels: Sequence[int]) -> None:
    if repeat := sheet.repeats(labels):
        earlier, entry, differing = repeat
        time = "the date" if sheet.origin else f"the year {sheet.times[entry]:.10g}"
        cure = (
            f"The rows differ in {', '.join(differing)}. Keep one kind with where, or name the column of "
            "simulators with simulator and that of drivers with driver."
            if differing
            else "Give each year one row, or keep one kind of row with where."
        )
        raise sheet.table.error(
            f"{time} is repeated from {_place(sheet, earlier)}. {cure} For replicate runs, head a column "
            "'run' and name the file under 'runs'.",
            int(sheet.rows[entry]),
        )


def _place(sheet: Sheet, entry: int) -> str:
    return sheet.table.place(int(sheet.rows[entry]))


def _groups(sheet: Sheet, labels: Sequence[int]) -> list[str]:
    """Each entry's labels as they were first spelt, on a line each. No cell holds a line break."""
    spellings: dict[tuple[int, str], str] = {}
    groups = []
    for row, cells in enumerate(sheet.table.rows):
        for column in labels:
            if not cells[column]:
                raise sheet.table.error("this row has no name here. Add it, or remove the row.", row, column)
        groups.append("\n".join(spellings.setdefault((j, name_key(cells[j])), cells[j]) for j in labels))
    return [groups[row] for row in sheet.rows]


def _yearly(sheet: Sheet, entries: pd.DataFrame) -> pd.DataFrame:
    """Each year's mean, with the entry of its lowest value to place an error."""
    ordered = entries.reset_index(names="entry").sort_values("value", kind="stable")
    yearly = ordered.groupby(["group", "run", "species", "year"], as_index=False).agg(
        value=("value", "mean"), count=("value", "count"), entry=("entry", "first")
    )
    counts = yearly.loc[yearly["count"] > 0, "count"]
    if counts.max() > 1:
        each = f"{counts.min()} to {counts.max()}" if counts.nunique() > 1 else counts.max()
        log.warning(
            f"{sheet.table.path}: the time step is a year, so each calendar year's {each} values are "
            "averaged. To use one season alone, choose its rows with where."
        )
    return yearly.sort_values("entry")


def _modelled(sheet: Sheet, yearly: pd.DataFrame, scale: str) -> Floats:
    values, entries = yearly["value"].to_numpy(float), yearly["entry"].to_numpy()
    if scale == "natural":
        for row in np.flatnonzero((values <= 0) | (sheet.values[entries] < 0)):
            raise sheet.error(
                f"{sheet.values[entries[row]]:g} has no logarithm. Give a positive value or a blank, or set "
                "'scale: linear'.",
                entries[row],
            )
        return np.log(values)
    for row in np.flatnonzero(abs(values) > _LARGEST_LOG) if scale != "linear" else ():
        raise sheet.error(
            f"{values[row]:g} is too large for a logarithm. If the tables hold biomasses, set "
            "'scale: natural'. For a missing value, leave the cell blank.",
            entries[row],
        )
    return values


def _places(sheet: Sheet) -> list[tuple[int | None, int]]:
    firsts = np.unique(sheet.species, return_index=True)[1]
    if sheet.names_column is None:
        return [(None, int(column)) for column in sheet.columns[firsts]]
    return [(int(row), sheet.names_column) for row in sheet.rows[firsts]]
