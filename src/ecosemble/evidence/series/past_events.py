"""The events under `known.series`: the steps of actions, at the series' own times."""

import math
from dataclasses import replace
from typing import NamedTuple

from ecosemble.errors import InputError
from ecosemble.events.kind import Step
from ecosemble.events.reading import read_action
from ecosemble.evidence.series.clock import Clock
from ecosemble.evidence.series.history import rounded
from ecosemble.evidence.series.tables import SeriesTable
from ecosemble.network.names import joined
from ecosemble.network.network import Network

_MOST_NAMED = 12


class PastEvent(NamedTuple):
    step: Step
    sites: list[str]
    words: str
    place: str


def read_events(
    table: SeriesTable, network: Network, clock: Clock, first: float, last: float
) -> list[PastEvent]:
    """`first` and `last` are the times of all the tables. An event with no time begins with the first."""
    found = []
    for number, entry in enumerate(table.given.get("events", [])):
        place = f"{table.place}.events.{number}"
        at, until = (
            float(rounded(clock.of(entry[key], f"{place}.{key}"))) if key in entry else default
            for key, default in (("at", first), ("until", math.inf))
        )
        span = clock.span(first, last)
        if at > last:
            raise InputError(
                f"{place}.at: this is after the last value. {span} What is to come goes under actions."
            )
        if until <= max(at, first):
            raise InputError(f"{place}.until: this is not after the event's start, or the series'. {span}")
        done = {key: value for key, value in entry.items() if key not in ("at", "until", "every", "sites")}
        timing = {"until": until - at} | {key: entry[key] for key in ("every",) if key in entry}
        (step,) = read_action(network, "", done | timing, place, last - at + 1e-6).steps
        if at < first and not (step.lasting or step.every or (step.factors == 0).any()):
            raise InputError(f"{place}.at: this is before the first value, and so can show in none. {span}")
        if step.pressed.any():
            raise InputError(f"{place}.press: a press up or down has no size. Give it as a number.")
        sites = table.chosen(entry["sites"], f"{place}.sites") if "sites" in entry else []
        when = f"{'From' if step.lasting or step.every else 'At'} {clock.in_words(at)}"
        when += f" until {clock.in_words(until)}" if until < math.inf else ""
        when += f", every {step.every:g} {clock.unit}" if step.every else ""
        when += f", at {sites_in_words(sites)}" if sites else ""
        words = f"{when}: {read_action(network, '', done, place).words}."
        found.append(
            PastEvent(
                replace(step, at=at, until=until), sites or list(dict.fromkeys(table.sites)), words, place
            )
        )
    return found


def sites_in_words(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names)} sites"
    return f"the site{'s' * (len(names) > 1)} {joined(names)}"
