"""The Bimler-Baker model, as EEMtoolbox has it: gᵢ = rᵢ·(1 − exp(−pᵢ − Σ⁺ αᵢⱼ·nⱼ)) + Σ⁻ αᵢⱼ·nⱼ.

Help (Σ⁺, the positive links) saturates, so no species grows faster than r. Harm (Σ⁻) adds up as in
Lotka-Volterra. The baseline p is the help that comes from outside the web.
"""

import math
from typing import NamedTuple

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints


class BimlerBaker(NamedTuple):
    growth: Floats
    links: Floats
    link_index: Ints  # row by row
    baseline: Floats

    def rates(self, abundance: Floats, out: Floats) -> None:
        k = 0
        for i in range(out.size):
            helped, harmed = self.baseline[i], 0.0
            while k < self.links.size and self.link_index[k, 0] == i:
                effect = self.links[k] * abundance[self.link_index[k, 1]]
                helped, harmed = helped + max(effect, 0.0), harmed + min(effect, 0.0)
                k += 1
            out[i] = harmed - self.growth[i] * math.expm1(-helped)

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        out[:, :] = 0.0
        k = 0
        for i in range(abundance.size):
            first, helped = k, self.baseline[i]
            while k < self.links.size and self.link_index[k, 0] == i:
                helped += max(self.links[k] * abundance[self.link_index[k, 1]], 0.0)
                k += 1
            unsated = self.growth[i] * math.exp(-helped)
            for link in range(first, k):
                j = self.link_index[link, 1]
                out[i, j] = self.links[link] * abundance[j] * (unsated if self.links[link] > 0.0 else 1.0)


class LikeEffects(NamedTuple):
    """The fastest growth is the pace, to within a factor of e. Weak help keeps its effect."""

    link_index: Ints

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        for i in range(abundance.size):
            parameters[i] = pace[i] * math.exp(rates[i] / pace[i])
        for k in range(len(self.link_index)):
            if parameters[abundance.size + k] > 0.0:
                parameters[abundance.size + k] /= parameters[self.link_index[k, 0]]


KIND = ModelKind(
    "bimler_baker",
    "Bimler-Baker",
    "g = r·(1 − exp(−baseline − Σ⁺ α·n)) + Σ⁻ α·n",
    BimlerBaker,
    {"baseline": (0.0, 1.0)},
    takes_efficiency=False,
    needs_positive_growth=True,
    matching=LikeEffects,
)
