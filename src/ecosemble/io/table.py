"""A user's table: its header found, its cells as text, and every error placed by line and column."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.cells import clean, read_rows
from ecosemble.io.rows import Row, column_letters

_MINUS_SIGNS = str.maketrans("−–—‐‑－＋", "------+")
_MISSING = {"", "na", "n/a", "nan", "#n/a", "null", "none"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?")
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
    separator: str  # empty for a workbook
    columns: list[int]  # where each is in the file, whose empty columns are left out

    def error(self, problem: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error to raise, at a cell, a row, a column of the header, or the file."""
        place = [str(self.path)]
        if row is not None or column is not None:
            place.append(self.place(row))
        if column is not None:
            number = self.columns[column]
            unnamed = number + 1 if self.separator else column_letters(number)
            place.append(f"column '{self.header[column]}'" if self.header[column] else f"column {unnamed}")
        return InputError(f"{', '.join(place)}: {problem}")

    def place(self, row: int | None) -> str:
        """Where a row is in the file, or the header."""
        return f"{'line' if self.separator else 'row'} {self.header_line if row is None else self.lines[row]}"

    def columns_named(self, *names: str) -> list[int]:
        """The columns that have one of these names, alone or before a bracket such as a unit."""
        keys = [name_key(heading.split("(")[0].split("[")[0]) for heading in self.header]
        return [column for column, key in enumerate(keys) if key in names or key.removesuffix("s") in names]

    def symbol(self, row: int, column: int) -> str:
        """The cell without spaces or a spreadsheet's leading apostrophe, and with plain minus signs."""
        return self.rows[row][column].translate(_MINUS_SIGNS).replace(" ", "").removeprefix("'")

    def is_blank(self, row: int, column: int) -> bool:
        """Whether the cell is empty or says NA."""
        return self.symbol(row, column).casefold() in _MISSING

    def number(self, row: int, column: int) -> float:
        """The cell as a finite number, or NaN if it is blank or says NA."""
        text, shown = self.symbol(row, column), self.rows[row][column]
        if self.is_blank(row, column):
            return math.nan
        if _MAYBE_THOUSANDS.fullmatch(text):
            self._check_decimal_mark(row, column, "," if "," in text else ".")
        if _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.error(f"'{shown}' is not a number. Write a plain one, such as 0.25.", row, column)
        return float(text)

    def _check_decimal_mark(self, row: int, column: int, mark: str) -> None:
        """1.145 is a decimal only if no cell has a decimal comma. If some do, the rarer mark is at fault."""
        other = "." if mark == "," else ","
        counts, certain = self._decimal_marks
        # Where no cell settles it, a comma is a decimal mark only between semicolons.
        presumed = "," if self.separator == ";" and counts[","] else "."
        if set(certain or presumed) == {mark}:
            return
        cure = "Use one decimal mark throughout, and no thousands separators."
        if other in certain and counts[other] < counts[mark]:
            i, j = certain[other]
            raise self.error(f"'{self.rows[i][j]}' has another decimal mark than most numbers. {cure}", i, j)
        shown = self.rows[row][column]
        raise self.error(f"'{shown}' could be a decimal or a number in the thousands. {cure}", row, column)

    @cached_property
    def _decimal_marks(self) -> tuple[Counter[str], dict[str, tuple[int, int]]]:
        """How many cells have each mark, and the first in which it cannot be a thousands separator."""
        counts: Counter[str] = Counter()
        certain: dict[str, tuple[int, int]] = {}
        for cell in product(range(len(self.rows)), range(len(self.header))):
            if decimal := _DECIMAL.fullmatch(self.symbol(*cell)):
                counts[decimal[1]] += 1
                if not _MAYBE_THOUSANDS.fullmatch(decimal[0]):
                    certain.setdefault(decimal[1], cell)
        return counts, certain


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
    width = _extent(header) + _ends_with_row_names(header, body, separator)
    _check_widths(file, header, body, separator, width)
    padded = [row.cells + [""] * width for row in [header, *body]]
    used = [j for j in range(width) if any(cells[j] for cells in padded)]
    names, *cells = ([row[j] for j in used] for row in padded)
    return Table(file, names, cells, [row.line for row in body], header.line, separator, used)


def _ends_with_row_names(header: Row, body: list[Row], separator: str) -> bool:
    """Whether an empty corner ends the header, over a column that tells every row from the others."""
    last = _extent(header)
    if len(body) < 2 or (separator and len(header.cells) == last) or not header.cells[0]:
        return False
    return len({row.cells[last] for row in body if _extent(row) == last + 1}) == len(body)


def _check_widths(file: Path, header: Row, body: list[Row], separator: str, width: int) -> None:
    widths = {len(row.cells) for row in body}
    if separator and len(body) > 2 and len(widths) == 1 and min(widths) < width:
        raise InputError(
            f"{file}, line {header.line}: the header has {width} cells, and every row has {min(widths)}. "
            "Remove the extra name, or put quotes round one that holds the separator."
        )
    for row in body:
        if (last := _extent(row) - 1) >= width:
            place = f"line {row.line}" if separator else f"cell {column_letters(last)}{row.line}"
            quotes = ", and put quotes round any text that holds the separator" if separator else ""
            raise InputError(
                f"{file}, {place}: '{row.cells[last]}' lies past the last named column. "
                f"Name the column or remove the cell{quotes}."
            )
        if separator and len(row.cells) < width:
            raise InputError(
                f"{file}, line {row.line}: the row of '{row.cells[0][:40]}' has {len(row.cells)} cell(s), "
                f"and the header has {width}. Add the missing cells, close any open quote, or start a "
                "comment with '# '."
            )


def _extent(row: Row) -> int:
    return max(j for j, cell in enumerate(row.cells, 1) if cell)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") or (row.cells[0].startswith("#") and _extent(row) == 1)


def _from_header(rows: list[Row]) -> list[Row]:
    """Drop the titles: leading rows that fill one cell, or that are much shorter than the rows below."""
    for index, row in enumerate(rows[:-1]):
        following = rows[index + 1 : index + 7]
        # A column with one cell in all of these rows may be a stray, and is no sign of the table's width.
        used = Counter(j for later in following for j, cell in enumerate(later.cells, 1) if cell)
        below = max((j for j, count in used.items() if count > 1), default=max(used))
        if _extent(row) == below if sum(map(bool, row.cells)) == 1 else _extent(row) >= below - 1:
            return rows[index:]
    return []
