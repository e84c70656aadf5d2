"""What happens to a state at one moment: an event, or a reading. Each has its derivative.

A reading's error is a mixture of two normals, and a zero is only a ceiling. The state after it is the normal
with the exact mean and covariance (assumed density filtering), which with neither is Kalman's update. All of
it follows from the derivatives of the reading's density with respect to the predicted mean.
"""

import math

from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.timeline import CEILING, FACTOR, LEVEL, PLACE, RELEASED, VARIANCE
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES
from ecosemble.numerics.simd import load_at, store_at, total, zeros

OUTLIER_FACTOR = 4.0  # an outlier's error, over the usual one
ROWS_OF_READING = 2

_DENSITY_AT_0 = 1 / math.sqrt(2 * math.pi)
_FAR_TAIL = -25.0


@inline_kernel
def _component(
    z: float, scale: float, shift: float, ceiling: bool
) -> tuple[float, float, float, float, float]:
    """The density, or the chance of lying below, and its first four derivatives. All are times e^shift."""
    height, squared = _DENSITY_AT_0 * math.exp(shift - 0.5 * z * z) * scale, z * z
    first, second, third = z * scale, (squared - 1.0) * scale**2, z * (squared - 3.0) * scale**3
    if not ceiling:
        fourth = (squared * (squared - 6.0) + 3.0) * scale**4
        return height, height * first, height * second, height * third, height * fourth
    if z > _FAR_TAIL:
        below = 0.5 * math.erfc(-z * math.sqrt(0.5)) * math.exp(shift)
    else:
        below = -height / first * (1.0 - (1.0 - (3.0 - 15.0 / squared) / squared) / squared)
    return below, -height, -height * first, -height * second, -height * third


@inline_kernel
def take_reading(
    planes: Floats, height: int, tape: Floats, at: int, n: int, reading: Floats, error: float, outliers: float
) -> float:
    """Update the state, and return the reading's log density given those before it."""
    state, i, ceiling = w.STATE * height, int(reading[PLACE]), reading[CEILING] != 0.0
    miss, variance = reading[LEVEL] - planes[state + n, i], planes[state + i, i] + reading[VARIANCE]
    factor = OUTLIER_FACTOR**2 if outliers > 0.0 else 1.0
    narrow, wide = 1.0 / math.sqrt(variance + error**2), 1.0 / math.sqrt(variance + factor * error**2)
    shift = 0.0 if ceiling and miss > 0.0 else 0.5 * (miss * wide) ** 2
    usual, odd = (
        _component(miss * narrow, narrow, shift, ceiling),
        _component(miss * wide, wide, shift, ceiling),
    )
    density = (1.0 - outliers) * usual[0] + outliers * odd[0]
    of_usual, of_odd = (1.0 - outliers) / density, outliers / density
    for order in range(1, 5):
        tape[at + 1, order - 1] = of_usual * usual[order] + of_odd * odd[order]
        tape[at + 1, order + 3] = of_usual * usual[order] + factor * of_odd * odd[order]
    slope, curvature = tape[at + 1, 0], tape[at + 1, 1] - tape[at + 1, 0] ** 2
    for column in range(0, n, LANES):
        store_at(tape, at, column, load_at(planes, state + i, column, LANES))
    for column in range(0, n, LANES):
        shared = load_at(tape, at, column, LANES)
        for k in range(n + 1):
            moved = shared * (curvature * tape[at, k] if k < n else slope)
            store_at(planes, state + k, column, load_at(planes, state + k, column, LANES) + moved)
    return math.log(density) - shift


@inline_kernel
def pull_reading(planes: Floats, height: int, tape: Floats, at: int, n: int, i: int) -> None:
    """Also adds the derivative of the reading's own log density."""
    state, vectors = w.STATE * height, w.VECTORS * height
    first, second, third, fourth = tape[at + 1, 0], tape[at + 1, 1], tape[at + 1, 2], tape[at + 1, 3]
    curvature, of_slope, of_curvature = second - first**2, zeros(LANES), zeros(LANES)
    for column in range(0, n, LANES):
        shared, by_mean = load_at(tape, at, column, LANES), load_at(planes, state + n, column, LANES)
        spread = zeros(LANES)
        for k in range(n):
            spread = spread + load_at(planes, state + k, column, LANES) * tape[at, k]
        of_slope, of_curvature = of_slope + by_mean * shared, of_curvature + spread * shared
        store_at(planes, vectors + w.SPARE, column, by_mean * (0.5 * first) + spread * curvature)
    by_second = total(of_curvature)
    by_first = total(of_slope) - 2.0 * first * by_second
    by_level = first + by_first * curvature + by_second * (third - second * first)
    rest = 1.0 - by_first * first - by_second * second
    by_variance = 0.5 * (rest * second + by_first * third + by_second * fourth)
    by_error = 0.5 * (rest * tape[at + 1, 5] + by_first * tape[at + 1, 6] + by_second * tape[at + 1, 7])
    planes[vectors + w.BY_ERROR, i] += by_error
    for column in range(0, n, LANES):
        unit = load_at(planes, w.IDENTITY + i, column, LANES)
        for k in range(n + 1):
            moved = unit * (planes[vectors + w.SPARE, k] if k < n else by_level)
            if k == i:
                moved = moved + load_at(planes, vectors + w.SPARE, column, LANES) + unit * by_variance
            store_at(planes, state + k, column, load_at(planes, state + k, column, LANES) + moved)


@kernel
def take_event(planes: Floats, height: int, tape: Floats, at: int, species: Ints, event: Floats) -> None:
    """The tape gets a state's rows: the covariance before, and the slope of each log abundance."""
    n, state = species.size, w.STATE * height
    for i in range(n):
        kept = event[FACTOR, species[i]] * math.exp(planes[state + n, i])
        after = kept + event[RELEASED, species[i]]
        tape[at + n, i], planes[state + n, i] = (kept / after, math.log(after)) if after > 0.0 else (0.0, 0.0)
    for i in range(n):
        for j in range(n):
            tape[at + i, j] = planes[state + i, j]
            planes[state + i, j] *= tape[at + n, i] * tape[at + n, j]


@kernel
def pull_event(planes: Floats, height: int, tape: Floats, at: int, n: int) -> None:
    state = w.STATE * height
    for i in range(n):
        slope, by_slope = tape[at + n, i], 0.0
        for j in range(n):
            by_slope += 2.0 * planes[state + i, j] * tape[at + i, j] * tape[at + n, j]
            planes[state + i, j] *= slope * tape[at + n, j]
        planes[state + n, i] = slope * (planes[state + n, i] + by_slope * (1.0 - slope))
