"""Reading biomass over time from a field sheet."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ecosemble.errors import InputError, suggestion
from ecosemble.fit.observations import Observations
from ecosemble.io.frames import TableLike, table_from
from ecosemble.io.layout import Layout
from ecosemble.io.option_names import option
from ecosemble.io.sheets import Sheet, read_sheet
from ecosemble.io.table import name_key
from ecosemble.network.food_web import FoodWeb
from ecosemble.progress import log

LEAST_TIMES = 3


def read_biomass(
    source: TableLike, web: FoodWeb, layout: Layout | None = None, unmeasured: Sequence[str] = ()
) -> Observations:
    """Blank cells are gaps. Rows may come in any order, and rows at one time are replicates."""
    sheet = read_sheet(table_from(source, "biomass"), layout or Layout(key=option), web.guilds)
    table, origin, times = sheet.table, sheet.origin, sheet.times
    _check_guilds(sheet, web, unmeasured)
    for entry in np.flatnonzero(sheet.values < 0).tolist():
        shown = table.rows[sheet.rows[entry]][sheet.columns[entry]]
        raise sheet.error(
            f"a biomass of {shown} is negative. Write 0 for none found, or leave a gap blank.", entry
        )
    if origin:
        log.info(f"{table.path}: the dates are read as days since {origin:%Y-%m-%d}, so rates are per day.")
    if (repeat := sheet.repeats()) and repeat[2]:
        log.warning(
            f"{table.path}: rows at one time are read as replicates, although they differ in "
            f"{', '.join(repeat[2])}. To fit one series, choose its rows with {option('where')}."
        )

    guilds = np.array([web.guilds.index(name) for name in sheet.names])[sheet.species]
    rows: dict[tuple[float, int], np.ndarray] = {}
    repeats: Counter[tuple[float, int]] = Counter()
    for entry in np.flatnonzero(np.isfinite(sheet.values)).tolist():
        time, guild = float(times[entry]), int(guilds[entry])
        rows.setdefault((time, repeats[time, guild]), np.full(web.size, np.nan))[guild] = sheet.values[entry]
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


def _check_guilds(sheet: Sheet, web: FoodWeb, unmeasured: Sequence[str]) -> None:
    """A guild is either in the sheet or declared unmeasured, so that a misspelt column is not lost."""
    guilds, declared = {name_key(guild): guild for guild in web.guilds}, set()
    for name in unmeasured:
        if (guild := guilds.get(name_key(name))) is None:
            cure = suggestion(name, web.guilds)
            raise InputError(f"{option('unmeasured')} names '{name}', which is not a guild. {cure}")
        if (
            guild in sheet.names
            and np.isfinite(sheet.values[sheet.species == sheet.names.index(guild)]).any()
        ):
            raise sheet.table.error(f"it has values for '{guild}'. Take that out of {option('unmeasured')}.")
        declared.add(guild)
    for guild in web.guilds:
        if guild not in sheet.names and guild not in declared:
            raise sheet.table.error(
                f"'{guild}' is in the feeding links but not here. If it goes by another name, give that with "
                f"{option('rename')}. If it was not measured, name it with {option('unmeasured')}."
            )
