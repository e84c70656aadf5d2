"""A field sheet as it is kept: long or wide, with extra columns and rows, as a list of measurements."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import InputError
from ecosemble.io.layout import Layout, column_of, name_and_bracket, rows_where
from ecosemble.io.sheet_columns import (
    NOTE_NAMES,
    Namer,
    column_of_names,
    column_of_values,
    species_of_columns,
    species_of_rows,
)
from ecosemble.io.table import Table
from ecosemble.io.times import time_columns, times_in


class Sheet(NamedTuple):
    """The arrays have an entry for each cell that may hold a measurement, blank ones too."""

    table: Table  # of the rows that are read
    names: list[str]  # of the species in it
    units: list[str]  # of each, where a bracket in its heading gives one
    species: NDArray[np.int64]  # among the names
    times: NDArray[np.float64]
    values: NDArray[np.float64]  # NaN for a blank
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    origin: datetime | None  # if the times were dates, they are days since this
    unused: list[int]  # the columns that nothing was read from
    names_column: int | None = None  # of a long sheet
    time_heading: str = ""

    def error(self, problem: str, entry: int) -> InputError:
        return self.table.error(problem, int(self.rows[entry]), int(self.columns[entry]))

    def labels(self, columns: Sequence[int]) -> list[str]:
        """What these columns say of each entry, such as its plot."""
        of_rows = [", ".join(cells[column] for column in columns) for cells in self.table.rows]
        return [of_rows[row] for row in self.rows]

    def repeats(self, columns: Sequence[int] = ()) -> tuple[int, int, list[str]] | None:
        """Two entries of one species at one time that these columns do not tell apart, if there are any.

        Also the unused columns in which they differ. A pair that has such columns is preferred.
        """
        first: dict[tuple[int, float, str], int] = {}
        found, cells = None, self.table.rows
        others = [j for j in self.unused if j not in columns and self.table.header[j]]
        others = [j for j in others if j not in self.table.columns_named(*NOTE_NAMES)]
        keys = zip(self.species.tolist(), self.times.tolist(), self.labels(columns), strict=True)
        for entry, key in enumerate(keys):
            if not math.isnan(self.values[entry]) and (earlier := first.setdefault(key, entry)) != entry:
                one, other = cells[self.rows[earlier]], cells[self.rows[entry]]
                if differing := [self.table.header[j] for j in others if one[j] != other[j]]:
                    return earlier, entry, differing
                found = found or (earlier, entry, differing)
        return found


def read_sheet(
    table: Table,
    layout: Layout,
    species: Sequence[str] | None = None,
    labels: Sequence[int] = (),
    *,
    wide: bool = False,
) -> Sheet:
    """With `species`, every name is one of those. `labels` are columns that the caller reads, as of plots.

    With `wide`, no column is taken for one of names unless the layout says so.
    """
    table = rows_where(table, layout.where, layout.key("where"))
    namer = Namer(layout, species)
    free = [j for j in range(len(table.header)) if j not in labels]
    timed = [column_of(table, name, layout.key("time")) for name in layout.time] or time_columns(
        table, [j for j in free if not (species and namer.known(table.header[j]))], layout.key("time")
    )
    free = [j for j in free if j not in timed]
    times, origin = times_in(table, timed)
    names_column = None if wide and not layout.species else column_of_names(table, layout, namer, free)
    if names_column is None:
        named = species_of_columns(table, layout, namer, free)
        used, count = list(named), len(table.rows)
        rows, columns = np.arange(count).repeat(len(used)), np.tile(used, count)
        of_entries = list(named.values()) * count
        units = {name: name_and_bracket(table.header[j])[1] for j, name in named.items()}
        namer.check_used(table, table.header)
    else:
        used = [names_column, column_of_values(table, layout, [j for j in free if j != names_column])]
        rows, columns = np.arange(len(table.rows)), np.full(len(table.rows), used[1])
        of_entries = species_of_rows(table, namer, names_column)
        units = dict.fromkeys(of_entries, name_and_bracket(table.header[used[1]])[1])
        namer.check_used(table, {cells[names_column] for cells in table.rows}, bool(layout.where))
    values = np.array([table.number(*cell) for cell in zip(rows.tolist(), columns.tolist(), strict=True)])
    for row in rows[np.isnan(times[rows]) & ~np.isnan(values)][:1].tolist():
        raise table.error("this row has no time. Add it, or remove the row.", row, timed[0])
    numbers = {name: number for number, name in enumerate(units)}
    which = np.array([numbers[name] for name in of_entries], np.int64)
    unused = [j for j in free if j not in used]
    return Sheet(
        table,
        list(units),
        list(units.values()),
        which,
        times[rows],
        values,
        rows,
        columns,
        origin,
        unused,
        names_column,
        table.header[timed[0]],
    )
