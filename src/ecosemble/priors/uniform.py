"""The papers' prior: growth rates and strengths that are uniform and independent, but for caps on gains."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.priors.box import DEFAULT_GROWTH, DEFAULT_STRENGTH, Box, network_box, plain_box
from ecosemble.priors.prior import Prior, PriorKind, Request
from ecosemble.progress import log

DEFAULT_PRESENCE = 0.5


class LinkPriors(NamedTuple):
    """The matrices are affected × affecting."""

    network: Network  # in which every link has its sizes
    presence: Floats
    share: Floats  # the cap of each gain; NaN where there is none


def read_uniform(request: Request) -> tuple[Network, Prior]:
    model = request.model
    links = read_links(request.network, request.priors, request.known.get("efficiency"))
    if (links.share > 0).any() and not model.takes_efficiency:
        raise InputError(
            f"known.efficiency: in {model.title}, what a predator gains and what its prey loses are not in "
            "the same units. Leave out the efficiency, or this model."
        )
    network = _network_for(links, model)
    box = _box(network, links, model, request.priors)
    words = (*_ranges_in_words(network, model, box), *_caps_in_words(links))
    return network, Prior(
        box, words=words, link_presence=box.presence[network.size : network.parameter_count]
    )


def read_links(network: Network, given: Settings, efficiency: Any) -> LinkPriors:
    """The most particular statement wins: the default, the network's file, a species, and then a link."""
    sizes = np.full(
        (network.size, network.size, 2), _sizes(given.get("strength", DEFAULT_STRENGTH), "priors.strength")
    )
    limited = np.diag(network.signs.diagonal() < 0)
    if "self_limitation" in given:
        sizes[limited] = _sizes(given["self_limitation"], "priors.self_limitation")
    sizes = np.where(np.isnan(network.sizes), sizes, network.sizes)
    for i, own in by_species(network, given.get("species", {}), "priors.species").items():
        if "self_limitation" in own:
            place = f"priors.species.{network.species[i]}.self_limitation"
            if not limited[i, i]:
                raise InputError(
                    f"{place}: it has none in the network. Add that link there, or leave this out."
                )
            sizes[i, i] = _sizes(own["self_limitation"], place)
    if "presence" in given and not network.uncertain.any():
        raise InputError(
            "priors.presence: the network marks no link as uncertain. Mark some with +? or -?, or give a "
            "presence under priors.links."
        )
    presence = np.where(network.uncertain, given.get("presence", DEFAULT_PRESENCE), 1.0)
    for number, entry in enumerate(given.get("links", [])):
        place = f"priors.links.{number}"
        for i in indices(network, entry["to"], f"{place}.to"):
            for j in indices(network, entry["from"], f"{place}.from"):
                if not network.signs[i, j]:
                    cure = "Swap from and to" if network.signs[j, i] else "Add it to the network"
                    raise InputError(
                        f"{place}: '{network.species[j]}' has no effect on '{network.species[i]}'. {cure}."
                    )
                presence[i, j] = entry.get("presence", presence[i, j])
                sizes[i, j] = _sizes(entry.get("strength", sizes[i, j]), f"{place}.strength")
    sizes[network.signs == 0] = np.nan
    sized = Network(network.species, network.signs, uncertain=presence < 1, sizes=sizes)
    return LinkPriors(sized, presence, _caps(sized, efficiency))


def _caps(network: Network, efficiency: Any) -> Floats:
    eats = (network.signs > 0) & (network.signs.T < 0)
    share = np.full(eats.shape, np.nan)
    entries = efficiency if isinstance(efficiency, list) else [{"share": efficiency}] if efficiency else []
    for number, entry in enumerate(entries):
        place = f"known.efficiency.{number}" if isinstance(efficiency, list) else "known.efficiency"
        sides = (
            mask(network, entry.get(key, network.species), f"{place}.{key}") for key in ("predator", "prey")
        )
        chosen = eats & np.outer(*sides)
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
    for i, j in np.argwhere(share > 0):
        (least, most), cap = network.sizes[i, j], share[i, j] * network.sizes[j, i]
        reachable = least < cap[1] or most <= cap[0]
        if not (reachable or network.uncertain[i, j]):
            raise InputError(
                f"known.efficiency: '{network.species[i]}' gains at least {least:g} from "
                f"'{network.species[j]}', and may gain at most {cap[1]:g}. Raise the share, or widen the two "
                "strengths."
            )
    return share


def _network_for(links: LinkPriors, model: ModelKind) -> Network:
    whole = links.network
    kept = ~np.diag(whole.signs.diagonal() < 0) | model.takes_self_limitation
    sizes = np.where(kept[..., None], whole.sizes, np.nan)
    return Network(whole.species, whole.signs * kept, uncertain=whole.uncertain & kept, sizes=sizes)


def _box(network: Network, links: LinkPriors, model: ModelKind, given: Settings) -> Box:
    size, (affected, affecting) = network.size, network.link_index.T
    blocks = [
        _of_each_species(network, given, "growth", DEFAULT_GROWTH),
        np.array(network_box(network)[:2])[:, size:],
    ]
    blocks += [_of_each_species(network, given, name, default) for name, default in model.own.items()]
    prior = plain_box(*np.hstack(blocks))
    places = np.full((size, size), -1)
    places[affected, affecting] = size + np.arange(len(affected))
    prior.presence[places[affected, affecting]] = links.presence[affected, affecting]
    capped = links.share > 0
    gains, losses = places[capped], places.T[capped]
    prior.partner[gains], prior.partner[losses] = losses, gains
    prior.share[gains] = prior.share[losses] = links.share[capped]
    return prior


def _of_each_species(network: Network, given: Settings, name: str, default: Sequence[float] | None) -> Floats:
    """Low and high × species."""
    bounds, general = np.empty((2, network.size)), given.get(name, default)
    own = by_species(network, given.get("species", {}), "priors.species")
    for i, species in enumerate(network.species):
        particular = name in own.get(i, {})
        if general is None and not particular:
            raise InputError(
                f"priors: the growth function takes '{name}'. Give its range, as {name}: [0, 1]."
            )
        place = f"priors.species.{species}.{name}" if particular else f"priors.{name}"
        bounds[:, i] = _range(own[i][name] if particular else general, place)
    return bounds


def _range(value: Any, place: str) -> tuple[float, float]:
    low, high = np.broadcast_to(np.array(value, float), 2)
    if low > high:
        raise InputError(f"{place}: the range runs from {low:g} down to {high:g}. Give [low, high].")
    return low, high


def _sizes(value: Any, place: str) -> tuple[float, float]:
    low, high = _range(value, place)
    if low < 0 or high == 0:
        raise InputError(
            f"{place}: a strength is a size, from 0 or more up to a size above 0. The network gives the sign."
        )
    return low, high


def _ranges_in_words(network: Network, model: ModelKind, box: Box) -> Iterator[str]:
    """Each kind of parameter's commonest range, and then the exceptions."""
    names, size, end = network.species, network.size, network.parameter_count
    ranges = np.column_stack(box[:2])
    kinds = {"growth": dict(zip(names, ranges[:size], strict=True))}
    kinds["strength"] = {f"{names[j]} → {names[i]}": network.sizes[i, j] for i, j in network.link_index}
    for kind, own in zip(model.own, ranges[end:].reshape(-1, size, 2), strict=True):
        kinds[kind] = dict(zip(names, own, strict=True))
    for kind, pairs in kinds.items():
        words = pd.Series({name: f"{a:g}" if a == b else f"{a:g} to {b:g}" for name, (a, b) in pairs.items()})
        for usual in words.mode()[:1]:
            others = "; ".join(f"{name} {text}" for name, text in words[words != usual].items())
            yield f"{kind}: {usual}" + (f", but {others}" if others else "")


def _caps_in_words(links: LinkPriors) -> Iterator[str]:
    names = links.network.species
    for share in np.unique(links.share[links.share > 0]):
        pairs = "; ".join(f"{names[i]} from {names[j]}" for i, j in np.argwhere(links.share == share))
        yield f"These gain at most {100 * share:g}% of what their prey loses: {pairs}."


KIND = PriorKind(
    "uniform",
    ("growth", "strength", "self_limitation", "presence", "links"),
    ("growth", "self_limitation"),
    read_uniform,
)
