"""The Kalman filter's log likelihood.

The rows of a block are made independent by an LDLᵀ factorisation of their predicted covariance, and then
update the state together.
"""

import math
from typing import NamedTuple

from ecosemble.combine.lanes import LANES, SPARE_ROWS, add_product, add_row, clear_row, set_row
from ecosemble.combine.sums import FREE, MEMORY_ROWS, resolve_sum
from ecosemble.combine.system import CONTRAST, Dynamics, Measurements
from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import load_at, store_at

_LOG_TWO_PI = math.log(2 * math.pi)


class Filtered(NamedTuple):
    """What one pass of the filter leaves for the gradient and the smoother."""

    means: Floats  # year, state
    covariance: Floats  # state, state
    decayed: Floats  # year, state, state: the covariance before the year's step, in the rows that decay
    decays: Floats  # year, state
    gains: Floats  # row, state: the covariance of the row's innovation with the state
    lower: Floats  # row, place in its block: L
    variances: Floats  # row: D
    innovations: Floats  # row
    sums: Floats  # the memory of `resolve_sum`, with a column for each row
    scaled: Floats  # place in a block, state


class Adjoints(NamedTuple):
    """The working memory of the gradient."""

    mean: Floats
    covariance: Floats
    gains: Floats
    lower: Floats
    variances: Floats
    innovations: Floats
    sums: Floats


def workspace(dynamics: Dynamics, rows: Measurements) -> tuple[Filtered, Adjoints]:
    years, width, size = len(rows.widths), rows.widths[0], len(dynamics.initial)
    count, block = rows.noise.shape
    filtered = Filtered(
        aligned_zeros(years, width),
        aligned_zeros(width, width),
        aligned_zeros(years, width, width),
        aligned_zeros(years, size),
        aligned_zeros(count + SPARE_ROWS, width),
        aligned_zeros(count, block),
        aligned_zeros(count),
        aligned_zeros(count),
        aligned_zeros(MEMORY_ROWS, count),
        aligned_zeros(block, width),
    )
    shapes: list[tuple[int, ...]] = [(1, width), (width, width), (block + SPARE_ROWS, width), (block, block)]
    shapes += [(block,), (block,), (MEMORY_ROWS, block)]
    return filtered, Adjoints(*(aligned_zeros(*shape) for shape in shapes))


@inline_kernel
def measure(rows: Measurements, row: int, states: Floats, index: int) -> float:
    """The row's weighted sum of states[index]."""
    total = 0.0
    for entry in span(rows.first_entry[row], rows.first_entry[row + 1]):
        total += rows.weights[entry] * states[index, rows.columns[entry]]
    return total


@inline_kernel
def add_weights(states: Floats, index: int, scale: float, rows: Measurements, row: int) -> None:
    for entry in span(rows.first_entry[row], rows.first_entry[row + 1]):
        states[index, rows.columns[entry]] += scale * rows.weights[entry]


@kernel
def run_filter(dynamics: Dynamics, rows: Measurements, values: Floats, out: Filtered) -> float:
    """The log density of the data and the standardised contrasts. `values` are those of the tape's nodes."""
    width = rows.widths[0]
    clear_row(out.means, 0, width)
    for i in range(width):
        for j in range(width):
            out.covariance[i, j] = values[dynamics.initial[i, j]]
    total = 0.0
    for time in range(rows.widths.size):
        if time:
            _predict(dynamics, values, time, rows.widths[time], out)
        for block in range(rows.first_block[time], rows.first_block[time + 1]):
            total += _update(rows, values, time, block, out)
    return total


@inline_kernel
def _predict(dynamics: Dynamics, values: Floats, time: int, width: int, out: Filtered) -> None:
    covariance, decayed, decays = out.covariance, out.decayed[time], out.decays
    processes, species = dynamics.slots.shape
    for i in range(decays.shape[1]):
        decays[time, i] = 1.0
    for process in range(processes):
        pace = values[dynamics.pace[time, process]]
        for a in range(species):
            loss = pace * (1.0 - values[dynamics.persistence[process, a]])
            decays[time, dynamics.slots[process, a]] -= loss
    for i in range(width):
        decay = decays[time, i]
        out.means[time, i] = decay * out.means[time - 1, i]
        # Keeping every row would overflow the processor's cache.
        if decay != 1.0:
            set_row(decayed, i, 1.0, covariance, i, width)
        for j in range(0, width, LANES):
            store_at(
                covariance, i, j, load_at(decays, time, j, LANES) * decay * load_at(covariance, i, j, LANES)
            )
    for process in range(processes):
        pace = values[dynamics.pace[time, process]]
        for a in range(species):
            i = dynamics.slots[process, a]
            if i < width and pace != 0.0:
                for b in range(species):
                    j = dynamics.slots[process, b]
                    if j < width:
                        covariance[i, j] += pace * values[dynamics.covariance[process, a, b]]


@inline_kernel
def _update(rows: Measurements, values: Floats, time: int, block: int, out: Filtered) -> float:
    first, last = rows.first_row[block], rows.first_row[block + 1]
    count, width, covariance = last - first, rows.widths[time], out.covariance
    gains, lower, variances = out.gains[first:], out.lower[first:], out.variances[first:]
    innovations = out.innovations[first:]
    for j in range(count):
        clear_row(gains, j, width)
        for entry in span(rows.first_entry[first + j], rows.first_entry[first + j + 1]):
            add_row(gains, j, rows.weights[entry], covariance, rows.columns[entry], width)
    for j in range(count):
        for k in range(j + 1):
            lower[j, k] = rows.noise[first + j, k] + measure(rows, first + k, gains, j)
    for j in range(count):
        variance = lower[j, j]
        for k in range(j):
            for m in range(k):
                lower[j, k] -= lower[j, m] * lower[k, m]
        for k in range(j):
            factor = lower[j, k] / variances[k]
            variance -= factor * lower[j, k]
            lower[j, k] = factor
            add_row(gains, j, -factor, gains, k, width)
        variances[j] = variance

    total = -0.5 * _LOG_TWO_PI * count
    for j in range(count):
        kind = rows.kind[first + j]
        if kind == CONTRAST:
            out.sums[FREE, first + j] = values[rows.value[first + j]]
            continue
        start, datum = j - kind, values[rows.value[first + j]]
        for i in range(start, j + 1):
            prediction = measure(rows, first + i, out.means, time)
            for k in range(start):
                prediction += lower[i, k] * innovations[k]
            innovations[i] = prediction
        if kind:
            group, memory = lower[start:, start:], out.sums[:, first + start :]
            total += resolve_sum(
                datum,
                rows.log_base,
                group,
                variances[start:],
                memory,
                innovations[start : j + 1],
            )
        else:
            innovations[j] = datum - innovations[j]
            total -= 0.5 * (math.log(variances[j]) + innovations[j] ** 2 / variances[j])

    for j in range(count):
        set_row(out.scaled, j, -1.0 / variances[j], gains, j, width)
        add_row(out.means, time, -innovations[j], out.scaled, j, width)
    add_product(covariance, out.scaled.T, gains, count, width)
    return total
