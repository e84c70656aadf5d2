"""Species as a user names them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import InputError, suggestion
from ecosemble.io.table import name_key
from ecosemble.network.network import Network


def species_index(network: Network, name: str, place: str) -> int:
    """Case and spacing do not count, unless two species differ in nothing else."""
    if name in network.species:
        return network.species.index(name)
    keys = [name_key(known) for known in network.species]
    if name_key(str(name)) not in keys:
        raise InputError(f"{place}: there is no species '{name}'. {suggestion(str(name), network.species)}")
    return keys.index(name_key(str(name)))


def indices(network: Network, names: str | Iterable[Any], place: str) -> list[int]:
    """Of one name, a list of them, or the keys of a mapping."""
    found = [species_index(network, name, place) for name in ([names] if isinstance(names, str) else names)]
    for i in found:
        if found.count(i) > 1:
            raise InputError(f"{place}: '{network.species[i]}' is named twice. Keep one.")
    return found


def mask(network: Network, names: str | Iterable[Any], place: str) -> NDArray[np.bool_]:
    return np.isin(np.arange(network.size), indices(network, names, place))


def by_species(network: Network, values: Mapping[Any, Any], place: str) -> dict[int, Any]:
    return dict(zip(indices(network, values, place), values.values(), strict=True))


def listed(network: Network, chosen: NDArray[np.bool_]) -> str:
    """'Fox', 'Fox and Cat', or 'Fox, Cat and Rat'."""
    return joined([network.species[i] for i in np.flatnonzero(chosen)])


def joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
