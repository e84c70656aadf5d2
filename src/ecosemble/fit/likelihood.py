"""The likelihood of the calibrated posterior, and its gradient.

An observation is Gaussian about the model's biomass, and a zero stands for any value at or below zero.
A position is standard normal under the prior. It holds the probits of the unknown parameters, each guild's
log noise, and, if the start is free, each guild's log initial biomass.

The path is integrated adaptively. The gradient runs back along it by the adjoint of the trapezoid rule, and
through a steady start by implicit differentiation. It is exact for steady data and approximate otherwise,
which costs Hamiltonian Monte Carlo a few rejections but no accuracy.
"""

import math
from typing import NamedTuple

from ecosemble.dynamics.integration import Integrator
from ecosemble.dynamics.models.allometric import Allometric, fed_parameter_slopes, fed_slopes, feed, load
from ecosemble.fit.following import follow
from ecosemble.fit.outcomes import SOLVED
from ecosemble.fit.steady import SteadyWork, steady_state
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_vector, lu_factor, lu_solve

# The rows of `Problem.ranges`, `Problem.nodes` and `Problem.guilds`.
LOW, HIGH = range(2)
COUNT, MEAN, ZEROS = range(3)
SCATTER, NOISE_FLOOR, NOISE_MEDIAN, START_MEDIAN, START_SPREAD = range(5)

_ROOT_HALF, _ROOT_TWO_PI = math.sqrt(0.5), math.sqrt(2 * math.pi)
_VANISHED = 1e-100


class Problem(NamedTuple):
    """The data summed at the nodes of a time grid, and the prior."""

    ranges: Floats
    unknown: Ints
    times: Floats
    nodes: Floats  # of the positive values at each node and guild: their number and mean; then the zeros
    guilds: Floats
    spells: Ints  # the first node, the first after each disturbance, and the number of nodes
    factors: Floats  # disturbances × guilds
    steady_start: bool
    threshold: float  # of extinction, for a steady start


class Scratch(NamedTuple):
    path: Floats
    pull: Floats  # ∂ log likelihood/∂ log biomass at each node
    parameters: Floats  # two rows: the values, and the gradient
    adjoint: Floats  # three rows
    rerouting: Floats


@inline_kernel
def set_parameters(problem: Problem, position: Floats, values: Floats) -> None:
    ranges, unknown = problem.ranges, problem.unknown
    copy_vector(ranges[LOW], values)
    for k in range(unknown.size):
        width = ranges[HIGH, unknown[k]] - ranges[LOW, unknown[k]]
        values[unknown[k]] += width * 0.5 * math.erfc(-_ROOT_HALF * position[k])


@kernel
def log_likelihood(
    problem: Problem,
    model: Allometric,
    steady: SteadyWork,
    integrator: Integrator,
    scratch: Scratch,
    position: Floats,
    start: Floats,
    gradient: Floats,
) -> tuple[float, int]:
    """The log likelihood up to a constant, and the outcome. `start`, a guess, is overwritten with B(t₀)."""
    ranges, unknown, times, guilds = problem.ranges, problem.unknown, problem.times, problem.guilds
    path, values, slopes, size = scratch.path, scratch.parameters[0], scratch.parameters[1], start.size
    set_parameters(problem, position, values)
    load(model, values)

    first_start = unknown.size + size
    if problem.steady_start:
        outcome = steady_state(model, steady, start, problem.threshold)
        if outcome != SOLVED:
            return -math.inf, outcome
        copy_vector(steady.biomass, start)
    else:
        for i in range(size):
            start[i] = guilds[START_MEDIAN, i] * math.exp(guilds[START_SPREAD, i] * position[first_start + i])
    copy_vector(start, path[0])
    for spell in range(problem.spells.size - 1):
        first, end = problem.spells[spell], problem.spells[spell + 1]
        if spell:
            for i in range(size):
                path[first, i] = path[first - 1, i] * problem.factors[spell - 1, i]
        if end - first > 1:
            outcome = follow(model, integrator, times[first:end], _VANISHED, False, path[first:end])
            if outcome != SOLVED:
                return -math.inf, outcome

    value = _compare(problem, scratch, position[unknown.size :], gradient[unknown.size :])
    _run_back(problem, model, steady, scratch)
    for k in range(unknown.size):
        width = ranges[HIGH, unknown[k]] - ranges[LOW, unknown[k]]
        gradient[k] = slopes[unknown[k]] * width * math.exp(-0.5 * position[k] ** 2) / _ROOT_TWO_PI
    if not problem.steady_start:
        for i in range(size):
            gradient[first_start + i] = scratch.adjoint[0, i] * guilds[START_SPREAD, i]
    return value, SOLVED


@inline_kernel
def _upper_tail(score: float) -> tuple[float, float]:
    """The log of a standard normal's probability above `score`, and minus its derivative."""
    if score > 30.0:
        hazard = score + 1.0 / score
        return -0.5 * score**2 - math.log(hazard * _ROOT_TWO_PI), hazard
    tail = 0.5 * math.erfc(_ROOT_HALF * score)
    return math.log(tail), math.exp(-0.5 * score**2) / (_ROOT_TWO_PI * tail)


@kernel
def _compare(problem: Problem, scratch: Scratch, log_noise: Floats, noise_gradient: Floats) -> float:
    nodes, guilds, path = problem.nodes, problem.guilds, scratch.path
    value = 0.0
    for i in range(path.shape[1]):
        above_floor = guilds[NOISE_MEDIAN, i] * math.exp(log_noise[i])
        precision = 1.0 / (guilds[NOISE_FLOOR, i] + above_floor)
        squares, count, by_zeros = guilds[SCATTER, i] * precision**2, 0.0, 0.0
        for node in range(len(path)):
            score = path[node, i] * precision
            residual = nodes[MEAN, node, i] * precision - score
            count += nodes[COUNT, node, i]
            squares += nodes[COUNT, node, i] * residual**2
            scratch.pull[node, i] = nodes[COUNT, node, i] * residual * score
            if nodes[ZEROS, node, i] > 0.0:
                log_tail, hazard = _upper_tail(score)
                value += nodes[ZEROS, node, i] * log_tail
                scratch.pull[node, i] -= nodes[ZEROS, node, i] * hazard * score
                by_zeros += nodes[ZEROS, node, i] * hazard * score
        value += count * math.log(precision) - 0.5 * squares
        noise_gradient[i] = (squares - count + by_zeros) * precision * above_floor
    return value


@kernel
def _run_back(problem: Problem, model: Allometric, steady: SteadyWork, scratch: Scratch) -> None:
    """The adjoint pass. It puts the gradient in `parameters[1]`, and that by log B(t₀) in `adjoint[0]`."""
    times, path, slopes, matrix = problem.times, scratch.path, steady.slopes, steady.spectrum.matrix
    later, earlier, weights = scratch.adjoint[0], scratch.adjoint[1], scratch.adjoint[2]
    size = later.size
    for i in range(size):
        later[i] = 0.0
    for k in range(model.parameters.size):
        scratch.parameters[1, k] = 0.0
    for node in range(times.size - 1, -1, -1):
        after = 0.5 * (times[min(node + 1, times.size - 1)] - times[node])
        before = 0.5 * (times[node] - times[max(node - 1, 0)])
        if times.size > 1 or not problem.steady_start:
            feed(model, path[node])
            fed_slopes(model, path[node], slopes)
        # A steady start is differentiated as an implicit Euler step of infinite length.
        identity, before = (0.0, 1.0) if node == 0 and problem.steady_start else (1.0, before)
        for j in range(size):
            carried = 0.0
            for i in range(size):
                carried += slopes[i, j] * later[i]
                matrix[j, i] = -before * slopes[i, j]
            matrix[j, j] += identity
            earlier[j] = scratch.pull[node, j] + later[j] + after * carried
        if lu_factor(matrix, steady.pivots) != 0.0:
            lu_solve(matrix, steady.pivots, earlier)
        for i in range(size):
            weights[i] = before * earlier[i] + after * later[i]
            later[i] = earlier[i]
        fed_parameter_slopes(model, path[node], weights, scratch.parameters[1])
