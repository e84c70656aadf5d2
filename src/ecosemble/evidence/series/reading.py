"""From `known.series` to records: who is at which site, which values are counts, and where today is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.errors import InputError
from ecosemble.events.action import Action
from ecosemble.evidence.series.clock import Clock
from ecosemble.evidence.series.history import history_of, rounded, steps_after
from ecosemble.evidence.series.past_events import PastEvent, read_events, sites_in_words
from ecosemble.evidence.series.records import OUTLIERS, Records, Series, Site
from ecosemble.evidence.series.tables import SeriesTable, read_series_table
from ecosemble.network.names import by_species, joined, listed, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools
from ecosemble.progress import log

LEAST_TIMES = 4
MOST_SPECIES = 40  # at one site


def read_series(
    given: Any, network: Network, possible: Bools, time_unit: str, folder: Path, hold_out: float | str | None
) -> Series:
    """`possible` are the species that the rest of the study allows to be there today."""
    entries = (
        {f"known.series.{k}": one for k, one in enumerate(given)}
        if isinstance(given, list)
        else {"known.series": given}
    )
    tables = _with_site_names(
        [read_series_table(one, place, network, folder) for place, one in entries.items()]
    )
    records, names = _gathered(tables, network, _clock(tables, time_unit))
    first, last = records.times.min(), records.times.max()
    events = [event for table in tables for event in read_events(table, network, records.clock, first, last)]
    unmeasured = np.any(
        [mask(network, t.given.get("unmeasured", []), f"{t.place}.unmeasured") for t in tables], axis=0
    )
    unmeasured |= possible & ~np.isin(np.arange(network.size), records.species)
    records = replace(
        records, sites=tuple(_site(records, k, name, events, unmeasured) for k, name in enumerate(names))
    )
    records, cautions = _while_there(records, network)
    cut = math.inf if hold_out is None else float(rounded(records.clock.of(hold_out, "hold-out")))
    _check_times(records, network, cut)
    records = _with_errors(records, tables, network, cut)
    fitted = records.only(records.times < cut)
    if unscored := int((records.times >= cut).sum()) - len(records.forecastable(cut)):
        cautions += (
            f"{unscored:,} held-out values are of sites that have none before, and are not forecast from "
            "then.",
        )
    for caution in cautions:
        log.warning(caution)
    starts, today = _starts(fitted, tables, network, possible)
    words = [*_in_words(fitted, tables, network, starts), *(event.words for event in events)]
    return Series(
        records, cut, starts, today, tuple(words), cautions, tuple(t.file for t in tables if t.file)
    )


def _with_site_names(tables: list[SeriesTable]) -> list[SeriesTable]:
    """Tables with no column of sites are of one place, unless two of them hold the same species."""
    plain = [table for table in tables if not table.site_columns and "site_name" not in table.given]
    held = [i for table in plain for i in np.unique(table.species[~np.isnan(table.sheet.values)])]
    apart, titles = len(set(held)) < len(held) or len(plain) < len(tables), [table.name for table in plain]

    def name(table: SeriesTable) -> str:
        own = table.name if titles.count(table.name) == 1 else table.place
        given = table.given.get("site_name", own if apart else "")
        return f"{given:g}" if isinstance(given, float) else str(given)

    return [
        table if table.site_columns else table._replace(sites=[name(table)] * len(table.sites))
        for table in tables
    ]


def _clock(tables: Sequence[SeriesTable], unit: str) -> Clock:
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


def _gathered(tables: Sequence[SeriesTable], network: Network, clock: Clock) -> tuple[Records, list[str]]:
    """All the values, and the names of their sites."""
    numbers: dict[str, int] = {}
    parts, units = [], [""] * network.size
    for table in tables:
        sheet, kept = table.sheet, np.flatnonzero(~np.isnan(table.sheet.values))
        if not (sheet.values > 0).any():
            raise InputError(
                f"{table.place}: {table.name} has no value above 0. Check its columns, and any where."
            )
        times = clock.of_days(sheet.times, sheet.origin) if sheet.origin else sheet.times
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


def _site(records: Records, number: int, name: str, events: Sequence[PastEvent], unmeasured: Bools) -> Site:
    """A species that is never seen at a site, and never released there, is absent from it."""
    steps = tuple(event.step for event in events if name in event.sites)
    seen, first_seen = (records.site == number) & (records.values > 0), np.full(unmeasured.size, np.inf)
    np.minimum.at(first_seen, records.species[seen], records.times[seen])
    released = np.min(
        [np.where(step.released > 0, step.at, np.inf) for step in steps] or [first_seen + np.inf], axis=0
    )
    introduced = Action("", "", steps).introduced & (released <= first_seen) if steps else released < 0
    holds = (first_seen < np.inf) | (released < np.inf) | unmeasured
    if holds.sum() > MOST_SPECIES:
        raise InputError(
            f"known.series: a site may hold up to {MOST_SPECIES} species, measured or not, and this web "
            f"gives it {holds.sum()}. Merge some under network.groups."
        )
    return Site(name, holds, holds & ~introduced, steps)


def _while_there(records: Records, network: Network) -> tuple[Records, tuple[str, ...]]:
    """Without the values of a species at times when it is not there. Those above 0 need a word."""
    there = np.ones(len(records.values), bool)
    for number, site in enumerate(records.sites):
        own = np.flatnonzero(records.site == number)
        times = records.times[own]
        there[own] = history_of(site, times[0], times[-1]).alive_at(times)[
            np.arange(len(own)), records.species[own]
        ]
    strays = ~there & (records.values > 0)
    cautions = []
    for i in np.unique(records.species[strays]):
        own = np.flatnonzero(strays & (records.species == i))
        where = records.sites[records.site[own[0]]].name
        cautions.append(
            f"By the series' events, {network.species[i]} was absent when {len(own):,} of its values are "
            "above 0, as at "
            f"{records.clock.in_words(records.times[own[0]])}{f' at the site {where}' * bool(where)}. They "
            "are left out. If it came back, add an event that introduces it."
        )
    never = np.isin(np.arange(network.size), records.species) & ~np.any(
        [site.holds for site in records.sites], axis=0
    )
    if never.any():
        cautions.append(f"Every value of {listed(network, never)} is 0, which is taken to mean absent.")
    return records.only(there), tuple(cautions)


def _check_times(records: Records, network: Network, cut: float) -> None:
    clock, before = records.clock, records.times < cut
    span = f"The series runs from {clock.in_words(records.times.min())} to {clock.in_words(records.times.max())}."
    if before.all() and cut < math.inf:
        raise InputError(f"hold-out: no value is as late as {clock.in_words(cut)}. {span}")
    longest = max(
        len(np.unique(records.times[before & (records.site == k)])) for k in range(len(records.sites))
    )
    if longest < LEAST_TIMES and cut < math.inf:
        raise InputError(
            f"hold-out: that leaves fewer than {LEAST_TIMES} times to fit. Choose a later one. {span}"
        )
    if cut < math.inf and not len(records.forecastable(cut)):
        raise InputError("hold-out: no site has values both before that time and from it on. Choose another.")
    fitted = records.only(before)
    repeated = {
        (site, i, time) for site, i, time in zip(fitted.site, fitted.species, fitted.times, strict=True)
    }
    if longest < LEAST_TIMES or len({key[:2] for key in repeated}) == len(repeated):
        raise InputError(
            f"known.series: no site has values at {LEAST_TIMES} times or more. Add some, or check which "
            "column names the sites. For a single count, use known.equilibrium."
        )
    unseen = mask(
        network,
        [network.species[i] for i in np.setdiff1d(records.species, fitted.species[fitted.values > 0])],
        "",
    )
    if unseen.any():
        raise InputError(
            f"{'known.series' if cut == math.inf else 'hold-out'}: no value of {listed(network, unseen)} "
            "that is fitted is above 0, so its unit is unknown. Leave its values out, or fit more of the "
            "series."
        )


def _with_errors(records: Records, tables: Sequence[SeriesTable], network: Network, cut: float) -> Records:
    """Whole numbers are counts, and other zeros lie below the least value seen, unless the study says otherwise."""
    counted, detection = np.zeros(network.size, bool), np.zeros(network.size)
    for i in np.unique(records.species):
        values, times = records.values[records.species == i], records.times[records.species == i]
        counted[i] = (values == values.round()).all()
        detection[i] = values[(values > 0) & (times < cut)].min() if (values == 0).any() else 0.0
    whole = counted.copy()
    for table in tables:
        own, given = np.unique(table.species), table.given.get("detection", {})
        limits = (
            by_species(network, given, f"{table.place}.detection")
            if isinstance(given, dict)
            else dict.fromkeys(own, given)
        )
        if table.given.get("counts") and (limits or not whole[np.intersect1d(own, records.species)].all()):
            raise InputError(
                f"{table.place}.counts: counts are whole numbers, with no limit of detection. Leave it out."
            )
        counted[own] &= table.given.get("counts", True)
        for i, limit in limits.items():
            counted[i], detection[i] = False, limit
    outliers = {table.given["outliers"] for table in tables if "outliers" in table.given} or {OUTLIERS}
    if len(outliers) > 1:
        raise InputError("known.series: the tables share one value of outliers. Give it once.")
    return replace(records, counted=counted, detection=detection * ~counted, outliers=outliers.pop())


def _starts(
    fitted: Records, tables: Sequence[SeriesTable], network: Network, possible: Bools
) -> tuple[tuple[int, ...], Bools]:
    """Among sites that are alike at their ends, those with the most species; and those species."""
    named = [
        name
        for table in tables
        if "start_from" in table.given
        for name in table.chosen(table.given["start_from"], f"{table.place}.start_from")
    ]
    groups: dict[tuple[tuple[bool, ...], str], list[int]] = {}
    for number, (site, end) in enumerate(zip(fitted.sites, fitted.ends, strict=True)):
        if end > -math.inf and (site.name in named or not named):
            alive = history_of(site, end, end).alive_at(end)
            groups.setdefault((tuple(alive.tolist()), repr(steps_after(site.steps, end))), []).append(number)
    if named and len(groups) != 1:
        raise InputError(
            "known.series: the sites of start_from must have values, and end with the same species and the "
            "same events going on. Name fewer."
        )
    allowed = [key for key in groups if any(key[0]) and not (np.array(key[0]) & ~possible).any()]
    if not allowed:
        there = np.any([key[0] for key in groups], axis=0) & ~possible
        problem = f"ends with {listed(network, there)} there" if there.any() else "ends with no species left"
        raise InputError(
            f"known.series: it {problem}, and actions start from its end. A species that an action "
            "introduces counts as absent today; to restock a living one, use pulse. Check known.absent and "
            "the events too."
        )
    best = max(allowed, key=lambda key: (sum(key[0]), len(groups[key])))
    return tuple(groups[best]), np.array(best[0])


def _in_words(
    fitted: Records, tables: Sequence[SeriesTable], network: Network, starts: Sequence[int]
) -> Iterator[str]:
    clock, sites, everyone = fitted.clock, fitted.sites, np.arange(network.size)
    headings = {table.sheet.table.header[j]: None for table in tables for j in table.site_columns}
    places = (
        f", at {len(sites)} sites" + f" (by {joined(list(headings))})" * bool(headings)
        if len(sites) > 1
        else ""
    )
    yield (
        f"A series of {len(fitted.values):,} values from {clock.in_words(fitted.times.min())} to "
        f"{clock.in_words(fitted.times.max())}{places}, in "
        f"{joined(list(dict.fromkeys(t.name for t in tables)))}. Rates are per "
        f"{clock.unit.removesuffix('s')}."
    )
    holds = np.array([site.holds for site in sites])
    if (partial := (holds != holds.any(axis=0)).any(axis=1)).any():
        yield f"At {partial.sum()} of the sites some species is never seen, and is taken to be absent."
    if (unmeasured := holds.any(axis=0) & ~np.isin(everyone, fitted.species)).any():
        yield f"Taken to be there, and not measured: {listed(network, unmeasured)}."
    if fitted.counted.any():
        yield f"Whole numbers, and so taken as counts with a Poisson error: {listed(network, fitted.counted)}."
    if limits := [
        f"{network.species[i]} {fitted.detection[i]:.3g}" for i in np.flatnonzero(fitted.detection)
    ]:
        yield f"A zero, or any value below these, says only that it is below them: {'; '.join(limits)}."
    if len(sites) > 1:
        yield f"Actions start from the last state of {sites_in_words([sites[k].name for k in starts])}."
