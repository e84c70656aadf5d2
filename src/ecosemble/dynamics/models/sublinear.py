"""Sublinear growth on a signed network: gᵢ = rᵢ·nᵢ^(kᵢ−1) − zᵢ + Σⱼ αᵢⱼ·nⱼ.

papers/diversity_stability/sublinear.py has the same equation for communities in which every pair interacts.
"""

from typing import NamedTuple

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.numerics.kernels import Floats, Ints


class SublinearWeb(NamedTuple):
    growth: Floats
    links: Floats
    link_index: Ints
    death: Floats
    exponent: Floats

    def rates(self, abundance: Floats, out: Floats) -> None:
        for i in range(out.size):
            out[i] = self.growth[i] * abundance[i] ** (self.exponent[i] - 1.0) - self.death[i]
        for k in range(self.links.size):
            out[self.link_index[k, 0]] += self.links[k] * abundance[self.link_index[k, 1]]

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        LotkaVolterra(self.growth, self.links, self.link_index).rate_slopes(abundance, out)
        for i in range(abundance.size):
            power = self.exponent[i] - 1.0
            out[i, i] += power * self.growth[i] * abundance[i] ** power


class SameRates(NamedTuple):
    """In the place of each death rate stands the strength of self-limitation, in units of the pace."""

    link_index: Ints

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        size = abundance.size
        own = parameters[size + len(self.link_index) :]
        for i in range(size):
            births = own[i] * pace[i] / (1.0 - own[size + i])
            own[i], parameters[i] = births - parameters[i], births * abundance[i] ** (1.0 - own[size + i])


# The exponent is that of Hatton et al. 2024, and the death rates are those of Cicchini 2025.
KIND = ModelKind(
    "sublinear",
    "Sublinear",
    "g = r·n^(exponent − 1) − death + Σ α·n",
    SublinearWeb,
    {"death": (1.0, 3.0), "exponent": (0.75, 0.75)},
    takes_self_limitation=False,
    matching=SameRates,
    matched={"death": (0.0, 3.0)},
)
