"""The `balanced` prior: each species' gains equal its losses today, and both are split into shares.

It is the parameterisation of generalised modelling (Gross & Feudel 2006). This module reads what a study
knows of those shares, and balance.py draws them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, joined, listed
from ecosemble.network.network import Network, row_starts
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.priors.balance import OVEREATEN_SHARE, Balance, Links, Shares, Species, Work
from ecosemble.priors.distributions import (
    EXPONENTIAL,
    UNIT,
    Coordinates,
    Distribution,
    fixed,
    read_distribution,
    read_positive,
)
from ecosemble.priors.links import feeding, link_coins, read_efficiency, read_presence, stated_links
from ecosemble.priors.prior import Prior, PriorKind, Request
from ecosemble.priors.species_table import SpeciesFacts
from ecosemble.priors.today import abundances_in_words, anchor_for, medians, read_abundances
from ecosemble.priors.words import usual_and_exceptions

DEFAULT_TURNOVER = Distribution("log_uniform", 0.1, 10.0)
# Production over consumption, as in most balanced Ecopath models (Christensen, Walters & Pauly 2005).
DEFAULT_EFFICIENCY = Distribution("uniform", 0.1, 0.3)

Objects = NDArray[np.object_]

_SHARES = ("imported", "crowding", "background")
_ROUNDING = 1e-3  # of diets that are printed to a few digits


@dataclass
class _Stated:
    """What a study knows. The arrays of objects hold distributions, or None where it says nothing."""

    network: Network
    population: Bools
    abundance: list[Distribution | None]
    pace: list[Distribution]
    lives: Bools  # whether the pace is a lifespan, and not a turnover
    shares: dict[str, Objects]  # of each species, by the names in _SHARES
    # The rest are affected × affecting.
    link_shares: Objects
    needed: Bools
    efficiency: Objects  # where a prey's loss is tied to its predator's gain
    facts: SpeciesFacts

    @property
    def production(self) -> Floats:
        """At the medians."""
        paces = np.array([one.median for one in self.pace]) ** (1 - 2 * self.lives)
        return paces * medians(self.abundance)

    @property
    def gains(self) -> Floats:
        """Of each predator from each prey, at the medians, and with even diets where none is known."""
        even = self.food / self.food.sum(axis=1, keepdims=True).clip(1)
        return self.production[:, None] * np.where(np.isnan(self.network.diet), even, self.network.diet)

    @property
    def intakes(self) -> Floats:
        """What each predator eats for those gains. NaN unless a table gives its biomass."""
        efficiency = np.nan_to_num(self.facts.efficiency, nan=DEFAULT_EFFICIENCY.median)
        weighed = ~np.isnan(self.facts.abundance) & self.facts.one_unit & self.population
        return np.where(weighed[:, None], self.gains / efficiency[:, None], np.nan)

    @property
    def food(self) -> Bools:
        """A cannibal's gain counts only where it is tied to its loss, which is then the greater."""
        others = feeding(self.network)
        tied = np.diag(self.efficiency.diagonal().astype(bool) & others.any(axis=1))
        return (others | tied) & self.population[:, None]


def _read(request: Request) -> tuple[Network, Prior]:
    anchor = anchor_for(request, "balanced")
    network, presence = read_presence(request.network, request.priors)
    own = by_species(network, request.priors.get("species", {}), "priors.species")
    abundance = read_abundances(request)
    stated = _Stated(
        network,
        request.facts.population,
        abundance,
        *_paces(request, own),
        _species_shares(network, own),
        _link_shares(network, request.priors),
        _needs(network, own),
        _efficiencies(request, abundance),
        request.facts,
    )
    _check(stated, request.today)
    coordinates = Coordinates()
    species, links = _species(stated, anchor.in_balance, coordinates), _links(stated, presence, coordinates)
    box, shapes = coordinates.box_and_shapes()
    count = len(network.link_index)
    work = Work(*(np.zeros(length) for length in (network.size, network.size, count, count, count)))
    cautions = list(_overeaten(stated))
    tabled = request.facts.abundance
    restated = np.array([one != fixed(value) for one, value in zip(abundance, tabled, strict=True)])
    if request.facts.one_unit and (restated := restated & ~np.isnan(tabled)).any():
        cautions.append(
            f"known.equilibrium gives {listed(network, restated)} another abundance than the table does. It "
            "is read as a biomass in the table's unit. For a head count, leave that biomass blank in the "
            "table."
        )
    if not np.isnan(network.sizes).all():
        cautions.append(
            "The network's file gives its links sizes, which the balanced prior does not use. To use them, "
            "choose the qualitative prior; or give shares under priors.links."
        )
    return network.changed(sizes=np.full(network.sizes.shape, np.nan)), Prior(
        box,
        Balance(shapes, species, links, anchor, work),
        coordinates.owners,
        "balanced",
        (*_in_words(stated), *abundances_in_words(request, abundance)),
        presence[network.signs != 0],
        cautions=tuple(cautions),
        typical=medians(abundance),
    )


def _paces(request: Request, own: dict[int, Settings]) -> tuple[list[Distribution], Bools]:
    """A species' own statement wins over the table of species, and that over the general one."""

    def pace(given: Settings, place: str) -> tuple[Distribution, bool] | None:
        keys = [key for key in ("turnover", "lifespan") if key in given]
        if len(keys) == 2:
            raise InputError(f"{place}: the turnover is 1 over the lifespan. Give one of the two.")
        if not keys:
            return None
        found = read_positive(given[keys[0]], f"{place}.{keys[0]}")
        if found.family == "uniform" and found.first == 0 and keys[0] == "lifespan":
            raise InputError(f"{place}.lifespan: this must be above 0.")
        return found, keys[0] == "lifespan"

    # A series shows the time scale, on which the default is then centred.
    centre = float(np.median(request.measured.pace)) if request.measured else 1.0
    default = Distribution("log_uniform", centre * DEFAULT_TURNOVER.first, centre * DEFAULT_TURNOVER.second)
    general = pace(request.priors, "priors") or (default, False)
    paces = [
        pace(own.get(i, {}), f"priors.species.{name}")
        or (general if np.isnan(tabled) else (fixed(tabled), False))
        for i, (name, tabled) in enumerate(zip(request.network.species, request.facts.turnover, strict=True))
    ]
    return [one for one, _ in paces], np.array([lives for _, lives in paces])


def _species_shares(network: Network, own: dict[int, Settings]) -> dict[str, Objects]:
    shares = {key: np.full(network.size, None) for key in _SHARES}
    for i, eaten in enumerate(network.diet.sum(axis=1)):
        if eaten > 0:
            shares["imported"][i] = fixed(0.0 if eaten > 1 - _ROUNDING else 1 - eaten)
    for i, given in own.items():
        for key in filter(given.__contains__, _SHARES):
            place = f"priors.species.{network.species[i]}.{key}"
            if key == "crowding" and network.signs[i, i] >= 0:
                raise InputError(f"{place}: it has no self-limitation in the network. Add that link there.")
            shares[key][i] = read_distribution(given[key], place, 0.0, 1.0)
    return shares


def _link_shares(network: Network, given: Settings) -> Objects:
    shares = np.full(network.signs.shape, None)
    for i, j, entry, place in stated_links(network, given):
        if "share" in entry:
            if _both_ways(network)[i, j]:
                raise InputError(
                    f"{place}.share: '{network.species[i]}' both gains from '{network.species[j]}' and loses "
                    "to it, so this share could be of either. Give diets in the network's file."
                )
            shares[i, j] = read_distribution(entry["share"], f"{place}.share", 0.0, 1.0)
    return shares


def _needs(network: Network, own: dict[int, Settings]) -> Bools:
    needed = np.zeros(network.signs.shape, bool)
    for i, given in own.items():
        place = f"priors.species.{network.species[i]}.needs"
        for j in indices(network, given.get("needs", []), place):
            if network.signs[i, j] <= 0:
                raise InputError(
                    f"{place}: '{network.species[j]}' does not help it. Add that link to the network."
                )
            needed[i, j] = True
    return needed


def _efficiencies(request: Request, abundance: list[Distribution | None]) -> Objects:
    network, facts = request.network, request.facts
    tied, known = np.full(network.signs.shape, None), np.array([one is not None for one in abundance])
    if facts.one_unit:
        weighed = ~np.isnan(facts.abundance)
        eaters = weighed & facts.population
        for predator, prey in np.argwhere(network.eats & np.outer(eaters, weighed)):
            own = facts.efficiency[predator]
            tied[prey, predator] = DEFAULT_EFFICIENCY if np.isnan(own) else fixed(own)
        # A cannibal with no other food has no gain to tie its loss to.
        tied[np.diag(~feeding(network).any(axis=1))] = None
    most = read_efficiency(network, request.known.get("efficiency"))
    for predator, prey in np.argwhere((most > 0) & facts.population[:, None]):
        if not (known[predator] and known[prey]):
            raise InputError(
                f"known.efficiency: to tie what '{network.species[predator]}' gains to what "
                f"'{network.species[prey]}' loses, both need a biomass in one unit. Give them under "
                "known.equilibrium, or name the pairs that have one."
            )
        tied[prey, predator] = Distribution("uniform", most[predator, prey] / 2, most[predator, prey])
    return tied


def _both_ways(network: Network) -> Bools:
    return network.unsigned & (network.eats | network.eats.T)


def _check(stated: _Stated, today: Bools) -> None:
    network, shares = stated.network, stated.shares
    for i, name in enumerate(network.species):
        place, helps, of_links = f"priors.species.{name}", network.signs[i] > 0, stated.link_shares[i]
        claims = {
            "gains": [shares["imported"][i], *of_links[helps]],
            "losses": [shares["crowding"][i], shares["background"][i], *of_links[~helps]],
        }
        for side, each in claims.items():
            if (least := sum(one.span[0] for one in each if one)) > 1 + _ROUNDING:
                raise InputError(
                    f"priors: the shares of the {side} of '{name}' add up to {least:g} or more. Lower some."
                )
        if stated.needed[i].any() and any(claims["gains"]):
            raise InputError(
                f"{place}.needs: its diet or its shares already say what it lives on. Keep one of the two."
            )
        food = stated.needed[i] if stated.needed[i].any() else stated.food[i]
        most = sum(one.span[1] for one in claims["gains"] if one)
        if food.any() and all(of_links[helps]) and most < 1 - _ROUNDING:
            raise InputError(
                f"priors.links: the shares of the gains of '{name}' add up to {most:g} at most, and it has "
                "no other food. Raise them, or say that the rest comes from outside, with imported."
            )
        imports = shares["imported"][i] and shares["imported"][i].span[1] > 0
        if today[i] and food.any() and not (food & today).any() and not imports:
            raise InputError(
                f"{place}: it lives on {listed(network, food)}, and today there is none. Add its other food "
                "to the network, or say that it comes from outside, with imported: 1."
            )


def _only(where: Bools, given: Objects | Distribution) -> Objects:
    return np.where(where, np.array(given), np.array(None))


def _shares(stated: Objects, default: Objects, owners: Ints, into: Coordinates) -> Shares:
    given = stated.astype(bool)
    return Shares(into.each(np.where(given, stated, default), owners), given)


def _species(stated: _Stated, in_balance: Bools, into: Coordinates) -> Species:
    network, shares = stated.network, stated.shares
    everyone, (affected, affecting) = np.arange(network.size), network.link_index.T
    itself = np.full(network.size, -1)
    limiting = np.flatnonzero((affected == affecting) & (network.signs[affected, affecting] < 0))
    itself[affected[limiting]] = limiting
    weights = np.full(network.size, EXPONENTIAL)
    return Species(
        into.each([one or fixed(1.0) for one in stated.abundance], everyone),
        into.each(stated.pace, everyone),
        stated.lives,
        _shares(shares["imported"], np.full(network.size, UNIT), everyone, into),
        into.each(weights, everyone),
        _shares(shares["crowding"], weights, everyone, into),
        # What is no population does not die of itself: it returns to the level that the others set.
        _shares(shares["background"], _only(stated.population, weights), everyone, into),
        np.isin(everyone, affected[~in_balance]).astype(np.int64),
        itself,
        row_starts(network),
    )


def _links(stated: _Stated, presence: Floats, into: Coordinates) -> Links:
    network, food = stated.network, stated.food
    linked, affected = network.signs != 0, network.link_index[:, 0]
    helps = (network.signs > 0) | food
    harms = np.where(np.eye(network.size, dtype=bool), network.eats, network.signs < 0) | network.unsigned
    tied = _only(~stated.link_shares.astype(bool), stated.efficiency)
    # A known diet gives fixed weights, which on average weigh as much as those of a flat Dirichlet.
    weights = _only(helps, EXPONENTIAL)
    diets = network.diet * food
    for i in np.flatnonzero(diets.sum(axis=1) > 0):
        weights[i, food[i]] = [fixed(share) for share in diets[i, food[i]] * food[i].sum() / diets[i].sum()]
    places = np.full(linked.shape, -1)
    places[linked] = np.arange(len(affected))
    of_gains, of_losses = (
        _only(side, stated.link_shares)[linked]
        for side in (network.signs > 0, (network.signs < 0) | network.unsigned)
    )
    untied = _only(harms & ~tied.astype(bool), EXPONENTIAL)
    # Of detritus, say, the biomass may be unknown and what each eater takes of it known.
    for prey, taken in enumerate(stated.intakes.T):
        eaters = network.eats[:, prey] & untied[prey].astype(bool)
        if taken[eaters].sum() > 0:
            untied[prey, eaters] = [fixed(share) for share in taken[eaters] / taken[eaters].mean()]
    return Links(
        link_coins(network, presence, network.unsigned & ~_both_ways(network), into),
        _shares(of_gains, weights[linked], affected, into),
        _shares(of_losses, untied[linked], affected, into),
        food[linked],
        stated.needed[linked],
        into.each(tied[linked], affected),
        np.ascontiguousarray(places.T[linked]),
    )


def _overeaten(stated: _Stated) -> Iterator[str]:
    network, tied = stated.network, stated.efficiency.astype(bool)
    if not tied.any():
        return
    production, eaten = stated.production, stated.gains.T
    flows = np.zeros(tied.shape)
    flows[tied] = eaten[tied] / [one.median for one in stated.efficiency[tied]]
    if (over := flows.sum(axis=1) > (1 + _ROUNDING) * production).any():
        yield (
            f"By the biomasses and turnovers given, predators would eat more than is produced by "
            f"{listed(network, over)}. Wherever that happens, they take {OVEREATEN_SHARE:.0%} of it, and "
            "gain more from it than their efficiency allows. Check those numbers and their units."
        )


def _in_words(stated: _Stated) -> Iterator[str]:
    network, names = stated.network, np.array(stated.network.species)
    paces = np.array(stated.pace)
    for quantity, chosen in (("turnover", ~stated.lives), ("lifespan", stated.lives)):
        yield from usual_and_exceptions(quantity, names[chosen], paces[chosen])
    for key, each in stated.shares.items():
        yield from usual_and_exceptions(f"the {key} share", names, each)
    if (known := ~np.isnan(network.diet[:, 0])).any():
        yield f"The diets of {known.sum()} species are those of the network's file."
    for i, j in np.argwhere(stated.link_shares.astype(bool)):
        side = (
            "gains or losses" if network.unsigned[i, j] else "gains" if network.signs[i, j] > 0 else "losses"
        )
        yield f"The share of {names[j]} in the {side} of {names[i]}: {stated.link_shares[i, j]}"
    for i in np.flatnonzero(stated.needed.any(axis=1)):
        some = "at least one of " if stated.needed[i].sum() > 1 else ""
        yield f"{names[i]} cannot last without {some}{listed(network, stated.needed[i])}."
    if count := stated.efficiency.astype(bool).sum():
        yield f"Feeding links whose gain and loss are one flow of biomass: {count:,}"
    if not stated.population.all():
        yield f"These are no populations, and cannot starve: {joined(names[~stated.population].tolist())}."


KIND = PriorKind(
    "balanced",
    ("turnover", "lifespan", "presence", "links", "table"),
    ("turnover", "lifespan", "needs", *_SHARES),
    _read,
    link_keys=("share", "presence", "paired"),
    known_keys=("equilibrium", "efficiency"),
    summary="Today, each species' gains equal its losses. Both are split at random among their causes, and a "
    "consumer gains only from other species.",
)
