"""The Gompertz model: g = r + A·log n. It is linear in log abundances, so every equilibrium is positive."""

import math
from typing import NamedTuple

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints


class Gompertz(NamedTuple):
    growth: Floats
    links: Floats
    link_index: Ints

    def rates(self, abundance: Floats, out: Floats) -> None:
        for i in range(out.size):
            out[i] = self.growth[i]
        for k in range(self.links.size):
            out[self.link_index[k, 0]] += self.links[k] * math.log(abundance[self.link_index[k, 1]])

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        out[:, :] = 0.0
        for k in range(self.links.size):
            out[self.link_index[k, 0], self.link_index[k, 1]] = self.links[k]


KIND = ModelKind(
    "gompertz",
    "Gompertz",
    "g = r + Σ α·log n",
    Gompertz,
    linear_in="log abundance",
    takes_absence=False,
    takes_efficiency=False,
)
