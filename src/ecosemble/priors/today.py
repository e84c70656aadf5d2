"""Today's abundances, from which the `balanced` and `qualitative` priors start.

Those priors draw the community matrix B, for populations that are measured against today's. Any B then has
today as its equilibrium, and the abundances only set the units. For a species that is absent, the abundance
is the one that it might reach: there it would be in balance, if the others did not respond to it.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.network.names import by_species, joined
from ecosemble.numerics.kernels import Bools, Floats, Ints, kernel
from ecosemble.priors.distributions import FAMILIES, Distribution, fixed, read_positive
from ecosemble.priors.links import feeding
from ecosemble.priors.prior import Request
from ecosemble.priors.words import usual_and_exceptions


class Anchor(NamedTuple):
    link_index: Ints
    in_balance: Bools  # the links whose effects cancel the growth rate
    logarithmic: bool
    abundance: Floats  # scratch


def anchor_for(request: Request, kind: str) -> Anchor:
    model, network = request.model, request.network
    if not model.linear_in:
        raise InputError(
            f"priors.kind: {kind} is for the Lotka-Volterra and Gompertz models, and not for {model.title}. "
            "Leave that model out, or compare it in a study of its own under the "
            f"{'uniform' if request.measured is None else 'centred'} prior."
        )
    affected, affecting = network.link_index.T
    # A newcomer is balanced against today's web, unless all that it lives on is absent too.
    helpers = (network.signs > 0) & ~np.eye(network.size, dtype=bool)
    food = np.where(feeding(network).any(axis=1, keepdims=True), feeding(network), helpers)
    brought = food & (~request.today & ~(food & request.today).any(axis=1))[:, None]
    in_balance = request.today[affecting] | (affected == affecting) | brought[affected, affecting]
    return Anchor(network.link_index, in_balance, model.linear_in != "abundance", np.zeros(network.size))


@kernel
def to_parameters(anchor: Anchor, parameters: Floats) -> None:
    """Turn today's abundances and the links of B into the model's growth rates and strengths, in place."""
    size = anchor.abundance.size
    for i in range(size):
        anchor.abundance[i] = math.log(parameters[i]) if anchor.logarithmic else parameters[i]
        parameters[i] = 0.0
    for link in range(len(anchor.link_index)):
        i, j, effect = anchor.link_index[link, 0], anchor.link_index[link, 1], parameters[size + link]
        if anchor.logarithmic:
            effect *= anchor.abundance[j]
        else:
            parameters[size + link] = effect / anchor.abundance[j]
        if anchor.in_balance[link]:
            parameters[i] -= effect


def read_abundances(request: Request, around_mean: float = 1.0) -> list[Distribution | None]:
    """None where nothing is known: that species is measured in multiples of its abundance today.

    A series' mean serves as the median, with `around_mean` as the standard deviation of the logarithm.
    """
    network, given = request.network, request.known.get("equilibrium")
    found = [None if np.isnan(value) else fixed(value) for value in request.facts.abundance]
    for i, mean in enumerate(request.measured.abundance if request.measured else ()):
        if mean > 0:
            found[i] = Distribution("log_normal", mean, around_mean) if around_mean else fixed(mean)
    per_species = isinstance(given, Mapping) and not (len(given) == 1 and given.keys() <= FAMILIES.keys())
    stated = (
        by_species(network, given or {}, "known.equilibrium")
        if per_species
        else dict.fromkeys(range(network.size), given)
    )
    for i, value in stated.items():
        place = f"known.equilibrium.{network.species[i]}" if per_species else "known.equilibrium"
        if value is not None:
            found[i] = read_positive(value, place)
    unknown = np.array([one is None for one in found])
    for i in np.flatnonzero(
        unknown & ((request.released > 1) | ((request.released > 0) & ~unknown.all()))
    ).tolist():
        name = network.species[i]
        raise InputError(
            f"known.equilibrium: {request.released[i]:g} of '{name}' are released, and nothing says how many "
            f"the place could hold. Give the abundance that it might reach, as {name}: [50, 200]."
        )
    return found


def medians(abundances: list[Distribution | None]) -> Floats:
    return np.array([one.median if one else 1.0 for one in abundances])


def abundances_in_words(request: Request, abundances: list[Distribution | None]) -> list[str]:
    names = np.array(request.network.species)
    known = np.array([one is not None for one in abundances])
    if not known.any():
        return ["No abundance is given, so each is measured in multiples of today's."]
    words, now = [], "abundance today" if request.measured is None else "abundance at equilibrium"
    for quantity, chosen in ((now, request.today), ("might reach", ~request.today)):
        each = [one for one, taken in zip(abundances, chosen & known, strict=True) if taken]
        words += usual_and_exceptions(quantity, names[chosen & known], each)
    others = joined(names[~known].tolist())
    return words + [f"In multiples of today's abundance: {others}"] * bool(others)
