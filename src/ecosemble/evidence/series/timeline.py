"""Records as the filter reads them: each site's moments in order, with only the species that it holds."""

from typing import NamedTuple

import numpy as np

from ecosemble.evidence.series.history import history_of
from ecosemble.evidence.series.records import Records
from ecosemble.numerics.kernels import Floats, Ints

# The columns of `moments`, and those of `readings`.
FIRST_READING, REGIME, EVENT, STATE = range(4)
LEVEL, VARIANCE, CEILING, PLACE = range(4)
# What `regimes` says of each species, and `events`.
MORTALITY, ALIVE, FREE = range(3)
FACTOR, RELEASED = range(2)


class Timeline(NamedTuple):
    """A moment is a time with a value or an event. The events come first."""

    site_starts: Ints  # among the moments, and last where they end
    species: Ints  # for each site, how many it holds, and then which
    gaps: Floats  # since the moment before
    moments: Ints  # with a last row, where the readings end. EVENT and STATE are -1 where there is none
    readings: Floats  # PLACE is that of the species among its site's
    regimes: Floats  # each holds from its moments to the next
    events: Floats


def timeline_of(records: Records, states: tuple[Ints, Floats] | None = None) -> Timeline:
    """`states` are the sites and the times at which the state is wanted. A site may have no values."""
    size, (level, variance, ceiling) = len(records.counted), records.readings()
    state_sites, state_times = states or (np.zeros(0, np.int64), np.zeros(0))
    species, place = np.zeros((len(records.sites), size + 1), np.int64), np.zeros(len(level))
    gaps, moments, regimes, events = [np.zeros(0)], [np.zeros((0, 4))], list[Floats](), [np.zeros((2, size))]
    edges, site_starts = np.searchsorted(records.site, np.arange(len(records.sites) + 1)), [0]
    for number, site in enumerate(records.sites):
        own, held = slice(*edges[number : number + 2]), np.flatnonzero(site.holds)
        wanted, times = np.flatnonzero(state_sites == number), records.times[own]
        if len(times):
            species[number, : len(held) + 1] = len(held), *held
            place[own] = np.searchsorted(held, records.species[own])
            history = history_of(site, times[0], max([times[-1], *state_times[wanted]]))
            at = np.unique(np.concatenate([times, history.at[history.at >= times[0]], state_times[wanted]]))
            rows = np.full((len(at), 4), -1)
            rows[:, FIRST_READING] = own.start + np.searchsorted(times, at)
            rows[:, REGIME] = len(regimes) + np.searchsorted(history.at, at, "right") - 1
            rows[np.searchsorted(at, state_times[wanted]), STATE] = wanted
            regimes += list(np.stack([history.mortality, history.alive, history.alive & ~history.held], 1))
            for k in np.flatnonzero(history.at >= times[0]):
                survives = history.factors[k] * (history.alive[k - 1] if k else site.at_first)
                if (survives != 1)[held].any() or history.released[k].any():
                    rows[np.searchsorted(at, history.at[k]), EVENT] = len(events)
                    events.append(np.array([survives, history.released[k]]))
            gaps.append(np.diff(at, prepend=at[0]))
            moments.append(rows)
        site_starts.append(site_starts[-1] + (len(gaps[-1]) if len(times) else 0))
    return Timeline(
        np.array(site_starts),
        species,
        np.concatenate(gaps),
        np.vstack([*moments, [len(level), -1, -1, -1]]).astype(np.int64),
        np.ascontiguousarray(np.column_stack([level, variance, ceiling, place])),
        np.array(regimes, float),
        np.array(events, float),
    )
