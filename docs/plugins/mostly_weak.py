"""A kind of prior: most links are weak. Each parameter's size is the cube of a uniform draw."""

from typing import NamedTuple

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.priors.box import plain_box
from ecosemble.priors.prior import Prior, PriorKind, Request


class Cubes(NamedTuple):
    largest: Floats  # with its sign

    def fill(self, coordinates: Floats, parameters: Floats) -> None:
        for k in range(self.largest.size):
            parameters[k] = self.largest[k] * coordinates[k] ** 3


def _read(request: Request) -> tuple[Network, Prior]:
    network = request.network
    largest = np.concatenate([np.ones(network.size), network.signs[network.signs != 0]])
    box = plain_box(np.zeros(len(largest)), np.ones(len(largest)))
    return network, Prior(box, Cubes(largest), kind="mostly_weak", words=("Most links are weak.",))


KIND = PriorKind("mostly_weak", keys=(), species_keys=(), read=_read)
