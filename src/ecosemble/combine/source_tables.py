"""The errors of a source: its covariance from a table, or from the spread of its replicate runs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ecosemble.combine.series import Series
from ecosemble.errors import InputError, suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.numerics.kernels import Floats

_SMALLEST_EIGENVALUE = 1e-10


def find(name: str, names: Iterable[str]) -> int | None:
    return next((index for index, other in enumerate(names) if name_key(other) == name_key(name)), None)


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


def pool_runs(runs: Sequence[Series], before: float = math.inf) -> tuple[Series, Floats]:
    """Each year's mean, and the covariance of the runs around it, pooled over the years before `before`."""
    first = runs[0]
    values = np.vstack([run.values[:, match_names(run.names, first, str(run.table.path))] for run in runs])
    years, which = np.unique(np.concatenate([run.years for run in runs]), return_inverse=True)
    yearly = [values[which == index] for index in range(len(years))]
    means = np.array([np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan) for rows in yearly])
    early = yearly[: np.searchsorted(years, before)]
    complete = [kept for rows in early if len(kept := rows[np.isfinite(rows).all(axis=1)]) > 1]
    if not complete:
        raise first.table.error(
            "no year has two complete runs, so their spread is unknown. Add runs, or name the file under "
            "'table'."
        )
    gaps = np.vstack([rows - rows.mean(axis=0) for rows in complete])
    matrix = gaps.T @ gaps / (len(gaps) - len(complete))
    if culprit := _first_dependent(matrix, first.names):
        raise first.table.error(
            f"the runs' covariance is not positive definite: '{culprit}' is the same in every run, or "
            "follows from the other columns. Add runs that differ, or give one 'table'."
        )
    return replace(first, years=years, values=means), matrix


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
