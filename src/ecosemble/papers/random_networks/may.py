"""Random sign structures in the manner of May 1972."""

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.streams import generator


def may_network(size: int, connectance: float, number: int, seed: int) -> Network:
    """The network with this number. Every species limits itself, and each other effect is present with the
    chance `connectance`, and is then as likely to be positive as negative."""
    rng = generator(seed, "may", size, float(connectance), number)
    signs = rng.choice([-1, 0, 1], (size, size), p=[connectance / 2, 1 - connectance, connectance / 2])
    np.fill_diagonal(signs, -1)
    return Network([f"S{i + 1}" for i in range(size)], signs)
