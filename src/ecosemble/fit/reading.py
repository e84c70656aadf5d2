"""Reading biomass over time: a column for each guild, or the three columns time, guild and biomass."""

import math
from collections import Counter
from functools import lru_cache

import numpy as np

from ecosemble.errors import suggestion
from ecosemble.fit.observations import Observations
from ecosemble.io.frames import TableLike, table_from
from ecosemble.io.table import Table, name_key
from ecosemble.io.times import read_times
from ecosemble.network.food_web import FoodWeb
from ecosemble.progress import log

LEAST_TIMES = 3

# A guild's number, and the row and column of one of its cells.
_Cell = tuple[int, int, int]


def read_biomass(source: TableLike, web: FoodWeb) -> Observations:
    """Blank cells are gaps. Rows may come in any order, and rows at one time are replicates."""
    table = table_from(source, "biomass")
    numbers = _numbers(web.guilds)
    others = [column for column, heading in enumerate(table.header) if name_key(heading) not in numbers]
    time_column = _time_column(table, others)
    guild_columns = [
        column for column in table.columns_named("guild", "species", "taxon") if column in others
    ]
    cells = (
        _long(table, web, guild_columns[0], time_column) if guild_columns else _wide(table, web, time_column)
    )
    for guild in sorted(set(range(web.size)) - {cell[0] for cell in cells}):
        raise table.error(
            f"'{web.guilds[guild]}' is in the feeding links but not here. "
            "If it was not measured, add it and leave its biomass blank."
        )

    times, origin = read_times(table, time_column)
    if origin:
        log.info(f"{table.path}: the dates are read as days since {origin:%Y-%m-%d}, so rates are per day.")
    rows: dict[tuple[float, int], np.ndarray] = {}
    repeats: Counter[tuple[float, int]] = Counter()
    for guild, row, column in cells:
        value = table.number(row, column)
        if value < 0:
            raise table.error(
                f"a biomass of {table.rows[row][column]} is negative. "
                "Write 0 for none found, or leave a gap blank.",
                row,
                column,
            )
        if math.isnan(value):
            continue
        time = float(times[row])
        if math.isnan(time):
            raise table.error("this row has no time. Add it, or remove the row.", row, time_column)
        rows.setdefault((time, repeats[time, guild]), np.full(web.size, np.nan))[guild] = value
        repeats[time, guild] += 1
    if len({time for time, _ in rows}) < LEAST_TIMES:
        raise table.error(f"it has biomass at fewer than {LEAST_TIMES} times. Add more.")
    order = sorted(rows)
    seen = np.array([time for time, _ in order])
    blank = tuple(np.setdiff1d(times[np.isfinite(times)], seen).tolist())
    data = Observations(seen, np.array([rows[key] for key in order]), blank, origin)
    for guild in np.flatnonzero((data.counts > 0) & ~(data.biomass > 0).any(axis=0)).tolist():
        raise table.error(
            f"the biomass of '{web.guilds[guild]}' is always 0. Leave it blank if it was not measured, "
            "or remove the guild from both tables."
        )
    return data


@lru_cache(maxsize=1)
def _numbers(guilds: tuple[str, ...]) -> dict[str, int]:
    return {name_key(guild): number for number, guild in enumerate(guilds)}


def _time_column(table: Table, others: list[int]) -> int:
    """The column with a name such as 'time'; otherwise the first, unless that is a guild's."""
    named = [
        c for c in table.columns_named("time", "t", "year", "month", "week", "day", "date") if c in others
    ]
    if len(named) > 1:
        raise table.error("a second column gives times. Keep one, of numbers or of dates.", column=named[1])
    if not named and (0 not in others or not table.header[0]):
        raise table.error("no column gives the times. Add one named 'time'.")
    return named[0] if named else 0


def _wide(table: Table, web: FoodWeb, time_column: int) -> list[_Cell]:
    columns: dict[int, int] = {}
    notes = table.columns_named("note", "remark", "comment")
    for column, heading in enumerate(table.header):
        if column in notes and name_key(heading) not in _numbers(web.guilds):
            continue
        # R and pandas put unnamed row labels first.
        if column != time_column and (heading or column > 0):
            guild = _guild(table, web, heading, None, column)
            if columns.setdefault(guild, column) != column:
                raise table.error("a second column has this name. Give each guild one column.", column=column)
    return [(guild, row, column) for row in range(len(table.rows)) for guild, column in columns.items()]


def _long(table: Table, web: FoodWeb, guild_column: int, time_column: int) -> list[_Cell]:
    values = table.columns_named("biomass", "value")
    if len(values) != 1:
        raise table.error(
            f"with a column '{table.header[guild_column]}' it needs one column named 'biomass'."
        )
    used = (guild_column, time_column, values[0])
    if unused := [name for column, name in enumerate(table.header) if name and column not in used]:
        log.warning(
            f"{table.path}: these columns are not used, so rows that differ only in them are read as "
            f"replicates: {', '.join(unused)}."
        )
    return [
        (_guild(table, web, cells[guild_column], row, guild_column), row, values[0])
        for row, cells in enumerate(table.rows)
    ]


def _guild(table: Table, web: FoodWeb, name: str, row: int | None, column: int) -> int:
    numbers = _numbers(web.guilds)
    if name_key(name) not in numbers:
        cure = suggestion(name, web.guilds)
        raise table.error(f"'{name}' is not a guild of the feeding links. {cure}", row, column)
    return numbers[name_key(name)]
