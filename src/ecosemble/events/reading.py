"""What a study file says is done, or was done, to the web."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations

from ecosemble.errors import InputError
from ecosemble.events.action import Action
from ecosemble.events.kind import Step
from ecosemble.events.registry import EVENTS
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, joined, listed
from ecosemble.network.network import Network

_MOST_REPEATS = 2000
_MOST_STEPS = 100
_TIMING = {
    "at": {"description": "Give a time of 0 or more.", "type": "number", "minimum": 0, "maximum": 1e12},
    "until": {"$ref": "#/$defs/time"},
    "every": {"$ref": "#/$defs/time"},
}


def event_schemas() -> Settings:
    return {key: kind.schema for key, kind in EVENTS.items()}


def action_schema() -> Settings:
    """One step, or a list of them."""
    step = {
        "description": f"An action has one or more of {joined(list(EVENTS))}, or is a list of such steps.",
        "type": "object",
        "additionalProperties": False,
        "minProperties": 1,
        "properties": event_schemas() | _TIMING,
    }
    return step | {"type": ["object", "array"], "items": step, "minItems": 1, "maxItems": _MOST_STEPS}


def read_action(
    network: Network,
    name: str,
    given: Settings | list[Settings],
    place: str,
    horizon: float = math.inf,
    time_unit: str = "",
) -> Action:
    entries = (
        {f"{place}.{number}": entry for number, entry in enumerate(given)}
        if isinstance(given, list)
        else {place: given}
    )
    steps, words = {}, []
    for here, entry in entries.items():
        steps[here], done = _read_step(network, entry, here)
        _check_times(steps[here], here, horizon)
        words.append(done + _times_in_words(steps[here], time_unit, len(entries) > 1))
    check_overlaps(network, steps)
    action = Action(name, "; ".join(words), tuple(steps.values()))
    if (action.introduced & action.held).any():
        raise InputError(
            f"{place}: control holds a share of today's population, and today there is none of "
            f"{listed(network, action.introduced & action.held)}. Use harvest or pulse."
        )
    return action


def check_overlaps(network: Network, steps: Mapping[str, Step]) -> None:
    """The steps are by their places in the study."""
    for (_, holding), (here, other) in permutations(steps.items(), 2):
        if other.lasting or other.every:
            overlap = holding.at < other.until and other.at < holding.until
        else:
            overlap = holding.at <= other.at < holding.until
        undone = holding.held & ((other.managed & (other.factors != 0)) | (other.released > 0))
        if overlap and undone.any():
            raise InputError(
                f"{here}: another step holds {listed(network, undone)} at the same time, and would undo "
                "this. End one of the two with until."
            )


def _check_times(step: Step, place: str, horizon: float) -> None:
    repeats = (min(step.until, horizon) - step.at) / step.every if step.every else 0
    faults = {
        f"at: {step.at:g} is not before the horizon, {horizon:g}. Times count from today; start earlier, or "
        "lengthen the horizon.": step.at >= horizon,
        f"until: {step.until:g} is not after the step's start, {step.at:g}. Both count from today.": (
            step.until <= step.at
        ),
        "every: this step lasts, and has nothing to repeat. Use pulse or introduce, or leave every out.": (
            step.every and not step.sudden
        ),
        "until: this step is done in one moment. Add every to repeat it, or use control or harvest.": (
            step.until < math.inf and not (step.every or step.lasting)
        ),
        f"every: that is over {_MOST_REPEATS:,} repeats. For a steady removal, use harvest.": (
            repeats > _MOST_REPEATS
        ),
    }
    for fault, found in faults.items():
        if found:
            raise InputError(f"{place}.{fault}")


def _time(length: float, unit: str) -> str:
    return f"{length:g} {unit.removesuffix('s') if length == 1 and len(unit) > 3 else unit}"


def _times_in_words(step: Step, unit: str, one_of_several: bool) -> str:
    start = _time(step.at, unit) if step.at else "today"
    every = f", every {_time(step.every, unit).removeprefix('1 ')}" if step.every else ""
    if step.until < math.inf:
        return f"{every} from {start} until {_time(step.until, unit)}"
    if not (step.at or one_of_several):
        return every
    return f"{every} from {start}" if every or step.lasting else f" at {start}" if step.at else " today"


def _read_step(network: Network, given: Settings, place: str) -> tuple[Step, str]:
    step = replace(Step.nothing(network.size), **{key: given[key] for key in _TIMING if key in given})
    words: dict[int, str] = {}
    for key in filter(given.__contains__, EVENTS):
        here, named = f"{place}.{key}", given[key]
        amounts = (
            by_species(network, named, here)
            if isinstance(named, Mapping)
            else dict.fromkeys(indices(network, named, here))
        )
        for i, amount in amounts.items():
            if i in words:
                raise InputError(f"{here}: '{network.species[i]}' is acted on twice. Keep one of the two.")
            words[i] = EVENTS[key].apply(step, i, amount).replace("{name}", network.species[i])
    if not (step.managed | (step.released > 0)).any():
        raise InputError(f"{place}: nothing is done. Name a species under one of {', '.join(EVENTS)}.")
    return step, joined(list(words.values()))
