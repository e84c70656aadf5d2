"""The measure of watch.py, for a Lotka-Volterra model in each lane."""

import numpy as np

from ecosemble.dynamics.series import ORDER
from ecosemble.dynamics.taylor_lanes import TaylorLanes, reach_within, value_at
from ecosemble.dynamics.watch import CEILING, EXPLOSION, FINEST_GRID, Watch, outside
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes, Number
from ecosemble.numerics.simd import bits_of, magnitude, where, zeros


@kernel
def take_step(lanes: TaylorLanes, watch: Watch, step: Number, suspects: Ints) -> Number:
    """Move to the end of the step, and return the integral of the distances outside the limits.

    `suspects` is scratch, with a place for each species.
    """
    n, missed = lanes.abundance, mean_excess(lanes.abundance, watch.lower, watch.upper, step, suspects)
    if watch.limits_rates:
        missed += mean_excess(lanes.per_capita, watch.slowest, watch.fastest, step, suspects)
    for i in range(n.size):
        n[i, 0] = value_at(n[i], step)
        missed = where(n[i, 0] > min(watch.upper[i] * EXPLOSION, CEILING), np.inf, missed)
    return step * missed


@kernel
def mean_excess(terms: Lanes, lower: Floats, upper: Floats, step: Number, suspects: Ints) -> Number:
    """The mean distance outside the limits during the step.

    Only the species that may be outside in some lane are looked at on a grid, or on a finer one.
    """
    count, open_ = 0, step > 0.0
    for i in range(terms.size):
        reach, first = reach_within(terms[i], step), terms[i, 0]
        low, high = lower[i] + reach, upper[i] - reach
        suspects[count] = i
        count += (
            bits_of(
                open_ & (outside(first, low, high) + outside(first + terms[i, 1] * step, low, high) > 0.0)
            )
            > 0
        )
    found, points = zeros(LANES), 4
    while count and points <= FINEST_GRID and bits_of(open_):
        excess, left = zeros(LANES), 0
        for i in suspects[:count]:
            more, doubt = _on_grid(terms[i], lower[i], upper[i], step, points)
            suspects[left] = i
            excess, left = excess + more, left + (bits_of(open_ & (doubt > 0.0) & (more == 0.0)) > 0)
        found = where(open_, excess / points, found)
        open_, count, points = open_ & (excess == 0.0), left, 4 * points
    return found


@inline_kernel
def _on_grid(terms: Lanes, low: float, high: float, step: Number, points: int) -> tuple[Number, Number]:
    """The trapezoid rule's sum, and more than 0 if the curve could be outside between its points."""
    curvature, gap = zeros(LANES), step * (1.0 / points)
    for k in range(ORDER, 1, -1):
        curvature = curvature * step + magnitude(terms[k]) * float(k * (k - 1))
    sag = curvature * gap * gap * 0.125
    excess, doubt = outside(terms[0], low, high) * 0.5, outside(terms[0], low + sag, high - sag)
    for group in range(0, points, 4):
        for point in range(1, 5):
            value = value_at(terms, gap * (group + point))
            excess += outside(value, low, high) * (0.5 if group + point == points else 1.0)
            doubt += outside(value, low + sag, high - sag)
    return excess, doubt
