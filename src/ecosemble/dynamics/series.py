"""Steps of a trajectory as polynomials in time, for the abundances n and the per-capita rates g.

A polynomial can be bounded over its whole step, so no crossing of a limit hides between two points.

Lotka-Volterra's Taylor coefficients follow from gₖ = A·nₖ and (k + 1)·nₖ₊₁ = Σ nⱼ·gₖ₋ⱼ. That needs no
exponential and no rejected step, and the last coefficients set the step. The method is explicit, so stiff
draws and other models take the steps of `integration.py`, and polynomials are fitted to their dense output.

Species lie side by side in blocks of SIMD vectors, and coefficient k of block b is vector k × blocks + b.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import OK, Clock, Integrator, advance
from ecosemble.dynamics.model import Model
from ecosemble.dynamics.steps import log_abundance_within
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import load, magnitude, store, total

ORDER = 12
WIDTH = 8

RECIPROCALS = 1 / np.arange(1.0, ORDER + 2)
NEAR_UNDERFLOW = 1e-200

# Chebyshev's nodes on [0, 1], and the matrix that turns values there into coefficients.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))
# A fit is good to 10⁻⁸ while no abundance changes by more than e² in the step.
_LARGEST_LOG_CHANGE = 2.0
_NEGLIGIBLE = 1e-30


class Series(NamedTuple):
    """The last step, in powers of the share of it that has passed."""

    abundance: Floats
    per_capita: Floats
    state: Floats  # n after the step. The padding holds constant species of abundance 1.
    scratch: Floats


def padded(values: Floats, filler: float) -> Floats:
    """The values, filled up to whole blocks."""
    return np.concatenate([values, np.full(-len(values) % WIDTH, filler)])


def new_series(species: int) -> Series:
    state = padded(np.ones(species), 1.0)
    abundance, rates = np.zeros((2, (ORDER + 1) * state.size))
    return Series(abundance, rates, state, np.zeros((2, species)))


def new_columns(series: Series) -> Floats:
    """Room for a Lotka-Volterra model: the columns of A one after another, then r."""
    return np.zeros((series.state.size + 1) * series.state.size)


@inline_kernel
def load_columns(growth: Floats, links: Floats, link_index: Ints, series: Series, columns: Floats) -> None:
    size = series.state.size
    for i in range(growth.size):
        columns[np.uint64(size * size + i)] = growth[i]
    for k in range(links.size):
        columns[np.uint64(link_index[k, 1] * size + link_index[k, 0])] = links[k]


@inline_kernel
def taylor_step(columns: Floats, series: Series, blocks: int, tolerance: float, longest: float) -> float:
    """Advance `series.state`, and return the step: 0, with no advance, if doubles cannot hold it."""
    _expand(columns, series, blocks)
    last = next_to_last = rarity = 0.0
    for block in range(blocks):
        start = load(series.state, block, WIDTH)
        reciprocal = (start * 0.0 + 1.0) / start
        last += total(magnitude(load(series.abundance, ORDER * blocks + block, WIDTH)) * reciprocal)
        next_to_last += total(
            magnitude(load(series.abundance, (ORDER - 1) * blocks + block, WIDTH)) * reciprocal
        )
        rarity += total(reciprocal)
    if not (last + next_to_last < np.inf and rarity * NEAR_UNDERFLOW < 1.0):
        return 0.0
    # Two terms, since either can pass through 0. The earlier may be larger by the usual ratio of terms.
    by_last = (tolerance / last) ** (1 / ORDER)
    step = min(longest, by_last, (8.0 * tolerance / next_to_last) ** (1 / (ORDER - 1)))
    for block in range(blocks):
        power, end = 1.0, load(series.state, block, WIDTH)
        for k in range(1, ORDER + 1):
            power *= step
            place = k * blocks + block
            term = load(series.abundance, place, WIDTH) * power
            end = end + term
            store(series.abundance, place, term)
            store(series.per_capita, place, load(series.per_capita, place, WIDTH) * power)
        store(series.state, block, end)
    return step


@inline_kernel
def _expand(columns: Floats, series: Series, blocks: int) -> None:
    n, g, size = series.abundance, series.per_capita, blocks * WIDTH
    for block in range(blocks):
        store(n, block, load(series.state, block, WIDTH))
    for k in range(ORDER + 1):
        for block in range(blocks):
            # Two sums, so that neither waits for the other.
            even = load(columns, size * blocks + block, WIDTH) * (1.0 if k == 0 else 0.0)
            odd = even * 0.0
            for pair in range(size // 2):
                j = 2 * pair
                even = even + load(columns, j * blocks + block, WIDTH) * n[np.uint64(k * size + j)]
                odd = odd + load(columns, (j + 1) * blocks + block, WIDTH) * n[np.uint64(k * size + j + 1)]
            rate = even + odd
            store(g, k * blocks + block, rate)
            if k < ORDER:
                # The terms that were known first are added first.
                earlier = load(n, block, WIDTH) * 0.0
                for j in range(k - 1, -1, -1):
                    earlier = earlier + load(n, (k - j) * blocks + block, WIDTH) * load(
                        g, j * blocks + block, WIDTH
                    )
                following = (earlier + load(n, block, WIDTH) * rate) * RECIPROCALS[k]
                store(n, (k + 1) * blocks + block, following)


@kernel
def fitted_step(model: Model, integrator: Integrator, clock: Clock, end: float, series: Series) -> Clock:
    """One step of any model, stiff or not, after `integration.start`."""
    work, size = integrator.work, series.state.size
    step = clock.next_step
    for i in range(work.abundance.size):
        if work.slope_end[i] > 0.0 or work.abundance[i] > _NEGLIGIBLE:
            step = min(step, _LARGEST_LOG_CHANGE / abs(work.slope_end[i]))
    clock = Clock(clock.status, clock.time, clock.last_step, step, clock.stiff, clock.doubts, clock.trials)
    clock = advance(model, integrator, clock, end)
    if clock.status != OK:
        return clock
    for i in range(series.abundance.size):
        series.abundance[i] = series.per_capita[i] = 0.0
    abundance, rates = series.scratch[0], series.scratch[1]
    for node in range(_NODES.size):
        for i in range(abundance.size):
            abundance[i] = math.exp(log_abundance_within(work, i, _NODES[node]))
        model.rates(abundance, rates)
        for k in span(0, _NODES.size):
            for i in span(0, abundance.size):
                place = np.uint64(k * size + i)
                series.abundance[place] += _FIT[k, node] * abundance[i]
                series.per_capita[place] += _FIT[k, node] * rates[i]
    for i in range(abundance.size):
        series.state[i] = work.abundance[i]
    return clock
