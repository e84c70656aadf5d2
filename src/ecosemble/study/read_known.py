"""The section `known` of a study file."""

from collections.abc import Mapping, Sequence

import numpy as np

from ecosemble.dynamics.interventions import NEGLIGIBLE
from ecosemble.errors import InputError
from ecosemble.evidence.constraints import (
    CheckedConstraints,
    Constraints,
    Limits,
    Pair,
    check_constraints,
    limits_of,
)
from ecosemble.io.yaml_files import Settings
from ecosemble.network.network import Network
from ecosemble.network.parts import web_among
from ecosemble.numerics.kernels import Bools
from ecosemble.sampling.knowledge import Knowledge, Observation, Web
from ecosemble.study.names import by_species, indices, joined, listed, mask
from ecosemble.study.plan import Action, Known
from ecosemble.study.read_actions import read_action

_LIMITS = {
    "equilibrium": "At equilibrium",
    "initial": "At the start of the period",
    "abundance": "Throughout the period",
    "rates": "The per-capita rates throughout the period",
}


def read_known(network: Network, given: Settings, actions: Sequence[Action], time_unit: str) -> Known:
    today = _there_today(network, given, actions)
    constraints = _constraints(network, given, today)
    try:
        limits = _widened(check_constraints(constraints, web_among(network, today)), today)
    except InputError as error:
        raise InputError(f"known: {error}") from None
    webs = [Web(_label(network, today, "today's web"), today)] if constraints.stable else []

    def number_of(present: Bools, place: str) -> int:
        if not present.any():
            raise InputError(f"{place}: this leaves no species. Keep at least one.")
        for number, web in enumerate(webs):
            if (web.present == present).all():
                return number
        webs.append(Web(_label(network, present, "the web"), present))
        return len(webs) - 1

    for number, entry in enumerate(given.get("subwebs", [])):
        place = f"known.subwebs.{number}"
        number_of(_subweb(network, entry, today, place), place)
    observations = []
    for number, entry in enumerate(given.get("responses", [])):
        place = f"known.responses.{number}"
        done = read_action(network, "", entry, place)
        # Beforehand, whatever was acted on was there, and whatever was released was not.
        before = (today | done.intervention.managed()) & ~done.intervention.introduced()
        factors, seen = _changes(network, entry, before & ~done.intervention.managed(), place)
        label = f"the response to {done.words} ({seen} after {entry['after']:g} {time_unit})"
        observations.append(
            Observation(label, number_of(before, place), done.intervention, entry["after"], factors)
        )

    words = [f"{_capitalised(web.label)} has a stable equilibrium with all of its species." for web in webs]
    words += _limits_in_words(constraints, time_unit)
    words += [f"Every model repeats {seen.label}." for seen in observations]
    return Known(Knowledge(today, limits, tuple(webs), tuple(observations)), constraints, words)


def _there_today(network: Network, given: Settings, actions: Sequence[Action]) -> Bools:
    """A species that any action introduces is not there yet."""
    today = ~mask(network, given.get("absent", []), "known.absent")
    for action in actions:
        today &= ~action.intervention.introduced()
    if not today.any():
        raise InputError(
            "known.absent: every species is absent or introduced. Keep at least one in today's web."
        )
    for action in actions:
        missing = action.intervention.managed() & ~today
        if missing.any():
            raise InputError(
                f"actions.{action.name}: {listed(network, missing)} cannot be acted on, being absent today "
                "or introduced by another action. Make that a study of its own."
            )
    return today


def _constraints(network: Network, given: Settings, today: Bools) -> Constraints:
    for part in _LIMITS:
        named = given.get(part)
        missing = mask(network, named if isinstance(named, Mapping) else [], f"known.{part}") & ~today
        if missing.any():
            raise InputError(
                f"known.{part}: today's web lacks {listed(network, missing)}. Leave that limit out."
            )
    coexist = given.get("coexist", True)
    parts = {part: given.get(part) for part in (*_LIMITS, "period")}
    constraints = Constraints(positive=coexist, stable=coexist, **parts)
    if not coexist and (constraints.equilibrium is not None or not constraints.on_trajectories):
        raise InputError(
            "known.coexist: without an equilibrium, today's populations must come from limits on abundance "
            "or rates over a period. Give those and no equilibrium, or leave coexist out."
        )
    return constraints


def _widened(limits: CheckedConstraints, today: Bools) -> CheckedConstraints:
    """From today's web to the whole network, in which the other species start at 0 and are not limited."""

    def spread(known: Limits, lower: float, upper: float) -> Limits:
        whole = Limits(np.full(today.size, lower), np.full(today.size, upper))
        whole.lower[today], whole.upper[today] = known
        return whole

    return limits._replace(
        equilibrium=limits.equilibrium and spread(limits.equilibrium, 0.0, np.inf),
        abundance=spread(limits.abundance, 0.0, np.inf),
        rates=spread(limits.rates, -np.inf, np.inf),
        initial=spread(limits.initial, 0.0, 0.0),
    )


def _subweb(network: Network, entry: Settings, today: Bools, place: str) -> Bools:
    added, removed, only = (
        mask(network, entry.get(key, []), f"{place}.{key}") for key in ("with", "without", "only")
    )
    if (only.any() and len(entry) > 1) or (added & removed).any():
        raise InputError(f"{place}: these keys contradict each other. Use only, or else with and without.")
    return only if only.any() else (today | added) & ~removed


def _changes(network: Network, entry: Settings, free: Bools, place: str) -> tuple[Limits, str]:
    """The limits on each species' factor, and those in words."""
    factors, words = Limits(np.zeros(network.size), np.full(network.size, np.inf)), {}
    seen: list[tuple[int, str, Pair]] = [
        (i, "rose", (1 + NEGLIGIBLE, None)) for i in indices(network, entry.get("rose", []), f"{place}.rose")
    ]
    seen += [
        (i, "fell", (0, 1 - NEGLIGIBLE)) for i in indices(network, entry.get("fell", []), f"{place}.fell")
    ]
    seen += [
        (i, "changed", pair)
        for i, pair in by_species(network, entry.get("changed", {}), f"{place}.changed").items()
    ]
    if not seen:
        raise InputError(f"{place}: nothing was seen. Name a species under rose, fell or changed.")
    for i, key, pair in seen:
        name = network.species[i]
        if i in words or not free[i]:
            reason = "is named twice" if i in words else "is absent beforehand, or is itself acted on"
            raise InputError(f"{place}.{key}: '{name}' {reason}. Leave it out here.")
        low, high = (side[i] for side in limits_of({name: pair}, network, f"{place}.{key}", 0.0))
        factors.lower[i], factors.upper[i] = low, high
        change = {"rose": "higher", "fell": "lower"}.get(key, f"changed by a factor {_span(pair)}")
        words[i] = f"{name} {change}"
    return factors, joined(list(words.values()))


def _label(network: Network, present: Bools, noun: str) -> str:
    if present.all():
        return noun if "today" in noun else "the whole web"
    if present.sum() < (~present).sum():
        return f"{noun} of {listed(network, present)}"
    return f"{noun} without {listed(network, ~present)}"


def _limits_in_words(constraints: Constraints, time_unit: str) -> list[str]:
    words = [f"The period is the last {constraints.period:g} {time_unit}."] if constraints.period else []
    for part, opening in _LIMITS.items():
        ranges = getattr(constraints, part)
        if ranges:
            pairs = ranges.items() if isinstance(ranges, Mapping) else [("every species", ranges)]
            words.append(f"{opening}: {'; '.join(f'{name} {_span(pair)}' for name, pair in pairs)}.")
    return words


def _span(pair: Pair | None) -> str:
    low, high = pair or (None, None)
    if low is None:
        return "of any size" if high is None else f"below {high:g}"
    return f"above {low:g}" if high is None else f"from {low:g} to {high:g}"


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
