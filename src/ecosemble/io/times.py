"""A column of times: plain numbers, or dates in the forms that people and spreadsheets write."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ecosemble.io.table import Table, name_key
from ecosemble.progress import log

TIME_NAMES = ("time", "t", "date", "year", "month", "week", "day", "hour")

_CLOCK = r"(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)Z?)?"
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*(?:[eE][+-]?\d+)?")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_CLOCK}")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)(?:[-/.](\d\d?){_CLOCK})?")
# Six or eight digits are read as a date only if they begin with a year from 1600 to 2199.
_COMPACT = re.compile(r"(1[6-9]\d\d|2[01]\d\d)([01]\d)([0-3]\d)?()(?:\.0+)?")
_MONTH_BY_NAME = ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "%b %Y", "%B %Y")
_LABEL = re.compile(r"id$|\b(plot|site|station|jar|run|replicate|sample|transect)")
_CURE = "Write dates as 2024-01-26, or times as plain numbers."
# A spreadsheet counts days from here. A column of dates that has lost its format holds those counts.
_SERIAL_ORIGIN, _SERIALS = datetime(1899, 12, 30), (10_000, 80_000)


class Times(NamedTuple):
    values: NDArray[np.float64]  # of each row; NaN for a blank
    origin: datetime | None  # for dates. The values are then days since it


def time_columns(table: Table, free: Sequence[int], key: str = "time") -> list[int]:
    """Among the `free` columns: one of times, or those of the year, the month and perhaps the day."""
    named = {name: [j for j in table.columns_named(name) if j in free] for name in TIME_NAMES}
    hours = named.pop("hour")  # beside another time, it is the hour of the day
    found = sorted(column for columns in named.values() for column in columns) or hours
    if len(named["year"]) == len(named["month"]) == 1 and not named["date"]:
        parts = [*named["year"], *named["month"], *named["day"][:1]]
        if len(parts) == len(found):
            return parts
    found = found or _likely_times(table, free, key)
    dated = [j for j in found if holds_dates(table, j)]
    if len(found) > 1 and len(dated) == 1:
        log.info(f"{table.path}: the times are read from the dates in '{table.header[dated[0]]}'.")
        return dated
    if len(found) > 1:
        problem = f"a second column gives times, besides '{table.header[found[0]]}'. Choose one with {key}."
        raise table.error(problem, column=found[1])
    if not found and (0 not in free or _numbers_the_rows(table)):
        raise table.error(f"no column gives the times. Head one 'time', or name it with {key}.")
    return found or [0]


def _likely_times(table: Table, free: Sequence[int], key: str) -> list[int]:
    """Where no heading is plainly one of times. 'Soak time' must not oust a first column such as 'yr'."""
    found = [j for j in free if re.search(r"date|time|\b(year|day|week)", name_key(table.header[j]))]
    dated = [j for j in free if holds_dates(table, j)]
    if dated and not (0 in found and _NUMBER.fullmatch(table.rows[0][0])):
        return [j for j in dated if j in found] or dated[:1]
    first = name_key(table.header[0])
    if 0 in free and first and not _LABEL.search(first) and _NUMBER.fullmatch(table.rows[0][0]):
        if others := [table.header[j] for j in found if j]:
            log.warning(
                f"{table.path}: the times are read from the first column, '{table.header[0]}', and not from "
                f"'{others[0]}'. To choose, use {key}."
            )
        return [0]
    return found


def holds_dates(table: Table, column: int) -> bool:
    return any(_is_date(cells[column]) for cells in table.rows[:20])


def _is_date(text: str) -> bool:
    return not _NUMBER.fullmatch(text) and bool(_YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text))


def _numbers_the_rows(table: Table) -> bool:
    """As the unnamed first column that R and pandas write does, unless it holds years or dates."""
    first = table.rows[0][0]
    return not table.header[0] and not (_is_date(first) or re.fullmatch(r"(1[6-9]|2\d)\d\d", first))


def times_in(table: Table, columns: Sequence[int]) -> Times:
    """From one column, or from those of the year, the month and perhaps the day."""
    if len(columns) == 1:
        return read_times(table, columns[0])
    rows = [row for row in range(len(table.rows)) if not all(table.is_blank(row, j) for j in columns)]
    return _since_first(table, rows, [_date_from_parts(table, row, columns) for row in rows])


def _date_from_parts(table: Table, row: int, columns: Sequence[int]) -> datetime:
    year, month, day = [table.symbol(row, j).removesuffix(".0") for j in columns] + ["1"] * (3 - len(columns))
    for form in ("%Y %m %d", "%Y %b %d", "%Y %B %d"):
        with suppress(ValueError):
            return datetime.strptime(f"{year} {month} {day}", form)
    headings, cells = (", ".join(line[j] for j in columns) for line in (table.header, table.rows[row]))
    problem = f"'{cells}' in {headings} is not a date. Give the year in four digits, and then the month."
    raise table.error(problem, row)


def _since_first(table: Table, rows: list[int], dates: list[datetime]) -> Times:
    values, origin = np.full(len(table.rows), np.nan), min(dates, default=None)
    values[rows] = [(date - (origin or date)).total_seconds() / 86_400 for date in dates]
    return Times(values, origin)


def read_times(table: Table, column: int) -> Times:
    rows = [row for row in range(len(table.rows)) if not table.is_blank(row, column)]
    texts, values = [table.symbol(row, column) for row in rows], np.full(len(table.rows), np.nan)
    numbers = [bool(_NUMBER.fullmatch(text)) for text in texts]
    compact = sum(bool(_COMPACT.fullmatch(text)) for text in texts)
    # The majority of cells decides between numbers and dates, so that an error names the cell that differs.
    if 2 * (sum(numbers) - compact) >= len(rows) or _counts_units(table.header[column], numbers):
        values[rows] = [table.number(row, column) for row in rows]
        serial = "date" in name_key(table.header[column]) and all(
            _SERIALS[0] < value < _SERIALS[1] for value in values[rows]
        )
        return Times(values, _SERIAL_ORIGIN if rows and serial else None)
    day_first = _day_comes_first(table, rows, column)
    return _since_first(table, rows, [_date(table, row, column, day_first) for row in rows])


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
