"""A data frame as a user's table, so that it passes the same checks as a file."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.cells import clean
from ecosemble.io.table import Table, read_table

TableLike: TypeAlias = PathLike | pd.DataFrame


@dataclass(frozen=True)
class FrameTable(Table):
    """Its `path` is only a name for messages, and its `lines` are the rows' numbers as pandas prints them."""

    index_hint: str = ""  # for an index that was left out, and may have been meant as a column

    def error(self, problem: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [str(self.path)]
        if row is not None:
            place.append(f"row {self.lines[row]}")
        if column is not None:
            place.append(f"column '{self.header[column]}'" if self.header[column] else "the unnamed column")
        return InputError(f"{', '.join(place)}: {problem}{self.index_hint if row is None else ''}")


def table_from(source: TableLike, name: str) -> Table:
    """The table in a file or a data frame. Messages call a data frame `name`."""
    if isinstance(source, pd.DataFrame):
        return table_of(source, name)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"{name} is of type {type(source).__name__}. Give a file's path or a data frame.")
    return read_table(source)


def table_of(frame: pd.DataFrame, name: str) -> Table:
    """The index comes first among the columns, unless it merely numbers the rows: unnamed whole numbers."""
    if frame.columns.nlevels > 1:
        raise InputError(f"{name} has several levels of column names. Give each column one name.")
    numbered = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index.dtype)
    columns = [*([] if numbered else _index_columns(frame)), *frame.items()]
    texts = [[_text(title), *map(_text, values.array)] for title, values in columns]
    used = [j for j, cells in enumerate(texts) if any(cells)]
    header, *body = ([texts[j][i] for j in used] for i in range(len(frame) + 1))
    numbers = frame.index.tolist() if numbered else list(range(len(frame)))
    filled = [i for i, cells in enumerate(body) if any(cells)]
    if not filled:
        raise InputError(f"{name} is empty. It needs named columns, and at least one row.")
    hint = " Its index has no name, so it is not read. If it holds data, name it with rename_axis()."
    hint = hint if numbers != list(range(len(frame))) else ""
    rows, lines = [body[i] for i in filled], [numbers[i] for i in filled]
    return FrameTable(Path(name), header, rows, lines, 0, "", used, hint)


def _index_columns(frame: pd.DataFrame) -> list[tuple[Any, pd.Index]]:
    """Each level of the index, but for one that a column repeats."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    return [
        (level.name, level)
        for level in levels
        if not any(title == level.name and level.equals(pd.Index(values)) for title, values in frame.items())
    ]


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    return clean(str(value))
