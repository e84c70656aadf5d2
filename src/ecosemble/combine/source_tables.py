"""Reading one source's tables: its outputs by year, and their covariance or replicate runs."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ecosemble.errors import InputError, suggestion
from ecosemble.io.frames import FrameTable
from ecosemble.io.table import Table, name_key
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.progress import log

_YEAR_NAMES, _RUN_NAMES = ("year", "years", "time"), ("run", "replicate")
_LAST_YEAR = 100_000
# No biomass has a logarithm this large, so such a table holds the biomasses themselves.
_LARGEST_LOG = 50
_SMALLEST_EIGENVALUE = 1e-10


@dataclass(frozen=True)
class Series:
    """A table's outputs as logarithms. With replicate runs, a year has several rows."""

    table: Table
    columns: list[int]
    years: Ints
    values: Floats

    @property
    def names(self) -> list[str]:
        return [self.table.header[column] for column in self.columns]


def find(name: str, names: Iterable[str]) -> int | None:
    return next((index for index, other in enumerate(names) if name_key(other) == name_key(name)), None)


def read_series(table: Table, take_logs: bool, runs: bool = False) -> Series:
    """The years are in the column of that name, or else in the first one that does not label runs."""
    keys = [name_key(name) for name in table.header]
    run_column = next((j for j, key in enumerate(keys) if key in _RUN_NAMES), None)
    if run_column is not None and not runs:
        raise table.error("this looks like replicate runs. Name the file under 'runs'.", column=run_column)
    others = [j for j in range(len(keys)) if j != run_column]
    year_column = next((j for j in others if keys[j] in _YEAR_NAMES), others[0] if others else 0)
    # The years may be in an index that was not read, and the first column may be a species.
    if isinstance(table, FrameTable) and table.index_hint and keys[year_column] not in _YEAR_NAMES:
        raise table.error("it has no column named 'year'.")
    # R and pandas write row numbers in a first column without a name.
    columns = [j for j in others if j != year_column and (j or keys[j]) and not _is_remarks(table, j)]
    if not columns:
        raise table.error("it needs a column of years, and a column for each species.")
    _check_names(table, columns)

    years = []
    seen: dict[tuple[int, str], int] = {}
    for row, cells in enumerate(table.rows):
        years.append(_year(table, row, year_column))
        run = "" if run_column is None else cells[run_column]
        if (earlier := seen.setdefault((years[-1], run), row)) != row:
            first = f"{'line' if table.separator else 'row'} {table.lines[earlier]}"
            raise table.error(
                f"the year {years[-1]} is repeated from {first}. Give each year one row, "
                "or for replicate runs add a column named 'run' and name the file under 'runs'.",
                row,
            )
    values = np.array([[_log(table, row, j, take_logs) for j in columns] for row in range(len(years))])
    for column in np.array(columns)[np.isnan(values).all(axis=0)]:
        raise table.error("this column holds no number. Fill it in or remove it.", column=column)
    return Series(table, columns, np.array(years), values)


def _is_remarks(table: Table, column: int) -> bool:
    """Whether the column has words and no digit. Mistyped numbers have digits, and are refused later."""
    if any(re.search(r"\d", cells[column]) for cells in table.rows):
        return False
    try:
        for row in range(len(table.rows)):
            table.number(row, column)
    except InputError:
        log.warning(table.error("this column holds words and no number, so it is left out.", column=column))
        return True
    return False


def _check_names(table: Table, columns: Sequence[int]) -> None:
    for index, column in enumerate(columns):
        if not table.header[column]:
            raise table.error("this column has no name. Name it after its species.", column=column)
        if find(table.header[column], [table.header[j] for j in columns]) != index:
            raise table.error("a second column has this name. Give each species one column.", column=column)


def _year(table: Table, row: int, column: int) -> int:
    year = table.number(row, column) if re.search(r"\d", table.rows[row][column]) else np.nan
    if not (year.is_integer() and abs(year) <= _LAST_YEAR):
        raise table.error(
            f"'{table.rows[row][column]}' is not a year. Give whole years, in the first column or in one "
            "named 'year', and remove any row of units or totals.",
            row,
            column,
        )
    return int(year)


def _log(table: Table, row: int, column: int, take_logs: bool) -> float:
    value = table.number(row, column)
    if take_logs and value <= 0:
        raise table.error(f"{value:g} has no logarithm. Give a positive value, or a blank.", row, column)
    if not take_logs and abs(value) > _LARGEST_LOG:
        raise table.error(
            f"{value:g} is too large for a logarithm. If the tables hold biomasses, set 'scale: natural'. "
            "For a missing value, leave the cell blank.",
            row,
            column,
        )
    return float(np.log(value)) if take_logs else value


def match_names(found: Sequence[str], series: Series, place: str) -> list[int]:
    """Where each of the series' outputs is among `found`, which must hold those names and no others."""
    for index, name in enumerate(found):
        if find(name, series.names) is None:
            hint = suggestion(name, series.names)
            raise InputError(f"{place}: '{name}' is not a column of {series.table.path}. {hint}")
        if find(name, found) != index:
            raise InputError(f"{place}: '{name}' is given twice. Remove one.")
    places = []
    for name in series.names:
        if (position := find(name, found)) is None:
            raise InputError(f"{place}: '{name}' is missing, and is a column of {series.table.path}. Add it.")
        places.append(position)
    return places


def read_covariance(table: Table, series: Series) -> Floats:
    """A square table with names in its first row and first column, in any order."""
    if len(table.rows) != len(table.header) - 1:
        raise table.error(
            f"a covariance must be square, and this has {len(table.rows)} rows and {len(table.header) - 1} "
            "columns after its first. Give the species' names in its first row and its first column, and "
            "remove any units, totals or remarks."
        )
    columns = [j + 1 for j in match_names(table.header[1:], series, f"{table.path}, first row")]
    rows = match_names([cells[0] for cells in table.rows], series, f"{table.path}, first column")
    matrix = np.array([[table.number(row, column) for column in columns] for row in rows])
    for i, j in np.argwhere(np.isnan(matrix)):
        raise table.error(
            "this cell is empty. Fill in the whole matrix, with 0 for none.", rows[i], columns[j]
        )
    for i in np.flatnonzero(np.diag(matrix) <= 0):
        raise table.error(
            "the covariance is not positive definite. Give a variance above 0.", rows[i], columns[i]
        )
    scale = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-6 * scale):
        raise table.error(
            f"this is {matrix[i, j]:g}, and its mirror image is {matrix[j, i]:g}. Make the matrix symmetric.",
            rows[i],
            columns[j],
        )
    if culprit := _first_dependent(matrix, series.names):
        raise table.error(
            f"the covariance is not positive definite: the correlations of '{culprit}' are too strong to be "
            "possible. Check its row, and write the matrix with more digits."
        )
    return (matrix + matrix.T) / 2


def pool_runs(runs: Sequence[Series]) -> tuple[Series, Floats]:
    """Each year's mean, and the covariance of the runs around it, pooled over the years."""
    first = runs[0]
    values = np.vstack([run.values[:, match_names(run.names, first, str(run.table.path))] for run in runs])
    years, which = np.unique(np.concatenate([run.years for run in runs]), return_inverse=True)
    yearly = [values[which == index] for index in range(len(years))]
    means = np.array([np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan) for rows in yearly])
    complete = [kept for rows in yearly if len(kept := rows[np.isfinite(rows).all(axis=1)]) > 1]
    if not complete:
        raise first.table.error(
            "no year has two complete runs, so their spread is unknown. Add runs, or name the file under "
            "'table' and give a 'covariance' or an 'sd'."
        )
    gaps = np.vstack([rows - rows.mean(axis=0) for rows in complete])
    matrix = gaps.T @ gaps / (len(gaps) - len(complete))
    if culprit := _first_dependent(matrix, first.names):
        raise first.table.error(
            f"the runs' covariance is not positive definite: '{culprit}' is the same in every run, or "
            "follows from the other columns. Add runs that differ, or give one 'table' with a 'covariance' "
            "or an 'sd'."
        )
    return Series(first.table, first.columns, years, means), matrix


def _first_dependent(matrix: Floats, names: Sequence[str]) -> str | None:
    """The first name with which the matrix stops being positive definite."""
    deviations = np.sqrt(np.diag(matrix))
    for size, name in enumerate(names, 1):
        if deviations[size - 1] < _SMALLEST_EIGENVALUE:
            return name
        correlation = matrix[:size, :size] / np.outer(deviations[:size], deviations[:size])
        if np.linalg.eigvalsh(correlation)[0] < _SMALLEST_EIGENVALUE:
            return name
    return None
