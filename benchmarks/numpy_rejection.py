"""The baseline: rejection sampling as one would write it in batched NumPy."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from ecosemble.network.network import Network

_BATCH = 2000


def numpy_draws_per_second(network: Network, seconds: float = 5.0) -> float:
    """On one core, since NumPy solves a stack of small systems one after another."""
    rng = np.random.default_rng(0)
    affected, affecting = network.link_index.T
    signs = network.signs[affected, affecting]
    matrices = np.zeros((_BATCH, network.size, network.size))
    kept, draws, began = [], 0, time.perf_counter()
    with threadpool_limits(1):
        while time.perf_counter() - began < seconds:
            growth = rng.uniform(0, 5, (_BATCH, network.size, 1))
            matrices[:, affected, affecting] = signs * rng.random((_BATCH, len(signs)))
            abundance = -np.linalg.solve(matrices, growth)
            feasible = (abundance > 0).all(axis=(1, 2))
            stable = np.linalg.eigvals(abundance[feasible] * matrices[feasible]).real.max(axis=1) < 0
            kept.append(growth[feasible][stable])
            draws += _BATCH
    return draws / (time.perf_counter() - began)
