"""A user's table: its header found, its cells as text, and every error placed by line and column."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.storage.atomic import PathLike
from ecosemble.tables.cells import Row, clean, read_rows

_MINUS_SIGNS = str.maketrans("−–—‐‑－＋", "------+")
_MISSING = {"", "na", "n/a", "nan", "#n/a", "null", "none"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def name_key(name: str) -> str:
    """Two names are the same name if their keys are equal: case, spacing and R's dots do not count."""
    return " ".join(re.sub(r"(?<!\d)\.|\.(?!\d)|_", " ", clean(name)).casefold().split())


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    header_line: int
    separator: str

    def error(self, problem: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error to raise, at a cell, a row, a column of the header, or the file."""
        place = [str(self.path)]
        if row is not None or column is not None:
            line = self.header_line if row is None else self.lines[row]
            place.append(f"{'line' if self.separator else 'row'} {line}")
        if column is not None:
            place.append(f"column '{self.header[column]}'" if self.header[column] else f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {problem}")

    def symbol(self, row: int, column: int) -> str:
        """The cell without spaces or a spreadsheet's leading apostrophe, and with plain minus signs."""
        return self.rows[row][column].translate(_MINUS_SIGNS).replace(" ", "").removeprefix("'")

    def number(self, row: int, column: int) -> float:
        """The cell as a finite number, or NaN if it is blank or says NA."""
        text, shown = self.symbol(row, column), self.rows[row][column]
        if text.casefold() in _MISSING:
            return math.nan
        if _MAYBE_THOUSANDS.fullmatch(text) and ("," in text) != self._has_decimal_commas:
            raise self.error(
                f"'{shown}' could be a decimal or a number in the thousands. "
                "Use one decimal mark throughout, and no thousands separators.",
                row,
                column,
            )
        if _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.error(f"'{shown}' is not a number. Write a plain one, such as 0.25.", row, column)
        return float(text)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        cells = [self.symbol(i, j) for i in range(len(self.rows)) for j in range(len(self.header))]
        with_comma = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
        return any(self.separator == ";" or not _MAYBE_THOUSANDS.fullmatch(cell) for cell in with_comma)


def read_table(path: PathLike) -> Table:
    """Read CSV, TSV or xlsx. Titles above the header, comments, and empty rows and columns are left out."""
    file = Path(path)
    rows, separator = read_rows(file)
    rows = _from_header([row for row in rows if not _is_comment(row)])
    if len(rows) < 2:
        raise InputError(f"{file} holds no table. It needs a row of column names, and rows below that.")
    header, *body = rows
    if separator and header.cells[0] and all(len(row.cells) == len(header.cells) + 1 for row in body):
        # R leaves out the cell above the row names. A separator that merely ends each row is another matter.
        header = Row(header.line, ["", *header.cells]) if any(row.cells[-1] for row in body) else header
    for row in body:
        if _extent(row) > _extent(header):
            raise InputError(
                f"{file}, line {row.line}: '{row.cells[_extent(row) - 1]}' lies past the last named column. "
                "Name the column or remove the cell, and put quotes round any text that holds the separator."
            )
        if separator and len(row.cells) < _extent(header):
            raise InputError(
                f"{file}, line {row.line}: the row of '{row.cells[0]}' has {len(row.cells)} cell(s), "
                f"and the header has {_extent(header)}. Add the missing cells, or start a comment with '# '."
            )
    padded = [row.cells + [""] * _extent(header) for row in [header, *body]]
    used = [j for j in range(_extent(header)) if any(cells[j] for cells in padded)]
    names, *cells = ([row[j] for j in used] for row in padded)
    return Table(file, names, cells, [row.line for row in body], header.line, separator)


def _extent(row: Row) -> int:
    return max(j for j, cell in enumerate(row.cells, 1) if cell)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") or (row.cells[0].startswith("#") and _extent(row) == 1)


def _from_header(rows: list[Row]) -> list[Row]:
    """Drop the titles: leading rows that fill one cell, or that are much shorter than the rows below."""
    for index, row in enumerate(rows[:-1]):
        below = max(_extent(later) for later in rows[index + 1 : index + 6])
        alone = sum(map(bool, row.cells)) == 1
        if _extent(row) >= (below if alone else below - 1):
            return rows[index:]
    return []
