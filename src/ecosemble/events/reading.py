"""What a study file says is done, or was done, to the web."""

from collections.abc import Mapping

from ecosemble.errors import InputError
from ecosemble.events.action import Action
from ecosemble.events.kind import Step
from ecosemble.events.registry import EVENTS
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, joined
from ecosemble.network.network import Network


def event_schemas() -> Settings:
    return {key: kind.schema for key, kind in EVENTS.items()}


def read_action(network: Network, name: str, given: Settings, place: str) -> Action:
    step, words = _read_step(network, given, place)
    return Action(name, words, (step,))


def _read_step(network: Network, given: Settings, place: str) -> tuple[Step, str]:
    step = Step.nothing(network.size)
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
            words[i] = EVENTS[key].apply(step, i, amount).format(name=network.species[i])
    if not (step.managed | (step.released > 0)).any():
        raise InputError(f"{place}: nothing is done. Name a species under one of {', '.join(EVENTS)}.")
    return step, joined(list(words.values()))
