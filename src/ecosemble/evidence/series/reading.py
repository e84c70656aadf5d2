"""From `known.series` to a `Series`. All that can be refused without fitting is refused here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecosemble.errors import InputError
from ecosemble.events.reading import check_overlaps
from ecosemble.evidence.series.clock import Clock
from ecosemble.evidence.series.history import forecastable, going_on, rounded
from ecosemble.evidence.series.joining import clock_of, gathered, unit_in_heading, with_site_names
from ecosemble.evidence.series.past_events import read_events, sites_in_words
from ecosemble.evidence.series.records import OUTLIERS, Records, Series
from ecosemble.evidence.series.sites import doubts_about_sites, site_of, todays_sites, while_there
from ecosemble.evidence.series.tables import SeriesTable, read_series_table
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, joined, listed, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools
from ecosemble.progress import log

LEAST_TIMES = 4


def read_series(
    settings: Settings, network: Network, possible: Bools, folder: Path, hold_out: float | str | None
) -> Series:
    """From a whole study's settings. `possible` are the species that the rest of it allows today.

    Nothing that the fit depends on is decided from held-out values.
    """
    tables = _tables(settings, network, folder)
    clock = clock_of(tables, settings.get("time_unit"))
    records, names = gathered(tables, network, clock)
    cut = math.inf if hold_out is None else float(rounded(clock.of(hold_out, "hold-out")))
    first, last = records.times.min(), records.times.max()
    events = [event for table in tables for event in read_events(table, network, clock, first, last)]
    for name in names if events else ():
        check_overlaps(network, {event.place: event.step for event in events if name in event.sites})
    unmeasured = np.any(
        [mask(network, t.given.get("unmeasured", []), f"{t.place}.unmeasured") for t in tables], axis=0
    )
    unmeasured |= possible & ~np.isin(np.arange(network.size), records.species)
    before = records.only(records.times < cut)
    records = replace(
        records, sites=tuple(site_of(before, k, name, events, unmeasured) for k, name in enumerate(names))
    )
    doubts = [*_doubts_about_tables(tables, clock), *doubts_about_sites(records, tables, network)]
    records, left_out = while_there(records, network, cut)
    _check_times(records, network, cut)
    records = _with_errors(records, tables, network, cut)
    if unscored := int((records.times >= cut).sum()) - len(forecastable(records, min(cut, last + 1))):
        doubts.append(
            f"{unscored:,} held-out values are not forecast from then, as their sites have none before."
        )
    for caution in (cautions := (*doubts, *left_out)):
        log.warning(caution)
    fitted = records.only(records.times < cut)
    starts, today = todays_sites(fitted, tables, network, possible)
    words = (*_in_words(fitted, tables, network, starts), *(event.words for event in events))
    site, end = records.sites[starts[0]], fitted.ends[starts[0]]
    ongoing = [
        one.words
        for one in events
        if site.name in one.sites and going_on(replace(site, steps=(one.step,)), end)
    ]
    return Series(
        records, cut, starts, today, words, cautions, tuple(t.file for t in tables if t.file), tuple(ongoing)
    )


def _tables(settings: Settings, network: Network, folder: Path) -> list[SeriesTable]:
    given, web = settings["known"]["series"], settings["network"]
    groups = web.get("groups", {}) if isinstance(web, dict) else {}
    entries = (
        {f"known.series.{k}": one for k, one in enumerate(given)}
        if isinstance(given, list)
        else {"known.series": given}
    )
    return with_site_names(
        [read_series_table(one, place, network, groups, folder) for place, one in entries.items()]
    )


def _doubts_about_tables(tables: Sequence[SeriesTable], clock: Clock) -> Iterator[str]:
    for table in tables:
        yield from table.cautions
        if (unit := unit_in_heading(table)) and unit.removesuffix("s") != clock.unit.lower().removesuffix(
            "s"
        ):
            yield f"{table.name} has times in {unit}, which are read as {clock.unit}. Check time_unit."


def _check_times(records: Records, network: Network, cut: float) -> None:
    clock, before = records.clock, records.times < cut
    span = clock.span(records.times.min(), records.times.max())
    if before.all() and cut < math.inf:
        raise InputError(f"hold-out: no value is as late as {clock.in_words(cut)}. {span}")
    longest = max(
        len(np.unique(records.times[before & (records.site == k)])) for k in range(len(records.sites))
    )
    if longest < LEAST_TIMES and cut < math.inf:
        raise InputError(
            f"hold-out: that leaves fewer than {LEAST_TIMES} times to fit. Choose a later one. {span}"
        )
    if cut < math.inf and not len(forecastable(records, cut)):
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
    """By default whole numbers are counts, and other zeros lie below the least value seen."""
    counted, detection = np.zeros(network.size, bool), np.zeros(network.size)
    for i in np.unique(records.species):
        values, times = records.values[records.species == i], records.times[records.species == i]
        counted[i] = (values == values.round())[times < cut].all()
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
        yield f"Taken as counts, with a Poisson error: {listed(network, fitted.counted)}."
    if limits := [
        f"{network.species[i]} {fitted.detection[i]:.3g}" for i in np.flatnonzero(fitted.detection)
    ]:
        yield f"A zero, or any value below these, says only that it is below them: {'; '.join(limits)}."
    if len(sites) > 1:
        yield f"Actions start from the last state of {sites_in_words([sites[k].name for k in starts])}."
