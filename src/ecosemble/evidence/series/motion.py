"""Carrying a state from one moment to the next, and a derivative back again.

The mean x follows the model, dx/dt = g, and the covariance follows dP/dt = J·P + P·Jᵀ + Q, where J = ∂g/∂x
and Q holds the variances of the process noise. Both take Runge-Kutta steps, whose stages are kept on the
tape. The pass back works J out again from them, which is quicker than reading it from memory.
"""

import math

import numpy as np

from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.any_model import pull_any_rates, set_any_rates
from ecosemble.evidence.series.workspace import Dynamics
from ecosemble.numerics.elementary import exp
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES
from ecosemble.numerics.simd import (
    larger,
    largest,
    load,
    load_at,
    magnitude,
    square_root,
    store_at,
    total,
    where,
    zeros,
)

_REACH = (0.5, 0.5, 1.0, 0.0)  # from a step's start to its next stage
_WEIGHT = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
# A rise brings stronger slopes within the step. A fall does not, so it counts for less.
_RISE, _FALL = 0.7, 0.3
_PLAIN = 0.4


@inline_kernel
def rows_of_step(n: int) -> int:
    """Four stages, and a row for the step's length."""
    return 4 * (n + 1) + 1


@inline_kernel
def add_rows(
    out: Floats, to: int, first: Floats, at: int, scale: float, second: Floats, row: int, n: int
) -> None:
    """One state, plus `scale` times another."""
    for column in range(0, n, LANES):
        for i in range(n + 1):
            moved = load_at(second, row + i, column, LANES) * scale
            store_at(out, to + i, column, load_at(first, at + i, column, LANES) + moved)


@inline_kernel
def scale_rows(out: Floats, to: int, scale: float, source: Floats, at: int, n: int) -> None:
    for column in range(0, n, LANES):
        for i in range(n + 1):
            store_at(out, to + i, column, load_at(source, at + i, column, LANES) * scale)


@inline_kernel
def advance(
    dynamics: Dynamics,
    planes: Floats,
    height: int,
    tape: Floats,
    at: int,
    species: Ints,
    left: float,
    stride: float,
) -> float:
    """Take one step of the time `left`, and return its length.

    That is at most `stride`, in units of the fastest rate. The covariance is stable up to 1.39.
    """
    n, step = species.size, left
    state, change, summed = w.STATE * height, w.CHANGE * height, w.TOTAL * height
    scale_rows(tape, at, 1.0, planes, state, n)
    for stage in range(4):
        here = at + stage * (n + 1)
        _set_rates(dynamics, planes, height, tape[here + n], species)
        _set_change(planes, height, tape, here, n)
        if stage == 0:
            step = left / max(np.ceil(left * _speed(planes, height, n) / stride), 1.0)
        add_rows(planes, summed, planes, summed if stage else state, step * _WEIGHT[stage], planes, change, n)
        if stage < 3:
            add_rows(tape, here + n + 1, planes, state, step * _REACH[stage], planes, change, n)
    scale_rows(planes, state, 1.0, planes, summed, n)
    tape[at + rows_of_step(n) - 1, 0] = step
    return step


@inline_kernel
def _speed(planes: Floats, height: int, n: int) -> float:
    """Bendixson's bounds on the eigenvalues, with each pair of slopes at its geometric mean.

    Pairs of one sign bound the real parts, and predators with their prey the imaginary ones. That leaves out
    loops of three or more, for which the plain sum of the slopes counts in part.
    """
    real = imaginary = others = squares = zeros(LANES)
    for column in range(0, n, LANES):
        alike = opposed = plain = zeros(LANES)
        for k in range(n):
            slopes = load_at(planes, w.SLOPES_BY_CAUSE * height + k, column, LANES)
            pairs = slopes * load_at(planes, w.SLOPES * height + k, column, LANES)
            means = square_root(magnitude(pairs))
            alike, opposed = alike + where(pairs < 0.0, 0.0, means), opposed + where(pairs < 0.0, means, 0.0)
            plain, squares = plain + magnitude(slopes), squares + larger(-pairs, 0.0)
        rates = load_at(planes, w.CHANGE * height + n, column, LANES)
        real, imaginary = larger(real, alike), larger(imaginary, opposed)
        others = larger(others, larger(_PLAIN * plain, larger(_RISE * rates, -_FALL * rates)))
    # Imaginary parts come in pairs, whose squares add up to no more than those of the slopes.
    turning = min(largest(imaginary) ** 2, 0.5 * total(squares))
    return max(math.sqrt(largest(real) ** 2 + turning), largest(others))


@inline_kernel
def _set_change(planes: Floats, height: int, tape: Floats, at: int, n: int) -> None:
    """Two rows at a time, so that no sum waits for its last term."""
    change, slopes, noise = w.CHANGE * height, w.SLOPES * height, w.NOISE * height
    for column in range(0, n, LANES):
        for i in range(0, n, 2):
            j = min(i + 1, n - 1)
            first, second = (
                load_at(planes, noise + i, column, LANES),
                load_at(planes, noise + j, column, LANES),
            )
            first_mirrored = second_mirrored = zeros(LANES)
            for k in range(n):
                spread = load_at(tape, at + k, column, LANES)
                by_cause = load_at(planes, w.SLOPES_BY_CAUSE * height + k, column, LANES)
                first += spread * _entry(planes, slopes + i, k)
                second += spread * _entry(planes, slopes + j, k)
                first_mirrored += by_cause * _entry(tape, at + i, k)
                second_mirrored += by_cause * _entry(tape, at + j, k)
            store_at(planes, change + i, column, first + first_mirrored)
            store_at(planes, change + j, column, second + second_mirrored)


@inline_kernel
def _entry(matrix: Floats, row: int, column: int) -> float:
    """Without numba's test for negative indices."""
    return matrix[np.uint64(row), np.uint64(column)]


@kernel
def _set_rates(dynamics: Dynamics, planes: Floats, height: int, mean: Floats, species: Ints) -> None:
    """The abundances, their rates as the change of the mean, and the slopes."""
    n, vectors, form = species.size, w.VECTORS * height, dynamics.form
    for column in range(0, n, LANES):
        logs, there = load(mean, column // LANES, LANES), load_at(planes, vectors + w.THERE, column, LANES)
        store_at(planes, vectors + w.ABUNDANCE, column, there if form == w.LOG_LINEAR else there * exp(logs))
        if form == w.SUBLINEAR:
            powered = exp(logs * load_at(planes, vectors + w.POWER, column, LANES))
            store_at(
                planes,
                vectors + w.OWN_GROWTH,
                column,
                powered * load_at(planes, vectors + w.VIGOUR, column, LANES),
            )
    if form == w.ANY_MODEL:
        set_any_rates(dynamics, planes, height, species)
        return
    cause = mean if form == w.LOG_LINEAR else planes[vectors + w.ABUNDANCE]
    for column in range(0, n, LANES):
        rates = load_at(planes, vectors + w.GROWTH, column, LANES)
        sizes = load_at(planes, vectors + w.ABUNDANCE, column, LANES)
        for k in range(n):
            effects = load_at(planes, w.EFFECTS_BY_CAUSE * height + k, column, LANES)
            rates += effects * cause[k]
            store_at(
                planes,
                w.SLOPES_BY_CAUSE * height + k,
                column,
                effects * _entry(planes, vectors + w.ABUNDANCE, k),
            )
            store_at(
                planes,
                w.SLOPES * height + k,
                column,
                load_at(planes, w.EFFECTS * height + k, column, LANES) * sizes,
            )
        for k in range(n if form == w.SUBLINEAR else 0):
            own = load_at(planes, w.IDENTITY + k, column, LANES) * planes[vectors + w.OWN_GROWTH, k]
            rates, slope = rates + own, own * planes[vectors + w.POWER, k]
            for row in (w.SLOPES * height + k, w.SLOPES_BY_CAUSE * height + k):
                store_at(planes, row, column, load_at(planes, row, column, LANES) + slope)
        store_at(planes, w.CHANGE * height + n, column, rates)


@inline_kernel
def retreat(
    dynamics: Dynamics, planes: Floats, height: int, tape: Floats, at: int, species: Ints, gradient: Floats
) -> None:
    """Turn the derivative with respect to the state after a step into that with respect to the one before."""
    n, step = species.size, tape[at + rows_of_step(species.size) - 1, 0]
    state, summed, pull, pulled = w.STATE * height, w.TOTAL * height, w.PULL * height, w.PULLED * height
    for stage in range(3, -1, -1):
        scale_rows(planes, pull, step * _WEIGHT[stage], planes, state, n)
        if stage < 3:
            add_rows(planes, pull, planes, pull, step * _REACH[stage], planes, pulled, n)
        here = at + stage * (n + 1)
        _set_rates(dynamics, planes, height, tape[here + n], species)
        _pull_change(planes, height, tape, here, n)
        if dynamics.form == w.ANY_MODEL:
            pull_any_rates(dynamics, planes, height, species, gradient)
        else:
            _pull_linear_rates(dynamics.form, planes, height, tape[here + n], n)
        add_rows(planes, summed, planes, summed if stage < 3 else state, 1.0, planes, pulled, n)
    scale_rows(planes, state, 1.0, planes, summed, n)


@inline_kernel
def _pull_change(planes: Floats, height: int, tape: Floats, at: int, n: int) -> None:
    """From the derivative with respect to a stage's change, in PULL, to those for its state and slopes."""
    vectors, pull, by_cause = w.VECTORS * height, w.PULL * height, w.SLOPES_BY_CAUSE * height
    for column in range(0, n, LANES):
        free, by_noise = load_at(planes, vectors + w.FREE, column, LANES), zeros(LANES)
        for i in range(n):
            row, mirrored, by_slopes = zeros(LANES), zeros(LANES), zeros(LANES)
            for k in range(n):
                weights = load_at(planes, pull + k, column, LANES)
                row += weights * _entry(planes, by_cause + i, k)
                mirrored += load_at(planes, w.SLOPES * height + k, column, LANES) * _entry(
                    planes, pull + i, k
                )
                by_slopes += weights * _entry(tape, at + i, k)
            store_at(planes, w.PULLED * height + i, column, row + mirrored)
            store_at(planes, w.BY_SLOPES * height + i, column, by_slopes * free * 2.0)
            by_noise += load_at(planes, pull + i, column, LANES) * load_at(planes, i, column, LANES)
        store_at(planes, pull + n, column, load_at(planes, pull + n, column, LANES) * free)
        earlier = load_at(planes, vectors + w.BY_NOISE, column, LANES)
        store_at(planes, vectors + w.BY_NOISE, column, earlier + by_noise * free)


@inline_kernel
def _pull_linear_rates(form: int, planes: Floats, height: int, mean: Floats, n: int) -> None:
    vectors, by_rates, by_mean = w.VECTORS * height, w.PULL * height + n, w.PULLED * height + n
    abundance = planes[vectors + w.ABUNDANCE]
    cause = mean if form == w.LOG_LINEAR else abundance
    for column in range(0, n, LANES):
        earlier = load_at(planes, vectors + w.BY_GROWTH, column, LANES)
        store_at(planes, vectors + w.BY_GROWTH, column, earlier + load_at(planes, by_rates, column, LANES))
    for k in range(n):
        summed, row = zeros(LANES), w.BY_EFFECTS * height + k
        for column in range(0, n, LANES):
            of_rates = load_at(planes, by_rates, column, LANES)
            of_slopes = load_at(planes, w.BY_SLOPES * height + k, column, LANES) * abundance[k]
            by_effects = of_rates * cause[k] + of_slopes
            store_at(planes, row, column, load_at(planes, row, column, LANES) + by_effects)
            effects = load_at(planes, w.EFFECTS_BY_CAUSE * height + k, column, LANES)
            summed = summed + effects * (of_rates if form == w.LOG_LINEAR else by_effects)
        through = total(summed)
        if form == w.SUBLINEAR:
            growth, power = planes[vectors + w.OWN_GROWTH, k], planes[vectors + w.POWER, k]
            of_slope = planes[w.BY_SLOPES * height + k, k] * growth
            whole = planes[by_rates, k] * growth + of_slope * power
            through += power * whole
            planes[vectors + w.BY_VIGOUR, k] += whole
            planes[vectors + w.BY_POWER, k] += whole * mean[k] + of_slope
        planes[by_mean, k] = through
