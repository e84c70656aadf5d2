"""A column of times: plain numbers, or dates in the forms that people and spreadsheets write."""

import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ecosemble.io.table import Table

_CLOCK = r"(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)Z?)?"
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*(?:[eE][+-]?\d+)?")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_CLOCK}")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)(?:[-/.](\d\d?){_CLOCK})?")
# Six or eight digits are read as a date only if they begin with a year from 1600 to 2199.
_COMPACT = re.compile(r"(1[6-9]\d\d|2[01]\d\d)([01]\d)([0-3]\d)?()(?:\.0+)?")
_MONTH_BY_NAME = ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "%b %Y", "%B %Y")
_CURE = "Write dates as 2024-01-26, or times as plain numbers."


class Times(NamedTuple):
    values: NDArray[np.float64]  # of each row; NaN for a blank
    origin: datetime | None  # for dates, the earliest. The values are then days since it


def read_times(table: Table, column: int) -> Times:
    rows = [row for row in range(len(table.rows)) if not table.is_blank(row, column)]
    texts, values = [table.symbol(row, column) for row in rows], np.full(len(table.rows), np.nan)
    numbers = [bool(_NUMBER.fullmatch(text)) for text in texts]
    compact = sum(bool(_COMPACT.fullmatch(text)) for text in texts)
    # The majority of cells decides between numbers and dates, so that an error names the cell that differs.
    if 2 * (sum(numbers) - compact) >= len(rows) or _counts_units(table.header[column], numbers):
        values[rows] = [table.number(row, column) for row in rows]
        return Times(values, None)
    day_first = _day_comes_first(table, rows, column)
    dates = [_date(table, row, column, day_first) for row in rows]
    origin = min(dates)
    values[rows] = [(date - origin).total_seconds() / 86_400 for date in dates]
    return Times(values, origin)


def _counts_units(heading: str, numbers: list[bool]) -> bool:
    """A heading such as 'time (s)' says that even 20240126 is a plain number."""
    return all(numbers) and bool(re.search(r"[(\[] *(s|sec|min|h|hour|second|minute)s? *[)\]]", heading))


def _day_comes_first(table: Table, rows: list[int], column: int) -> bool:
    found = {row: parts for row in rows if (parts := _YEAR_LAST.fullmatch(table.rows[row][column]))}
    days_first, months_first = (sum(int(parts[place]) > 12 for parts in found.values()) for place in (1, 2))
    for row, parts in found.items():
        if days_first == months_first and int(parts[1]) != int(parts[2]):
            problem = f"the day and the month of '{parts[0]}' could be either way round. {_CURE}"
            raise table.error(problem, row, column)
    return days_first >= months_first


def _date(table: Table, row: int, column: int, day_first: bool) -> datetime:
    text = table.rows[row][column].removeprefix("'")
    with suppress(ValueError):
        if parts := _COMPACT.fullmatch(text) or (not _NUMBER.fullmatch(text) and _YEAR_FIRST.fullmatch(text)):
            year, month, day, clock = parts.groups()
        elif parts := _YEAR_LAST.fullmatch(text):
            first, second, year, clock = parts.groups()
            day, month = (first, second) if day_first else (second, first)
        else:
            return _by_name(text)
        iso = f"{year}-{month:0>2}-{day or 1:0>2} {clock or '00:00'}"
        return pd.to_datetime(iso, format="ISO8601").to_pydatetime(warn=False)
    raise table.error(f"'{text}' is not a date. {_CURE}", row, column)


def _by_name(text: str) -> datetime:
    for form in _MONTH_BY_NAME:
        with suppress(ValueError):
            return datetime.strptime(text, form)
    raise ValueError(text)
