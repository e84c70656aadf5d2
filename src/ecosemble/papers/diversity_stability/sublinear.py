"""Sublinear growth (Hatton et al. 2024): gᵢ = rᵢ·nᵢᵏ⁻¹ − zᵢ + Σⱼ αᵢⱼ·nⱼ, in units where n₀ = 1.

With k < 1 the per-capita growth diverges as a species becomes rare, so none can die out. Aguadé-Gorgorió et
al. (2025) object to that. In the capped variant, growth stops rising below a threshold abundance.
"""

from typing import NamedTuple

from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import Floats, inline_kernel
from ecosemble.numerics.lanes import LANES, Number
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import element, larger, load_from, store_from

_FOUR_VECTORS = 4 * LANES


class Sublinear(NamedTuple):
    growth: Floats
    death: Floats
    effects: Floats  # effects[j, i] is αᵢⱼ: transposed, so that the sum over j runs in SIMD lanes
    exponent: float
    cap_below: float  # 0 for no cap

    def rates(self, abundance: Floats, out: Floats) -> None:
        size = out.size
        for i in range(0, size, LANES):
            store_from(out, i, size, _own_growth(self, abundance, i) - load_from(self.death, i, size, LANES))
        # Four vectors at a time, so that no sum waits for its last term.
        for i in range(0, size, _FOUR_VECTORS):
            sums = load_from(out, i, size, _FOUR_VECTORS)
            for j in span(0, size):
                sums += load_from(self.effects[j], i, size, _FOUR_VECTORS) * abundance[j]
            store_from(out, i, size, sums)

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
