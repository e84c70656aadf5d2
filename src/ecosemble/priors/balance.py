"""The kernel of the `balanced` prior: it splits each species' gains, and its equal losses, into shares.

A flat Dirichlet is drawn as exponential weights over their sum. Losses are split in two steps: among other
species, crowding and the background, and then among the species. One split over a whole row would leave
crowding a vanishing share in a large web, and almost no model would be stable.
"""

from typing import NamedTuple

from ecosemble.numerics.kernels import Bools, Floats, Ints, inline_kernel, kernel
from ecosemble.priors.distributions import Shapes, shaped
from ecosemble.priors.links import Coins
from ecosemble.priors.today import Anchor, to_parameters

# What predators get of a prey that they would overeat: Ecopath's usual ecotrophic efficiency.
OVEREATEN_SHARE = 0.95
MOST_SPARE = 0.5  # of the gains of a species that needs some others, what the rest may bring


class Shares(NamedTuple):
    """Claims on a species' gains, or on its losses. Each has a coordinate, or -1 if it makes no claim."""

    places: Ints
    stated: Bools  # The coordinate is then the share itself, and else a weight in the split of the rest.


class Species(NamedTuple):
    """Each has an entry per species. Those of whole numbers hold coordinates, or -1."""

    abundance: Ints
    pace: Ints  # its turnover, or its lifespan
    lives: Bools  # whether that is a lifespan
    imported: Shares  # what it does not gain from other species. One that is not stated is U(0, 1)
    enemies: Ints  # the weight of all the species that harm it
    crowding: Shares
    background: Shares
    has_absent: Ints  # 1 if some of its links are not in its balance
    itself: Ints  # its link to itself, where that limits it
    rows: Ints  # where its links begin, and last where they all end


class Links(NamedTuple):
    """Each has an entry per link. Two species that eat each other have both a gain and a loss."""

    coins: Coins
    gains: Shares
    losses: Shares
    food: Bools
    needed: Bools
    efficiency: Ints  # the coordinate that ties this loss to the predator's gain, or -1
    back: Ints  # the link of that gain


class Work(NamedTuple):
    turnover: Floats
    spare: Floats  # the share of its gains that a species could keep without those that it needs
    gains: Floats  # as shares
    losses: Floats
    claims: Floats  # of one row's links


class Balance(NamedTuple):
    shapes: Shapes
    species: Species
    links: Links
    anchor: Anchor
    work: Work

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        species, work, size = self.species, self.work, self.work.turnover.size
        for i in range(size):
            parameters[i] = shaped(self.shapes, coordinates, species.abundance[i])
            pace = shaped(self.shapes, coordinates, species.pace[i])
            work.turnover[i] = 1.0 / pace if species.lives[i] else pace
        # The links of absent species take their shares in the whole web, and the others theirs in today's.
        for i in range(size):
            for whole in range(species.has_absent[i], -1, -1):
                _split_gains(self, coordinates, i, whole == 1)
        for i in range(size):
            for whole in range(species.has_absent[i], -1, -1):
                _split_losses(self, coordinates, parameters, i, whole == 1)
            for k in range(species.rows[i], species.rows[i + 1]):
                parameters[size + k] = work.turnover[i] * (work.gains[k] - work.losses[k])
        to_parameters(self.anchor, parameters)


@inline_kernel
def _counts(balance: Balance, coordinates: Floats, k: int, whole: bool, as_gain: bool) -> bool:
    exists, helps = balance.links.coins.exists[k], balance.links.coins.helps[k]
    if (exists >= 0 and coordinates[exists] == 0.0) or not (whole or balance.anchor.in_balance[k]):
        return False
    return helps < 0 or (coordinates[helps] != 0.0) == as_gain


@inline_kernel
def _claim(shapes: Shapes, coordinates: Floats, place: int) -> float:
    return shaped(shapes, coordinates, place) if place >= 0 else 0.0


@kernel
def _split_gains(balance: Balance, coordinates: Floats, i: int, whole: bool) -> None:
    shapes, species, links, work = balance.shapes, balance.species, balance.links, balance.work
    stated, needed, others, fed = 0.0, 0.0, 0.0, False
    for k in range(species.rows[i], species.rows[i + 1]):
        counts = _counts(balance, coordinates, k, whole, True)
        claim = work.claims[k] = _claim(shapes, coordinates, links.gains.places[k]) if counts else 0.0
        fed |= claim > 0.0 and (links.food[k] or links.needed[k])
        if links.gains.stated[k]:
            stated += claim
        elif links.needed[k]:
            needed += claim
        else:
            others += claim
    drawn = shaped(shapes, coordinates, species.imported.places[i])
    stated += drawn if species.imported.stated[i] else 0.0
    room = max(1.0 - stated, 0.0) * (1.0 if fed or species.imported.stated[i] else drawn)
    work.spare[i] = MOST_SPARE * drawn * room if needed > 0.0 and others > 0.0 else 0.0
    for k in range(species.rows[i], species.rows[i + 1]):
        if balance.anchor.in_balance[k] == whole:
            continue
        claim = work.claims[k]
        if claim == 0.0 or links.gains.stated[k]:
            work.gains[k] = claim / (stated if fed and needed + others == 0.0 else max(stated, 1.0))
        elif links.needed[k]:
            work.gains[k] = (room - work.spare[i]) * claim / needed
        else:
            work.gains[k] = (work.spare[i] if needed > 0.0 else room) * claim / others


@kernel
def _split_losses(balance: Balance, coordinates: Floats, abundance: Floats, i: int, whole: bool) -> None:
    """What the links do not take is the background, which is thus at least what is spare."""
    shapes, species, links, work = balance.shapes, balance.species, balance.links, balance.work
    stated, flows, harmers = 0.0, 0.0, 0.0
    for k in range(species.rows[i], species.rows[i + 1]):
        if not _counts(balance, coordinates, k, whole, False):
            work.claims[k] = 0.0
        elif links.efficiency[k] >= 0:
            j = balance.anchor.link_index[k, 1]
            eaten = abundance[j] * work.turnover[j] * work.gains[links.back[k]]
            eaten /= shaped(shapes, coordinates, links.efficiency[k])
            work.claims[k] = eaten / (abundance[i] * work.turnover[i])
            flows += work.claims[k]
        else:
            work.claims[k] = _claim(shapes, coordinates, links.losses.places[k])
            stated += work.claims[k] if links.losses.stated[k] else 0.0
            harmers += 0.0 if links.losses.stated[k] else work.claims[k]
    itself = species.itself[i]
    crowded = itself >= 0 and _counts(balance, coordinates, itself, whole, False)
    crowding = _claim(shapes, coordinates, species.crowding.places[i]) if crowded else 0.0
    background = _claim(shapes, coordinates, species.background.places[i])
    enemies = shaped(shapes, coordinates, species.enemies[i]) if harmers > 0.0 else 0.0
    of_crowding, of_background = species.crowding.stated[i], species.background.stated[i]
    stated += crowding * of_crowding + background * of_background
    weights = enemies + crowding * (not of_crowding) + background * (not of_background)
    room = 1.0 - work.spare[i]
    per_stated = room / max(stated, room)
    room -= per_stated * stated
    per_flow = OVEREATEN_SHARE * room / flows if flows > room else 1.0
    per_weight = (room - per_flow * flows) / weights if weights > 0.0 else 0.0
    for k in range(species.rows[i], species.rows[i + 1]):
        if balance.anchor.in_balance[k] == whole:
            continue
        claim = work.claims[k]
        if links.efficiency[k] >= 0:
            work.losses[k] = claim * per_flow
        elif claim == 0.0 or links.losses.stated[k]:
            work.losses[k] = claim * per_stated
        else:
            work.losses[k] = per_weight * enemies * claim / harmers
        if k == itself:
            work.losses[k] += crowding * (per_stated if of_crowding else per_weight)
