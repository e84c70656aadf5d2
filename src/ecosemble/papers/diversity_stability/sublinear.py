"""Sublinear growth (Hatton et al. 2024): gᵢ = rᵢ·nᵢᵏ⁻¹ − zᵢ + Σⱼ αᵢⱼ·nⱼ, in units where n₀ = 1.

With k < 1 the per-capita growth diverges as a species becomes rare, so none can die out. Aguadé-Gorgorió et
al. (2025) object to that. In the capped variant, growth stops rising below a threshold abundance.
"""

from typing import NamedTuple

from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import Floats, inline_kernel
from ecosemble.numerics.lanes import LANES, Number
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import element, larger, load_from, store_from, zeros


class Sublinear(NamedTuple):
    growth: Floats
    death: Floats
    effects: Floats  # effects[j, i] is αᵢⱼ: transposed, so that the sum over j runs in SIMD lanes
    exponent: float
    cap_below: float  # 0 for no cap

    def rates(self, abundance: Floats, out: Floats) -> None:
        size, effects = out.size, self.effects
        for i in range(0, size, LANES):
            # Four sums, so that none waits for its last term.
            a = _own_growth(self, abundance, i) - load_from(self.death, i, size, LANES)
            b = c = d = zeros(LANES)
            for j in range(0, size - 3, 4):
                a += load_from(effects[j], i, size, LANES) * abundance[j]
                b += load_from(effects[j + 1], i, size, LANES) * abundance[j + 1]
                c += load_from(effects[j + 2], i, size, LANES) * abundance[j + 2]
                d += load_from(effects[j + 3], i, size, LANES) * abundance[j + 3]
            for j in range(size - size % 4, size):
                b += load_from(effects[j], i, size, LANES) * abundance[j]
            store_from(out, i, size, (a + b) + (c + d))

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        size = abundance.size
        for i in span(0, size):
            for j in span(0, size):
                out[i, j] = self.effects[j, i] * abundance[j]
        for first in range(0, size, LANES):
            slopes = (self.exponent - 1.0) * _own_growth(self, abundance, first)
            for i in range(first, min(first + LANES, size)):
                out[i, i] += element(slopes, i - first) if abundance[i] > self.cap_below else 0.0


@inline_kernel
def _own_growth(model: Sublinear, abundance: Floats, first: int) -> Number:
    """Of the species from `first` on."""
    held = larger(load_from(abundance, first, abundance.size, LANES), model.cap_below)
    return load_from(model.growth, first, abundance.size, LANES) * exp((model.exponent - 1.0) * log(held))
