"""The `centred` prior: rates and effects on the scale of a study's series, which need not be at rest.

It draws each species' per-capita rate at the series' mean abundances, and each link's effect on that rate.
Both are in units of the species' pace. Every coordinate acts continuously, so that NUTS can sample it.
"""

from typing import Any, NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.network.names import by_species, listed, mask
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.priors.distributions import EXPONENTIAL, UNIT, Coordinates, Distribution, Shapes, fixed, shaped
from ecosemble.priors.links import feeding, read_presence
from ecosemble.priors.prior import Prior, PriorKind, Request
from ecosemble.priors.species import of_each_species
from ecosemble.priors.today import Anchor, medians, read_abundances, to_parameters
from ecosemble.priors.words import usual_and_exceptions

NORMAL = Distribution("normal", 0.0, 1.0)

# Over this share of the draws in which an uncertain link exists, it grows from nothing to its full size.
_RAMP = 0.25
_ABUNDANCE, _RATE, _PACE = range(3)


class AsItIs(NamedTuple):
    link_index: Ints

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        return


class Centred(NamedTuple):
    """The arrays of whole numbers hold coordinates, or -1."""

    shapes: Shapes
    species: Ints  # a row each for the abundances, the rates and the paces
    starves: Bools  # Its rate is then that at which it dies without food.
    sizes: Ints  # of the links
    weights: Floats  # which multiply them, with their signs
    gates: Ints
    presence: Floats
    own: Ints
    anchor: Anchor
    matching: Any
    drawn: Floats  # scratch, like `species`

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        drawn, size, links = self.drawn, self.drawn.shape[1], self.sizes.size
        for i in range(size):
            for row in range(3):
                drawn[row, i] = shaped(self.shapes, coordinates, self.species[row, i])
            drawn[_RATE, i] *= drawn[_PACE, i]
            parameters[i] = drawn[_ABUNDANCE, i]
        for k in range(links):
            effect = self.weights[k] * shaped(self.shapes, coordinates, self.sizes[k])
            if self.gates[k] >= 0:
                effect *= min(max((1.0 - coordinates[self.gates[k]] / self.presence[k]) / _RAMP, 0.0), 1.0)
            parameters[size + k] = effect * drawn[_PACE, self.anchor.link_index[k, 0]]
        to_parameters(self.anchor, parameters)
        for i in range(size):
            parameters[i] = -drawn[_RATE, i] if self.starves[i] else parameters[i] + drawn[_RATE, i]
        for k in range(self.own.size):
            parameters[size + links + k] = shaped(self.shapes, coordinates, self.own[k])
        self.matching.match(parameters, drawn[_ABUNDANCE], drawn[_RATE], drawn[_PACE])


def _read(request: Request) -> tuple[Network, Prior]:
    model, given, measured = request.model, request.priors, request.measured
    if measured is None:
        raise InputError(
            "priors.kind: centred takes its scales from counts over time. Give those under known.series, or "
            "choose balanced."
        )
    whole, presence = read_presence(request.network, given)
    kept = ~np.diag(whole.signs.diagonal() < 0) | model.takes_self_limitation
    network = whole.changed(
        signs=whole.signs * kept, uncertain=whole.uncertain & kept, sizes=np.full(whole.sizes.shape, np.nan)
    )
    abundances, own = read_abundances(request, around_mean=0.0), _own(request)
    paces = of_each_species(network, given, "turnover", [fixed(pace) for pace in measured.pace], 1e-12)
    at_rest, fed = _is_all_stated(request), mask(network, given.get("other_food", []), "priors.other_food")
    starves = (
        feeding(network).any(axis=1)
        & request.facts.population
        & ~fed
        & (model.growth_is_unfed and not at_rest)
    )
    everyone, (affected, affecting), into = range(network.size), network.link_index.T, Coordinates()
    rows = (
        [one or fixed(1.0) for one in abundances],
        [EXPONENTIAL if one else fixed(0.0) if at_rest else NORMAL for one in starves],
        paces,
    )
    species = np.array([into.each(row, everyone) for row in rows])
    unsigned, others = network.unsigned[affected, affecting], affected != affecting
    sizes = into.each([NORMAL if either else EXPONENTIAL for either in unsigned], affected)
    # The effects of the others then add up to about as much in a large web as in a small one.
    shares = np.where(others, np.bincount(affected, others)[affected].clip(1) ** -0.5, 1.0)
    gates = np.full(presence.shape, -1)
    for i, j in np.argwhere((presence < 1) & (network.signs != 0)):
        gates[i, j] = gates[j, i] if network.paired[i, j] and j < i else into.add(UNIT, i)
    places = np.array([into.each(each, everyone) for each in own.values()], np.int64).ravel()
    box, shapes = into.box_and_shapes()
    anchor = Anchor(
        network.link_index,
        np.ones(len(sizes), bool),
        model.linear_in == "log abundance",
        np.zeros(network.size),
    )
    transform = Centred(
        shapes,
        species,
        starves,
        sizes,
        shares * np.where(unsigned, 1.0, network.signs[affected, affecting]),
        gates[affected, affecting],
        presence[affected, affecting],
        places,
        anchor,
        (model.matching or AsItIs)(model.wiring(network)),
        np.zeros(species.shape),
    )
    stated = {name: each for name, each in own.items() if name not in model.matched}
    words = [
        *usual_and_exceptions("equilibrium" if at_rest else "centre", network.species, rows[0]),
        *usual_and_exceptions("pace", network.species, paces),
        *(
            line
            for name, each in stated.items()
            for line in usual_and_exceptions(name, network.species, each)
        ),
    ]
    if starves.any():
        words.append(
            "These die out without their food in the web, as other_food does not name them: "
            f"{listed(network, starves)}."
        )
    cautions = ["The network's file gives its links sizes, which the centred prior does not use."]
    return network, Prior(
        box,
        transform,
        into.owners,
        "centred",
        tuple(words),
        transform.presence,
        cautions=tuple(cautions * (not np.isnan(whole.sizes).all())),
        typical=medians(abundances),
    )


def _own(request: Request) -> dict[str, list[Distribution]]:
    model, network, given = request.model, request.network, request.priors
    for name in model.matched:
        if any(name in section for section in (given, *given.get("species", {}).values())):
            raise InputError(
                f"priors: the centred prior works out '{name}' from the series' scales. Leave it out, or "
                "set every range yourself under priors.kind: uniform."
            )
    return {
        name: of_each_species(
            network, given, name, model.matched.get(name, default), model.least.get(name, -np.inf)
        )
        for name, default in model.own.items()
    }


def _is_all_stated(request: Request) -> bool:
    """Whether `known.equilibrium` names every species, so that the centre is an equilibrium."""
    given, network = request.known.get("equilibrium"), request.network
    if isinstance(given, dict) and len(given) == network.size > 1:
        return all(value is not None for value in by_species(network, given, "known.equilibrium").values())
    return given is not None and (network.size == 1 or not isinstance(given, dict))


KIND = PriorKind(
    "centred",
    ("turnover", "presence", "links", "other_food"),
    ("turnover",),
    _read,
    link_keys=("presence", "paired"),
    known_keys=("equilibrium",),
    summary="At the centre, which is the series' mean, each species' per-capita rate is normal around 0, "
    "and the size of each effect on it is exponential. Both are on the scale of that species' pace.",
)
