"""Carrying a state from one moment to the next, and a derivative back again.

The mean x follows the model, dx/dt = g, and the covariance follows dP/dt = J·P + P·Jᵀ + Q, where J = ∂g/∂x
and Q holds the variances of the process noise. Both take Runge-Kutta steps, whose stages are kept on the
tape.

A stage's rows there are its state, the abundances, the sublinear growth, J, and Jᵀ.
"""

import math

import numpy as np

from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.any_model import pull_any_rates, set_any_rates
from ecosemble.evidence.series.workspace import LANES, Dynamics
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import load_at, store_at, total, zeros

_REACH = (0.5, 0.5, 1.0, 0.0)  # from a step's start to its next stage
_WEIGHT = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
# A rise brings stronger slopes within the step. A fall does not, so it counts for less.
_RISE, _FALL = 0.7, 0.3
_PLAIN = 0.4


@inline_kernel
def rows_of_step(n: int) -> int:
    """Four stages, and a row for the step's length."""
    return 4 * (3 * n + 3) + 1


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
        here = at + stage * (3 * n + 3)
        _set_change(dynamics, planes, height, tape, here, species)
        if stage == 0:
            step = left / max(np.ceil(left * _speed(planes, change + n, tape, here + n + 3, n) / stride), 1.0)
        add_rows(planes, summed, planes, summed if stage else state, step * _WEIGHT[stage], planes, change, n)
        if stage < 3:
            add_rows(tape, here + 3 * n + 3, planes, state, step * _REACH[stage], planes, change, n)
    scale_rows(planes, state, 1.0, planes, summed, n)
    tape[at + rows_of_step(n) - 1, 0] = step
    return step


@inline_kernel
def _speed(planes: Floats, rates: int, tape: Floats, slopes: int, n: int) -> float:
    """Gershgorin's bound on the eigenvalues, with each pair of slopes at its geometric mean.

    That leaves out loops of three or more, for which the plain bound counts in part.
    """
    fastest = 0.0
    for i in span(0, n):
        paired, plain, rate = 0.0, 0.0, planes[rates, i]
        for j in span(0, n):
            slope = abs(tape[np.uint64(slopes) + i, j])
            paired, plain = paired + math.sqrt(slope * abs(tape[np.uint64(slopes) + j, i])), plain + slope
        fastest = max(fastest, paired, _PLAIN * plain, _RISE * rate, -_FALL * rate)
    return fastest


@inline_kernel
def _set_change(
    dynamics: Dynamics, planes: Floats, height: int, tape: Floats, at: int, species: Ints
) -> None:
    n, change = species.size, w.CHANGE * height
    slopes, by_cause = at + n + 3, at + 2 * n + 3
    if dynamics.form == w.ANY_MODEL:
        set_any_rates(dynamics, planes, height, tape, at, species)
    else:
        _set_linear_rates(dynamics.form, planes, height, tape, at, n)
    for column in range(0, n, LANES):
        for i in span(0, n):
            row, mirrored = load_at(planes, w.NOISE * height + np.int64(i), column, LANES), zeros(LANES)
            for k in range(n):
                row = row + load_at(tape, at + k, column, LANES) * tape[np.uint64(slopes) + i, np.uint64(k)]
                mirrored = (
                    mirrored
                    + load_at(tape, by_cause + k, column, LANES) * tape[np.uint64(at) + i, np.uint64(k)]
                )
            store_at(planes, change + np.int64(i), column, row + mirrored)


@inline_kernel
def _set_linear_rates(form: int, planes: Floats, height: int, tape: Floats, at: int, n: int) -> None:
    vectors, mean, abundance, growth = w.VECTORS * height, at + n, at + n + 1, at + n + 2
    for column in range(0, n, LANES):
        store_at(tape, abundance, column, load_at(planes, vectors + w.THERE, column, LANES))
    for k in span(0, n if form != w.LOG_LINEAR else 0):
        tape[abundance, k] *= math.exp(tape[mean, k])
    for k in span(0, n if form == w.SUBLINEAR else 0):
        tape[growth, k] = planes[vectors + w.VIGOUR, k] * math.exp(
            planes[vectors + w.POWER, k] * tape[mean, k]
        )
    cause = mean if form == w.LOG_LINEAR else abundance
    for column in range(0, n, LANES):
        rates, sizes = load_at(planes, vectors + w.GROWTH, column, LANES), zeros(LANES)
        for k in range(n):
            effects, size = (
                load_at(planes, w.EFFECTS_BY_CAUSE * height + k, column, LANES),
                tape[abundance, k],
            )
            rates = rates + effects * tape[cause, k]
            sizes = sizes + load_at(planes, w.IDENTITY + k, column, LANES) * size
            store_at(tape, at + 2 * n + 3 + k, column, effects * size)
        for k in range(n):
            store_at(
                tape, at + n + 3 + k, column, load_at(planes, w.EFFECTS * height + k, column, LANES) * sizes
            )
        for k in range(n if form == w.SUBLINEAR else 0):
            own = load_at(planes, w.IDENTITY + k, column, LANES) * tape[growth, k]
            rates, slope = rates + own, own * planes[vectors + w.POWER, k]
            for row in (at + n + 3 + k, at + 2 * n + 3 + k):
                store_at(tape, row, column, load_at(tape, row, column, LANES) + slope)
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
        _pull_change(dynamics, planes, height, tape, at + stage * (3 * n + 3), species, gradient)
        add_rows(planes, summed, planes, summed if stage < 3 else state, 1.0, planes, pulled, n)
    scale_rows(planes, state, 1.0, planes, summed, n)


@inline_kernel
def _pull_change(
    dynamics: Dynamics, planes: Floats, height: int, tape: Floats, at: int, species: Ints, gradient: Floats
) -> None:
    """From the derivative with respect to a stage's change, in PULL, to that with respect to its state."""
    n, vectors, pull = species.size, w.VECTORS * height, w.PULL * height
    slopes, by_cause = at + n + 3, at + 2 * n + 3
    for column in range(0, n, LANES):
        free, by_noise = load_at(planes, vectors + w.FREE, column, LANES), zeros(LANES)
        for i in range(n):
            row, mirrored, by_slopes = zeros(LANES), zeros(LANES), zeros(LANES)
            for k in range(n):
                weights, place = load_at(planes, pull + k, column, LANES), np.uint64(k)
                row = row + weights * tape[np.uint64(by_cause + i), place]
                mirrored = (
                    mirrored + load_at(tape, slopes + k, column, LANES) * planes[np.uint64(pull + i), place]
                )
                by_slopes = by_slopes + weights * tape[np.uint64(at + i), place]
            store_at(planes, w.PULLED * height + i, column, row + mirrored)
            store_at(planes, w.BY_SLOPES * height + i, column, by_slopes * free * 2.0)
            by_noise = by_noise + load_at(planes, pull + i, column, LANES) * load_at(planes, i, column, LANES)
        store_at(planes, pull + n, column, load_at(planes, pull + n, column, LANES) * free)
        earlier = load_at(planes, vectors + w.BY_NOISE, column, LANES)
        store_at(planes, vectors + w.BY_NOISE, column, earlier + by_noise * free)
    if dynamics.form == w.ANY_MODEL:
        pull_any_rates(dynamics, planes, height, tape, at, species, gradient)
    else:
        _pull_linear_rates(dynamics.form, planes, height, tape, at, n)


@inline_kernel
def _pull_linear_rates(form: int, planes: Floats, height: int, tape: Floats, at: int, n: int) -> None:
    vectors, by_rates, by_mean = w.VECTORS * height, w.PULL * height + n, w.PULLED * height + n
    cause = at + n if form == w.LOG_LINEAR else at + n + 1
    for column in range(0, n, LANES):
        earlier = load_at(planes, vectors + w.BY_GROWTH, column, LANES)
        store_at(planes, vectors + w.BY_GROWTH, column, earlier + load_at(planes, by_rates, column, LANES))
        store_at(planes, by_mean, column, zeros(LANES))
    for k in range(n):
        summed, row = zeros(LANES), w.BY_EFFECTS * height + k
        for column in range(0, n, LANES):
            of_rates = load_at(planes, by_rates, column, LANES)
            of_slopes = load_at(planes, w.BY_SLOPES * height + k, column, LANES) * tape[at + n + 1, k]
            by_effects = of_rates * tape[cause, k] + of_slopes
            store_at(planes, row, column, load_at(planes, row, column, LANES) + by_effects)
            effects = load_at(planes, w.EFFECTS_BY_CAUSE * height + k, column, LANES)
            summed = summed + effects * (of_rates if form == w.LOG_LINEAR else by_effects)
        through = total(summed)
        if form == w.SUBLINEAR:
            growth, power = tape[at + n + 2, k], planes[vectors + w.POWER, k]
            of_slope = planes[w.BY_SLOPES * height + k, k] * growth
            whole = planes[by_rates, k] * growth + of_slope * power
            through += power * whole
            planes[vectors + w.BY_VIGOUR, k] += whole
            planes[vectors + w.BY_POWER, k] += whole * tape[at + n, k] + of_slope
        for column in range(0, n, LANES):
            unit = load_at(planes, w.IDENTITY + k, column, LANES)
            store_at(planes, by_mean, column, load_at(planes, by_mean, column, LANES) + unit * through)
