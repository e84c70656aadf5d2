"""What a study file says is done, or was done, to the web."""

from ecosemble.dynamics.interventions import Intervention
from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.network import Network
from ecosemble.progress import log
from ecosemble.study.names import by_species, indices, joined
from ecosemble.study.plan import Action

_WORDS = {
    "eradicate": "eradicating {name}",
    "control": "holding {name} at {percent:g}%",
    "pulse": "bringing {name} once to {percent:g}%",
    "harvest": "adding a death rate of {amount:g} to {name}",
    "introduce": "releasing {name} at an abundance of {amount:g}",
}


def read_action(network: Network, name: str, given: Settings, place: str) -> Action:
    done = Intervention.nothing(network.size)
    words: dict[int, str] = {}
    for kind in filter(given.__contains__, _WORDS):
        here = f"{place}.{kind}"
        if kind == "eradicate":
            amounts = dict.fromkeys(indices(network, given[kind], here), 0.0)
        else:
            amounts = by_species(network, given[kind], here)
        for i, amount in amounts.items():
            if i in words:
                raise InputError(f"{here}: '{network.species[i]}' is acted on twice. Keep one of the two.")
            if kind == "control" and amount > 1:
                log.warning(
                    f"{here}: '{network.species[i]}' is held at {amount:g} times its population. For 20%, "
                    "write 0.2."
                )
            words[i] = _WORDS[kind].format(name=network.species[i], amount=amount, percent=100 * amount)
            {"harvest": done.mortality, "introduce": done.released}.get(kind, done.factors)[i] = amount
            done.held[i] = kind == "control"
    if not (done.managed() | done.introduced()).any():
        raise InputError(f"{place}: nothing is done. Name a species under one of {', '.join(_WORDS)}.")
    return Action(name, joined(list(words.values())), done)
