"""Several tables as one set of records, with one clock and one name for each site."""

import re
from collections.abc import Sequence
from datetime import timedelta
from itertools import combinations

import numpy as np

from ecosemble.errors import InputError
from ecosemble.evidence.series.clock import DAYS_IN, Clock
from ecosemble.evidence.series.history import rounded
from ecosemble.evidence.series.records import Records
from ecosemble.evidence.series.tables import SeriesTable
from ecosemble.io.table import name_key
from ecosemble.network.names import joined
from ecosemble.network.network import Network


def with_site_names(tables: list[SeriesTable]) -> list[SeriesTable]:
    """Tables with no column of sites are of one place, unless two hold one species over the same time."""
    plain = [table for table in tables if not table.site_columns and "site_name" not in table.given]
    if plain and len(plain) < len(tables):
        raise InputError(
            f"{plain[0].place}: {plain[0].name} names no site, and another table does. Name its column with "
            "site, or its one site with site_name. Values for a whole area go in a row for each site."
        )
    apart, titles = any(_overlap(*pair) for pair in combinations(plain, 2)), [table.name for table in plain]

    def name(table: SeriesTable) -> str:
        own = table.name if titles.count(table.name) == 1 else table.place
        given = table.given.get("site_name", own if apart else "")
        return f"{given:g}" if isinstance(given, float) else str(given)

    return [
        table if table.site_columns else table._replace(sites=[name(table)] * len(table.sites))
        for table in tables
    ]


def _overlap(*tables: SeriesTable) -> bool:
    firsts, lasts, held = [], [], []
    for sheet, species in ((table.sheet, table.species) for table in tables):
        seen = ~np.isnan(sheet.values)
        times = sheet.times[seen] + (sheet.origin.toordinal() if sheet.origin else 0)
        firsts.append(times.min(initial=np.inf))
        lasts.append(times.max(initial=-np.inf))
        held.append(set(species[seen]))
    return bool(held[0] & held[1]) and max(firsts) <= min(lasts)


def unit_in_heading(table: SeriesTable) -> str | None:
    """Such as weeks, for plain times under 'Week' or 'time (weeks)'."""
    found = re.search(rf"\b({'|'.join(DAYS_IN)})s?\b", name_key(table.sheet.time_heading))
    return f"{found[1]}s" if found and table.sheet.origin is None else None


def clock_of(tables: Sequence[SeriesTable], stated: str | None) -> Clock:
    """Without a stated unit, that of the headings serves, or else years."""
    headed = list(dict.fromkeys(filter(None, map(unit_in_heading, tables))))
    if len(headed) > 1:
        raise InputError(f"known.series: the tables' times are in {joined(headed)}. Use one unit.")
    unit = stated or (*headed, "years")[0]
    firsts = [
        table.sheet.origin + timedelta(np.nanmin(table.sheet.times)) if table.sheet.origin else None
        for table in tables
    ]
    if any(firsts) and not all(firsts):
        dated, plain = (
            next(t for t, first in zip(tables, firsts, strict=True) if bool(first) == has)
            for has in (True, False)
        )
        raise InputError(
            f"{plain.place}: its times are numbers, and those of {dated.name} are dates. Use one kind."
        )
    return Clock(unit, min(filter(None, firsts), default=None))


def gathered(tables: Sequence[SeriesTable], network: Network, clock: Clock) -> tuple[Records, list[str]]:
    """All the values, and the names of their sites."""
    numbers: dict[str, int] = {}
    parts, units = [], [""] * network.size
    for table in tables:
        sheet, kept = table.sheet, np.flatnonzero(~np.isnan(table.sheet.values))
        if not (sheet.values > 0).any():
            raise InputError(
                f"{table.place}: {table.name} has no value above 0. Check its columns, and any where."
            )
        times = clock.of_days(np.nan_to_num(sheet.times), sheet.origin) if sheet.origin else sheet.times
        sites = [numbers.setdefault(table.sites[entry], len(numbers)) for entry in kept]
        parts.append(np.array([sites, table.species[kept], rounded(times[kept]), sheet.values[kept]]))
        for name, unit in zip(sheet.names, sheet.units, strict=True):
            i = network.species.index(name)
            if unit and units[i] not in ("", unit):
                raise InputError(
                    f"{table.place}: '{name}' is in {unit} here, and in {units[i]} before. Use one unit."
                )
            units[i] = unit or units[i]
    site, species, times, values = every = np.hstack(parts)
    site, species, times, values = every[:, np.lexsort((values, species, times, site))].copy()
    nothing = np.zeros(network.size)
    found = Records(
        site.astype(np.int64),
        species.astype(np.int64),
        times,
        values,
        (),
        nothing > 0,
        nothing,
        tuple(units),
        clock=clock,
    )
    return found, list(numbers)
