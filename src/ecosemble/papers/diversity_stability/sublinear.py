"""Sublinear growth (Hatton et al. 2024): gᵢ = rᵢ·nᵢᵏ⁻¹ − zᵢ + Σⱼ αᵢⱼ·nⱼ, in units where n₀ = 1.

With k < 1 the per-capita growth diverges as a species becomes rare, so none can die out. Aguadé-Gorgorió et
al. (2025) object to that. In the capped variant, growth stops rising below a threshold abundance.
"""

from typing import NamedTuple

from ecosemble.numerics.kernels import Floats


class Sublinear(NamedTuple):
    growth: Floats
    death: Floats
    effects: Floats  # effects[j, i] is αᵢⱼ: transposed, so that the sum over j runs in SIMD lanes
    exponent: float
    cap_below: float  # 0 for no cap

    def rates(self, abundance: Floats, out: Floats) -> None:
        size, effects = out.size, self.effects
        for i in range(size):
            held = max(abundance[i], self.cap_below)
            out[i] = self.growth[i] * held ** (self.exponent - 1.0) - self.death[i]
        # Four species at a time, which loads and stores `out` a quarter as often.
        for j in range(0, size - 3, 4):
            a, b, c, d = abundance[j], abundance[j + 1], abundance[j + 2], abundance[j + 3]
            for i in range(size):
                out[i] += (
                    a * effects[j, i] + b * effects[j + 1, i] + c * effects[j + 2, i] + d * effects[j + 3, i]
                )
        for j in range(size - size % 4, size):
            a = abundance[j]
            for i in range(size):
                out[i] += a * effects[j, i]

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        for i in range(abundance.size):
            for j in range(abundance.size):
                out[i, j] = self.effects[j, i] * abundance[j]
            if abundance[i] > self.cap_below:
                out[i, i] += (self.exponent - 1.0) * self.growth[i] * abundance[i] ** (self.exponent - 1.0)
