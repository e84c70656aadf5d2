"""The part of a network that some of its species make up."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecosemble.network.network import Network


def web_among(network: Network, present: NDArray[np.bool_]) -> Network:
    kept = np.ix_(present, present)
    species = [name for name, there in zip(network.species, present, strict=True) if there]
    matrices: dict[str, Any] = {name: matrix[kept] for name, matrix in network.matrices().items()}
    return Network(species, **matrices)


def parameters_among(network: Network, present: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Where that web's growth rates and links are among the whole network's."""
    return np.flatnonzero(np.concatenate([present, present[network.link_index].all(axis=1)]))
