"""Which species are at each site and when, and which sites stand for today."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ecosemble.errors import InputError
from ecosemble.events.action import Action
from ecosemble.evidence.series.history import going_on, history_of
from ecosemble.evidence.series.past_events import PastEvent, sites_in_words
from ecosemble.evidence.series.records import Records, Site
from ecosemble.evidence.series.tables import SeriesTable
from ecosemble.network.names import listed
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools

MOST_SPECIES = 40  # at one site
_RECENT = 0.1  # of the series' length: a site that ended earlier than this does not stand for today


def site_of(fitted: Records, number: int, name: str, events: Sequence[PastEvent], unmeasured: Bools) -> Site:
    """A species that is never seen at a site, and never released there, is absent from it."""
    steps = tuple(event.step for event in events if name in event.sites)
    seen, first_seen = (fitted.site == number) & (fitted.values > 0), np.full(unmeasured.size, np.inf)
    np.minimum.at(first_seen, fitted.species[seen], fitted.times[seen])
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


def while_there(records: Records, network: Network, cut: float) -> tuple[Records, tuple[str, ...]]:
    """Without the values of a species at times when it is not there. Those above 0 need a word.

    One that only the fitted values took for absent stays in the held-out ones, and is forecast as 0.
    """
    there = np.ones(len(records.values), bool)
    for number, site in enumerate(records.sites):
        own = np.flatnonzero(records.site == number)
        times = records.times[own]
        there[own] = history_of(site, times[0], times[-1]).alive_at(times)[
            np.arange(len(own)), records.species[own]
        ]
    there |= (
        (records.times >= cut) & ~records.held & np.isin(records.species, records.species[records.values > 0])
    )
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
    never = np.isin(np.arange(network.size), records.species) & ~np.isin(
        np.arange(network.size), records.species[records.values > 0]
    )
    if never.any():
        cautions.append(f"Every value of {listed(network, never)} is 0, which is taken to mean absent.")
    return records.only(there), tuple(cautions)


def todays_sites(
    fitted: Records, tables: Sequence[SeriesTable], network: Network, possible: Bools
) -> tuple[tuple[int, ...], Bools]:
    """Among recent sites that are alike at their ends, those with the most species; and those species."""
    named = [
        name
        for table in tables
        if "start_from" in table.given
        for name in table.chosen(table.given["start_from"], f"{table.place}.start_from")
    ]
    recent = fitted.times.max() - _RECENT * np.ptp(fitted.times)
    groups: dict[tuple[tuple[bool, ...], str], list[int]] = {}
    for number, (site, end) in enumerate(zip(fitted.sites, fitted.ends, strict=True)):
        if end > -math.inf and (site.name in named if named else end >= recent):
            alive = history_of(site, end, end).alive_at(end)
            groups.setdefault((tuple(alive.tolist()), repr(going_on(site, end))), []).append(number)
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
            "introduces counts as absent today; to restock a living one, use pulse. If it died out, say "
            "when with an event that eradicates it. Check known.absent too."
        )
    best = max(allowed, key=lambda key: (sum(key[0]), len(groups[key])))
    return tuple(groups[best]), np.array(best[0])


def doubts_about_sites(records: Records, tables: Sequence[SeriesTable], network: Network) -> Iterator[str]:
    """What is more likely a slip in the sheet than its design."""
    numbers = {site.name: k for k, site in enumerate(records.sites)}
    times = np.bincount(
        np.unique([records.site, records.times], axis=1)[0].astype(int), minlength=len(numbers)
    )
    if len(numbers) > 1 and (brief := [name for name, k in numbers.items() if times[k] == 1]):
        yield f"There is only one time at {sites_in_words(brief)}. Check the names of the sites."
    holds = np.array([site.holds for site in records.sites])
    valued = set(zip(records.site.tolist(), records.species.tolist(), strict=True))
    blank = {
        (name, i)
        for table in tables
        for name, i, value in zip(table.sites, table.species.tolist(), table.sheet.values, strict=True)
        if np.isnan(value)
        and name in numbers
        and (numbers[name], i) not in valued
        and not holds[numbers[name], i]
    }
    for i in sorted({i for _, i in blank} & set(np.flatnonzero(holds.any(axis=0)))):
        yield (
            f"{network.species[i]} has only blanks at "
            f"{sites_in_words(sorted(name for name, j in blank if j == i))}, and is taken to be absent "
            "there. If it was there and not counted, name it under unmeasured."
        )
    apart = (network.signs != 0) & np.outer(holds.any(axis=0), holds.any(axis=0)) & ~(holds.T @ holds)
    if apart.any():
        i, j = np.argwhere(apart)[0]
        yield (
            f"Some linked species share no site, such as {network.species[i]} and {network.species[j]}, so "
            "the series says nothing of their links."
        )
