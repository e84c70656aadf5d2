"""QPress's prior (Melbourne-Thomas et al. 2012): independent entries of the community matrix."""

from dataclasses import replace
from typing import NamedTuple

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.priors.distributions import fixed
from ecosemble.priors.independent import Independent, independent_prior
from ecosemble.priors.links import link_names, read_presence, read_sizes, with_sizes
from ecosemble.priors.prior import Prior, PriorKind, Request
from ecosemble.priors.today import (
    Anchor,
    abundances_in_words,
    anchor_for,
    medians,
    read_abundances,
    to_parameters,
)
from ecosemble.priors.words import usual_and_exceptions


class Qualitative(NamedTuple):
    drawn: Independent  # today's abundances, and then the links
    anchor: Anchor

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        self.drawn.fill(coordinates, parameters)
        to_parameters(self.anchor, parameters)


def _read(request: Request) -> tuple[Network, Prior]:
    anchor, abundances = anchor_for(request, "qualitative"), read_abundances(request)
    network, presence = read_presence(request.network, request.priors)
    sizes = read_sizes(network, request.priors)
    distributions = [*(one or fixed(1.0) for one in abundances), *sizes]
    prior = independent_prior(network, distributions, presence, transformed=True)
    assert isinstance(prior.transform, Independent)
    words = [
        *usual_and_exceptions("strength", link_names(network), sizes),
        *abundances_in_words(request, abundances),
    ]
    transform = Qualitative(prior.transform, anchor)
    return with_sizes(network, sizes), replace(
        prior, transform=transform, kind="qualitative", words=tuple(words), typical=medians(abundances)
    )


KIND = PriorKind(
    "qualitative",
    ("strength", "self_limitation", "presence", "links", "table"),
    ("self_limitation",),
    _read,
    link_keys=("strength", "presence", "paired"),
    known_keys=("equilibrium",),
    summary="Today is an equilibrium, and each entry of its community matrix is drawn independently, "
    "as in QPress.",
)
