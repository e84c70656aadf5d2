"""The Taylor steps of series.py, for a Lotka-Volterra model in each lane. Each lane has its own step.

With many models to follow this is quicker, since no sum waits for another and absent links cost nothing.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.series import NEAR_UNDERFLOW, ORDER, RECIPROCALS
from ecosemble.network.network import Network, row_starts
from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes, Number
from ecosemble.numerics.simd import magnitude, smaller, where, zeros


class TaylorLanes(NamedTuple):
    """The terms are species × powers of time. A step starts from the abundances' first."""

    row_starts: Ints  # among the links
    causes: Ints  # of the links
    parameters: Lanes
    abundance: Lanes
    per_capita: Lanes


def new_taylor_lanes(network: Network) -> TaylorLanes:
    affecting = network.link_index[:, 1].copy()
    terms = (Lanes(network.size, ORDER + 1) for _ in range(2))
    return TaylorLanes(row_starts(network), affecting, Lanes(network.parameter_count), *terms)


@kernel
def expand(lanes: TaylorLanes, tolerance: float, longest: Number) -> Number:
    """Fill the terms, and return the step that they allow: 0 where doubles cannot hold it."""
    n, g, size = lanes.abundance, lanes.per_capita, lanes.abundance.size
    for k in range(ORDER + 1):
        link = np.uint64(0)
        for i in range(size):
            rate = lanes.parameters[i] if k == 0 else zeros(LANES)
            while link < np.uint64(lanes.row_starts[np.uint64(i + 1)]):
                rate += lanes.parameters[np.uint64(size) + link] * n[lanes.causes[link], k]
                link += np.uint64(1)
            g[i, k] = rate
        if k < ORDER:
            _next_terms(n, g, k)
    last = next_to_last = rarity = zeros(LANES)
    for i in range(size):
        reciprocal = where(n[i, 0] == 0.0, 0.0, 1.0 / n[i, 0])
        last += magnitude(n[i, ORDER]) * reciprocal
        next_to_last += magnitude(n[i, ORDER - 1]) * reciprocal
        rarity += reciprocal
    by_terms = smaller(
        log(tolerance / last) * (1 / ORDER), log(8.0 * tolerance / next_to_last) * (1 / (ORDER - 1))
    )
    return where(
        (last + next_to_last < np.inf) & (rarity * NEAR_UNDERFLOW < 1.0), smaller(longest, exp(by_terms)), 0.0
    )


@inline_kernel
def _next_terms(n: Lanes, g: Lanes, k: int) -> None:
    """Four species at a time, since a loop costs as much as a short sum."""
    last = n.size - 1
    for a in range(0, n.size, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        of_a = of_b = of_c = of_d = zeros(LANES)
        for j in range(k + 1):
            of_a, of_b = of_a + n[a, k - j] * g[a, j], of_b + n[b, k - j] * g[b, j]
            of_c, of_d = of_c + n[c, k - j] * g[c, j], of_d + n[d, k - j] * g[d, j]
        share = RECIPROCALS[k]
        n[a, k + 1], n[b, k + 1], n[c, k + 1], n[d, k + 1] = (
            of_a * share,
            of_b * share,
            of_c * share,
            of_d * share,
        )


@inline_kernel
def value_at(terms: Lanes, time: Number) -> Number:
    """Of one species."""
    value = terms[ORDER]
    for k in range(ORDER - 1, -1, -1):
        value = value * time + terms[k]
    return value


@inline_kernel
def reach_within(terms: Lanes, step: Number) -> Number:
    """A bound on how far one species leaves its tangent during the step."""
    reach = magnitude(terms[ORDER])
    for k in range(ORDER - 1, 1, -1):
        reach = reach * step + magnitude(terms[k])
    return reach * step * step
