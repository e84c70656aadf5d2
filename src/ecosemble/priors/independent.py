"""Parameters that are drawn each by itself, from any distribution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.priors.distributions import Coordinates, Distribution, Shapes, shaped
from ecosemble.priors.links import Coins, link_coins
from ecosemble.priors.prior import Prior


class Independent(NamedTuple):
    """The first coordinates stand for the parameters, one each. The links' coins follow."""

    shapes: Shapes
    signs: Floats  # which multiply them
    coins: Coins
    first_link: int

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        for k in range(self.signs.size):
            parameters[k] = self.signs[k] * shaped(self.shapes, coordinates, k)
        for link in range(self.coins.exists.size):
            exists, helps, k = self.coins.exists[link], self.coins.helps[link], self.first_link + link
            if exists >= 0 and coordinates[exists] == 0.0:
                parameters[k] = 0.0
            elif helps >= 0 and coordinates[helps] == 0.0:
                parameters[k] = -parameters[k]


def independent_prior(
    network: Network, distributions: Sequence[Distribution], presence: Floats, transformed: bool = False
) -> Prior:
    """`distributions` has one for each parameter, a link's being of its size. `presence` is a matrix.

    Unless `transformed` is set, a prior that is a box stays one, which the fast kernels need.
    """
    size, linked, end = network.size, network.signs != 0, network.parameter_count
    signs = np.ones(len(distributions))
    signs[size:end] = network.signs[linked]
    plain = np.array([one.family == "uniform" for one in distributions])
    # Only a pair needs a coin. One uniform link can come and go in the box itself.
    coined = linked & network.paired
    coined[linked] |= ~plain[size:end]
    coordinates, species = Coordinates(), np.arange(size)
    owners = np.concatenate([species, network.link_index[:, 0], np.resize(species, len(signs) - end)])
    coordinates.each(distributions, owners)
    # An open sign on a size from 0 is one range, from minus that size to plus it.
    either_way = linked & network.unsigned
    either_way[linked] &= plain[size:end] & (coordinates.box_and_shapes()[0].low[size:end] == 0)
    coins = link_coins(network, np.where(coined, presence, 1.0), network.unsigned & ~either_way, coordinates)
    box, shapes = coordinates.box_and_shapes()
    box.presence[size:end] = np.where(coined, 1.0, presence)[linked]
    negative = np.flatnonzero(plain & (signs < 0))
    box.low[negative], box.high[negative] = -box.high[negative], -box.low[negative]
    widened = size + np.flatnonzero(either_way[linked])
    reach = box.high[widened] - box.low[widened]
    box.low[widened], box.high[widened] = -reach, reach
    if not transformed and plain.all() and len(box.low) == len(signs):
        return Prior(box, link_presence=presence[linked])
    transform = Independent(shapes, np.where(plain, 1.0, signs), coins, size)
    return Prior(box, transform, coordinates.owners, link_presence=presence[linked])
