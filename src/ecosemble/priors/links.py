"""What a study says of the links: whether each exists, its size, and whose gain is tied to whose loss."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.priors.box import DEFAULT_STRENGTH
from ecosemble.priors.distributions import Coordinates, Distribution, read_distribution, spans_of
from ecosemble.progress import log

DEFAULT_PRESENCE = 0.5

_SIZE_CURE = "a strength is a size, from 0 or more up to a size above 0. The network gives the sign."


def stated_links(network: Network, given: Settings) -> Iterator[tuple[int, int, Settings, str]]:
    """The affected and the affecting species of each link under `priors.links`, its entry and its place."""
    for number, entry in enumerate(given.get("links", [])):
        place = f"priors.links.{number}"
        for i in indices(network, entry["to"], f"{place}.to"):
            for j in indices(network, entry["from"], f"{place}.from"):
                if not network.signs[i, j]:
                    cure = "Swap from and to" if network.signs[j, i] else "Add it to the network"
                    raise InputError(
                        f"{place}: '{network.species[j]}' has no effect on '{network.species[i]}'. {cure}."
                    )
                yield i, j, entry, place


def read_presence(network: Network, given: Settings) -> tuple[Network, Floats]:
    """The network with the study's uncertain and paired links, and the chance that each link exists."""
    if "presence" in given and not network.uncertain.any():
        raise InputError(
            "priors.presence: the network marks no link as uncertain. Mark some with +? or -?, or give a "
            "presence under priors.links."
        )
    presence = np.where(network.uncertain, given.get("presence", DEFAULT_PRESENCE), 1.0)
    paired = network.paired.copy()
    for i, j, entry, place in stated_links(network, given):
        if "paired" in entry:
            paired[i, j] = paired[j, i] = entry["paired"]
        presence[i, j] = entry.get("presence", presence[i, j])
        if entry.get("paired") and (i == j or not network.signs[j, i] or presence[i, j] == 1):
            raise InputError(
                f"{place}.paired: the effect of '{network.species[j]}' on '{network.species[i]}' needs a "
                "link back and a presence below 1, for the two to come and go together."
            )
        if paired[i, j]:
            presence[j, i] = presence[i, j]
    return network.changed(uncertain=presence < 1, paired=paired & (presence < 1)), presence


def read_sizes(network: Network, given: Settings) -> NDArray[np.object_]:
    """A distribution for each link, in the order of `link_index`.

    The most particular statement wins: the default, the network's file, a species, and then a link.
    """
    sizes = np.full(network.signs.shape, _size(given.get("strength", DEFAULT_STRENGTH), "priors.strength"))
    limited = np.diag(network.signs.diagonal() < 0)
    if "self_limitation" in given:
        sizes[limited] = _size(given["self_limitation"], "priors.self_limitation")
    for i, j in np.argwhere(~np.isnan(network.sizes[..., 0])):
        sizes[i, j] = Distribution("uniform", *map(float, network.sizes[i, j]))
    for i, own in by_species(network, given.get("species", {}), "priors.species").items():
        if "self_limitation" in own:
            place = f"priors.species.{network.species[i]}.self_limitation"
            if not limited[i, i]:
                raise InputError(
                    f"{place}: it has none in the network. Add that link there, or leave this out."
                )
            sizes[i, i] = _size(own["self_limitation"], place)
    for i, j, entry, place in stated_links(network, given):
        if "strength" in entry:
            sizes[i, j] = _size(entry["strength"], f"{place}.strength")
    return sizes[network.signs != 0]


def with_sizes(network: Network, sizes: NDArray[np.object_]) -> Network:
    ranges = np.full(network.sizes.shape, np.nan)
    ranges[network.signs != 0] = spans_of(sizes)
    return network.changed(sizes=ranges)


def _size(given: Any, place: str) -> Distribution:
    stated = read_distribution(given, place)
    if stated.first < 0 or stated.span[1] <= 0:
        raise InputError(f"{place}: {_SIZE_CURE}")
    return read_distribution(given, place, 0.0)


def read_efficiency(network: Network, efficiency: Any) -> Floats:
    """Predator × prey: the most that one gains of what the other loses. NaN where nothing is said."""
    share = np.full(network.eats.shape, np.nan)
    entries = efficiency if isinstance(efficiency, list) else [{"share": efficiency}] if efficiency else []
    for number, entry in enumerate(entries):
        place = f"known.efficiency.{number}" if isinstance(efficiency, list) else "known.efficiency"
        sides = (
            mask(network, entry.get(key, network.species), f"{place}.{key}") for key in ("predator", "prey")
        )
        chosen = feeding(network) & np.outer(*sides)
        if not chosen.any():
            raise InputError(
                f"{place}: this names no predator that gains from a prey that it harms. Check the two names, "
                "and the network's signs."
            )
        if entry["share"] > 1:
            log.warning(
                f"{place}: {entry['share']:g} lets a predator gain more than its prey loses. For 10%, write "
                "0.1."
            )
        share[chosen] = np.fmin(share[chosen], entry["share"])
    return share


def feeding(network: Network) -> NDArray[np.bool_]:
    """Who eats whom, without the cannibals."""
    return network.eats & ~np.eye(network.size, dtype=bool)


class Coins(NamedTuple):
    """For each link, the coordinate of a coin, or -1 if it has none."""

    exists: Ints
    helps: Ints  # for a link of unknown sign


def link_coins(network: Network, presence: Floats, unsigned: NDArray[np.bool_], into: Coordinates) -> Coins:
    """The two links of a pair share one coin."""
    exists, helps = np.full((2, *presence.shape), -1)
    for i, j in np.argwhere((presence < 1) & (network.signs != 0)):
        exists[i, j] = exists[j, i] if network.paired[i, j] and j < i else into.coin(presence[i, j], i)
    for i, j in np.argwhere(unsigned):
        helps[i, j] = into.coin(0.5, i)
    return Coins(exists[network.signs != 0], helps[network.signs != 0])


def link_names(network: Network) -> list[str]:
    return [f"{network.species[j]} → {network.species[i]}" for i, j in network.link_index]
