"""Following a trajectory, and measuring how far it strays outside limits on its abundances and rates.

The measure is that of Table S1 in Vollert, Drovandi & Adams: the integral over time of the distances outside
the limits, summed over species. It only grows, so a trajectory is dropped as soon as it passes a threshold.
"""

from typing import Any, NamedTuple

import numpy as np

from ecosemble.dynamics.integration import OK, Integrator, new_integrator, start
from ecosemble.dynamics.model import Model
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.series import (
    ORDER,
    WIDTH,
    Series,
    fitted_step,
    load_columns,
    new_series,
    padded,
    taylor_step,
)
from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.simd import larger, load, magnitude, store, total

TOLERANCE = 1e-6
# A trajectory has exploded at this multiple of an upper limit, or at the ceiling where there is none.
EXPLOSION = 1e4
CEILING = 1e15

# A trajectory that needs more Taylor steps is stiff, and the general integrator finishes it.
MOST_TAYLOR_STEPS = 1000
_MOST_GENERAL_STEPS = 100_000
FINEST_GRID = 1024


class Watch(NamedTuple):
    """The limits, padded to whole blocks, and the scratch arrays of one thread."""

    lower: Floats
    upper: Floats
    slowest: Floats
    fastest: Floats
    limits_rates: bool
    lowest: Floats  # the extremes of the last trajectory, at the ends of its steps
    highest: Floats
    series: Series
    integrator: Integrator


def new_watch(lower: Floats, upper: Floats, slowest: Floats, fastest: Floats) -> Watch:
    series = new_series(len(lower))
    return Watch(
        # No population reaches 0, so that limit needs no watching.
        padded(np.where(lower > 0, lower, -np.inf), -np.inf),
        padded(upper, np.inf),
        padded(slowest, -np.inf),
        padded(fastest, np.inf),
        bool(np.isfinite([slowest, fastest]).any()),
        series.state.copy(),
        series.state.copy(),
        series,
        new_integrator(len(lower), TOLERANCE, CEILING, _MOST_GENERAL_STEPS),
    )


@inline_kernel
def begin(watch: Watch, initial: Floats) -> None:
    for i in range(initial.size):
        watch.series.state[i] = watch.lowest[i] = watch.highest[i] = initial[i]


@inline_kernel
def worst_initial_rate(model: Model, watch: Watch, initial: Floats) -> float:
    """How far outside its limits the worst rate is at the start: 0 if none is."""
    worst, rates = 0.0, watch.series.scratch[1]
    if watch.limits_rates:
        model.rates(initial, rates)
        for i in range(rates.size):
            worst = max(worst, watch.slowest[i] - rates[i], rates[i] - watch.fastest[i])
    return worst


@kernel
def strayed(model: Model, watch: Watch, time: float, horizon: float, threshold: float) -> float:
    """Follow any model from the watch's state at `time`. An explosion or a failure counts as infinite."""
    missed = 0.0
    clock = start(model, watch.integrator, watch.series.state[: watch.series.scratch.shape[1]], time)
    while clock.time < horizon and missed <= threshold:
        clock = fitted_step(model, watch.integrator, clock, horizon, watch.series)
        if clock.status != OK:
            return np.inf
        missed += clock.last_step * _inspect_step(watch, watch.lower.size // WIDTH)
    return missed


@inline_kernel
def lotka_volterra_strayed(
    model: LotkaVolterra, columns: Floats, watch: Watch, horizon: float, threshold: float
) -> float:
    """The same from time 0, by Taylor steps for as long as they are the cheaper."""
    load_columns(model.growth, model.links, model.link_index, watch.series, columns)
    blocks = watch.lower.size // WIDTH
    # With a constant number of blocks the compiler unrolls the loops. A bare 1 would be typed, and so
    # compiled, apart.
    if blocks == 1:
        time, missed = _follow_taylor(columns, watch, int(np.int64(1)), horizon, threshold)
    else:
        time, missed = _follow_taylor(columns, watch, blocks, horizon, threshold)
    if time < horizon and missed <= threshold and missed < np.inf:
        missed += strayed(model, watch, time, horizon, threshold - missed)
    return missed


@inline_kernel
def _follow_taylor(
    columns: Floats, watch: Watch, blocks: int, horizon: float, threshold: float
) -> tuple[float, float]:
    time = missed = 0.0
    for _ in range(MOST_TAYLOR_STEPS):
        left = horizon - time
        step = taylor_step(columns, watch.series, blocks, TOLERANCE, left)
        if step == 0.0:
            break
        time = horizon if step == left else time + step
        missed += step * _inspect_step(watch, blocks)
        if time >= horizon or missed > threshold or missed == np.inf:
            break
    return time, missed


@inline_kernel
def _inspect_step(watch: Watch, blocks: int) -> float:
    """The mean distance outside the limits during the last step."""
    series, missed = watch.series, 0.0
    for block in range(blocks):
        end = load(series.state, block, WIDTH)
        store(watch.highest, block, larger(load(watch.highest, block, WIDTH), end))
        store(watch.lowest, block, larger(load(watch.lowest, block, WIDTH) * -1.0, end * -1.0) * -1.0)
        beyond = larger(end - load(watch.upper, block, WIDTH) * EXPLOSION, end - CEILING)
        if total(larger(beyond, 0.0)) > 0.0:
            return np.inf
        missed += _mean_excess(series.abundance, watch.lower, watch.upper, block, blocks)
        if watch.limits_rates:
            missed += _mean_excess(series.per_capita, watch.slowest, watch.fastest, block, blocks)
    return missed


@inline_kernel
def outside(values: Any, lower: Any, upper: Any) -> Any:
    return larger(larger(values - upper, lower - values), 0.0)


@inline_kernel
def _mean_excess(terms: Floats, lower: Floats, upper: Floats, block: int, blocks: int) -> float:
    """Most steps are cleared by a bound on how far the polynomial can leave its tangent."""
    first = load(terms, block, WIDTH)
    tangent_end = first + load(terms, blocks + block, WIDTH)
    reach = magnitude(load(terms, 2 * blocks + block, WIDTH))
    for k in range(3, ORDER + 1):
        reach = reach + magnitude(load(terms, k * blocks + block, WIDTH))
    low, high = load(lower, block, WIDTH) + reach, load(upper, block, WIDTH) - reach
    if total(outside(first, low, high) + outside(tangent_end, low, high)) == 0.0:
        return 0.0
    return _excess_on_grids(terms, lower, upper, block, blocks)


@kernel
def _excess_on_grids(terms: Floats, lower: Floats, upper: Floats, block: int, blocks: int) -> float:
    """The trapezoid rule, on finer grids until a point is outside or the curvature shows that none can be."""
    low, high = load(lower, block, WIDTH), load(upper, block, WIDTH)
    first = load(terms, block, WIDTH)
    curvature = first * 0.0
    for k in range(2, ORDER + 1):
        curvature = curvature + magnitude(load(terms, k * blocks + block, WIDTH)) * float(k * (k - 1))
    points = 4
    while points <= FINEST_GRID:
        gap = 1.0 / points
        # Between two points, a curve leaves their chord by at most this.
        sag = curvature * (gap * gap / 8.0)
        excess, doubt = outside(first, low, high) * 0.5, outside(first, low + sag, high - sag)
        for group in range(points // 4):
            at = 4 * group * gap
            a = b = c = d = load(terms, ORDER * blocks + block, WIDTH)
            for k in range(ORDER - 1, -1, -1):
                term = load(terms, k * blocks + block, WIDTH)
                a, b = a * (at + gap) + term, b * (at + 2 * gap) + term
                c, d = c * (at + 3 * gap) + term, d * (at + 4 * gap) + term
            excess = excess + outside(a, low, high) + outside(b, low, high) + outside(c, low, high)
            excess = excess + outside(d, low, high) * (0.5 if 4 * group + 4 == points else 1.0)
            top = larger(larger(a, b), larger(c, d))
            bottom = larger(larger(a * -1.0, b * -1.0), larger(c * -1.0, d * -1.0)) * -1.0
            doubt = doubt + outside(top, low + sag, high - sag) + outside(bottom, low + sag, high - sag)
        if total(excess) > 0.0 or total(doubt) == 0.0:
            return total(excess) * gap
        points *= 4
    return 0.0
