"""The generalised Lotka-Volterra model: g = r + A·n."""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints


class LotkaVolterra(NamedTuple):
    """One member of an ensemble, with its links listed as in the ensemble file."""

    growth: Floats
    links: Floats
    link_index: Ints  # affected, affecting

    def rates(self, abundance: Floats, out: Floats) -> None:
        for i in range(out.size):
            out[i] = self.growth[i]
        for k in range(self.links.size):
            affected, affecting = np.uint64(self.link_index[k, 0]), np.uint64(self.link_index[k, 1])
            out[affected] += self.links[k] * abundance[affecting]

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        for i in range(abundance.size):
            for j in range(abundance.size):
                out[i, j] = 0.0
        for k in range(self.links.size):
            affected, affecting = self.link_index[k, 0], self.link_index[k, 1]
            out[affected, affecting] = self.links[k] * abundance[affecting]


KIND = ModelKind(
    "lotka_volterra",
    "Lotka-Volterra",
    "g = r + Σ α·n",
    LotkaVolterra,
    linear_in="abundance",
    growth_is_unfed=True,
)
