"""The papers' prior: growth rates and strengths that are independent, but for caps on gains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.priors.box import DEFAULT_GROWTH, Box
from ecosemble.priors.distributions import Distribution
from ecosemble.priors.independent import independent_prior
from ecosemble.priors.links import link_names, read_efficiency, read_presence, read_sizes, with_sizes
from ecosemble.priors.prior import Prior, PriorKind, Request
from ecosemble.priors.species import of_each_species
from ecosemble.priors.words import usual_and_exceptions


def read_uniform(request: Request) -> tuple[Network, Prior]:
    model, given = request.model, request.priors
    whole, presence = read_presence(request.network, given)
    kept = ~np.diag(whole.signs.diagonal() < 0) | model.takes_self_limitation
    sizes = read_sizes(whole, given)[kept[whole.signs != 0]]
    network = with_sizes(whole.changed(signs=whole.signs * kept, uncertain=whole.uncertain & kept), sizes)
    caps = read_efficiency(network, request.known.get("efficiency"))
    if (caps > 0).any() and not model.takes_efficiency:
        raise InputError(
            f"known.efficiency: in {model.title}, what a predator gains and what its prey loses are not in "
            "the same units. Leave out the efficiency, or this model."
        )
    growth = of_each_species(network, given, "growth", DEFAULT_GROWTH)
    own = {
        name: of_each_species(network, given, name, default, model.least.get(name, -np.inf))
        for name, default in model.own.items()
    }
    distributions = [*growth, *sizes, *(one for each in own.values() for one in each)]
    prior = independent_prior(network, distributions, presence)
    _cap_gains(prior.box, network, distributions, caps)
    words = [
        *usual_and_exceptions("growth", network.species, growth),
        *usual_and_exceptions("strength", link_names(network), sizes),
        *(line for name, each in own.items() for line in usual_and_exceptions(name, network.species, each)),
        *_caps_in_words(network, caps),
    ]
    return network, replace(prior, words=tuple(words), distributions=tuple(distributions))


def _cap_gains(box: Box, network: Network, distributions: Sequence[Distribution], caps: Floats) -> None:
    places = np.full(caps.shape, -1)
    places[network.signs != 0] = np.arange(network.size, network.parameter_count)
    for i, j in np.argwhere(caps > 0):
        gain, loss, (predator, prey) = places[i, j], places[j, i], (network.species[k] for k in (i, j))
        if network.unsigned[[i, j], [j, i]].any() or any(
            distributions[k].family != "uniform" for k in (gain, loss)
        ):
            raise InputError(
                f"known.efficiency: the uniform prior can cap what '{predator}' gains from '{prey}' only if "
                "both links have a known sign and a plain range. Leave this pair out, or use priors: {kind: "
                "balanced}."
            )
        (least, most), cap = network.sizes[i, j], caps[i, j] * network.sizes[j, i]
        if not (least < cap[1] or most <= cap[0] or box.presence[gain] < 1):
            raise InputError(
                f"known.efficiency: '{predator}' gains at least {least:g} from '{prey}', and may gain at "
                f"most {cap[1]:g}. Raise the share, or widen the two strengths."
            )
        box.partner[gain], box.partner[loss] = loss, gain
        box.share[gain] = box.share[loss] = caps[i, j]


def _caps_in_words(network: Network, caps: Floats) -> Iterator[str]:
    names = network.species
    for share in np.unique(caps[caps > 0]):
        pairs = "; ".join(f"{names[i]} from {names[j]}" for i, j in np.argwhere(caps == share))
        yield f"These gain at most {100 * share:g}% of what their prey loses: {pairs}."


KIND = PriorKind(
    "uniform",
    ("growth", "strength", "self_limitation", "presence", "links"),
    ("growth", "self_limitation"),
    read_uniform,
    link_keys=("strength", "presence", "paired"),
    known_keys=("efficiency",),
    summary="Growth rates and strengths are drawn independently, in the prior's own unit of abundance.",
)
