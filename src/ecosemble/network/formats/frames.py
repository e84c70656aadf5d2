"""A pandas data frame, as the table that its CSV file would be."""

import math
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from ecosemble.errors import InputError
from ecosemble.io.cells import clean
from ecosemble.io.table import Table


@dataclass(frozen=True)
class _Frame(Table):
    def place(self, row: int | None) -> str:
        return "its header" if row is None else f"the row at position {row}"


def cell_text(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        # 1.0 is how a column with a blank in it holds a 1.
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else clean(str(value))


def table_of_frame(frame: Any, title: Path) -> Table:
    """An index of whole numbers only counts the rows, unless the columns have the same numbers."""
    if frame.empty:
        raise InputError(f"{title} is empty. Give it a row for each link, or for each species.")
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    header = [cell_text(name) for name in frame.columns]
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [
        ["0" if value == 0 and value is not False else cell_text(value) for value in row] for row in values
    ]
    if frame.index.dtype.kind not in "iu" or set(frame.index) == set(frame.columns):
        corner = " \\ ".join(cell_text(axis.name) for axis in frame.axes).rstrip(" \\")
        header = [corner, *header]
        rows = [[cell_text(name), *row] for name, row in zip(frame.index, rows, strict=True)]
    return _Frame(title, header, rows, list(range(len(rows))), 0, ",", list(range(len(header))))
