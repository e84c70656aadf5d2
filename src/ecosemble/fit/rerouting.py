"""A proposal that reroutes the flows of the web and keeps its growth rates at one biomass.

Steady data say how much a consumer eats, but little of what. The posterior then has thin arms, one for
each diet, and Hamiltonian moves seldom turn the corners between them. At a fixed biomass, though, the
growth rates are linear in the functional responses F, so the arms lie in one flat set. Along it, a uniform
prior on B0 and h has the density ∏ B0/(h·F) over links, times ∏ 1/(1 - ΣF) over consumers.

`reroute` takes Metropolis steps on that density. Its caller corrects for the likelihood and for stability.
"""

import math

import numpy as np

from ecosemble.dynamics.models.allometric import (
    CONSUMER,
    RESOURCE,
    RESPONSE,
    Allometric,
    fed_slopes,
    feed,
    load,
)
from ecosemble.fit.likelihood import HIGH, LOW, Problem, set_parameters
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_vector, lu_factor
from ecosemble.numerics.streams import Stream, below, normal, uniform

_MOST_STEPS_PER_LINK = 12

# The scratch table has a column for each link or guild, and starts as zeros.
SCRATCH_ROWS = 10
_LOG_RESOURCE, _LOG_LOW, _LOG_HIGH, _LOG_HALF, _CURRENT, _TRIAL = range(6)
_LAST_RESPONSE, _LAST_HUNGER = 6, 8


@inline_kernel
def _probit(share: float) -> float:
    """The normal quantile, by Newton's method on the log of the smaller tail."""
    log_tail = math.log(max(min(share, 1.0 - share), 1e-300))
    score = math.sqrt(-2.0 * log_tail) - 1.0
    for _ in range(4):
        tail = 0.5 * math.erfc(score * math.sqrt(0.5))
        score += (math.log(tail) - log_tail) * tail * math.sqrt(2.0 * math.pi) * math.exp(0.5 * score**2)
    return score if share > 0.5 else -score


@inline_kernel
def _remembered_log(rows: Floats, row: int, index: int, value: float) -> float:
    """A cached logarithm, as a step changes few values. `row` holds the values, and the next their logs."""
    if rows[row, index] != value:
        rows[row, index], rows[row + 1, index] = value, math.log(value)
    return rows[row + 1, index]


@kernel
def _log_density(model: Allometric, responses: Floats, hill: Floats, rows: Floats, hunger: Floats) -> float:
    """The module's log density, without the factors 1/h. It also stores each link's log B0 in the table."""
    consumers = model.wiring[CONSUMER]
    for i in range(hunger.size):
        hunger[i] = 1.0
    for link in range(responses.size):
        hunger[consumers[link]] -= responses[link]
        if not (responses[link] > 0.0 and hunger[consumers[link]] > 0.0):
            return -math.inf
    total = 0.0
    for i in range(hunger.size):
        hunger[i] = _remembered_log(rows, _LAST_HUNGER, i, hunger[i])
        total -= hunger[i]
    for link in range(responses.size):
        log_response = _remembered_log(rows, _LAST_RESPONSE, link, responses[link])
        log_half = rows[_LOG_RESOURCE, link] - (log_response - hunger[consumers[link]]) / hill[link]
        if not rows[_LOG_LOW, link] < log_half < rows[_LOG_HIGH, link]:
            return -math.inf
        rows[_LOG_HALF, link] = log_half
        total += log_half - log_response
    return total


@kernel
def _log_determinant(
    model: Allometric, parameters: Floats, biomass: Floats, matrix: Floats, pivots: Ints
) -> float:
    load(model, parameters)
    feed(model, biomass)
    fed_slopes(model, biomass, matrix)
    lu_factor(matrix, pivots)
    total = 0.0
    for i in range(biomass.size):
        total += math.log(abs(matrix[i, i]))
    return total


@kernel
def reroute(
    problem: Problem,
    model: Allometric,
    circuits: Floats,
    position: Floats,
    biomass: Floats,
    stream: Stream,
    values: Floats,
    rows: Floats,
    matrix: Floats,
    pivots: Ints,
) -> float:
    """Change `position`. Returns the change in log |det ∂g/∂log B|, by which a steady state is weighted.

    The last four arguments are scratch space: a parameter vector, the table, and room for an LU.
    """
    ranges, count = problem.ranges, model.links.shape[1]
    set_parameters(problem, position, values)
    before = _log_determinant(model, values, biomass, matrix, pivots)
    hill, hunger = values[count : 2 * count], matrix[0]
    responses, trial = rows[_CURRENT, :count], rows[_TRIAL, :count]
    for link in range(count):
        rows[_LOG_RESOURCE, link] = math.log(biomass[model.wiring[RESOURCE, link]])
        rows[_LOG_LOW, link] = math.log(ranges[LOW, link])
        rows[_LOG_HIGH, link] = math.log(ranges[HIGH, link])
        responses[link] = model.links[RESPONSE, link]
    density = _log_density(model, responses, hill, rows, hunger)
    if density == -np.inf:
        return -math.inf
    lowest_hill, hill_range = ranges[LOW, count], ranges[HIGH, count] - ranges[LOW, count]
    for _ in range(int((_MOST_STEPS_PER_LINK * count) ** math.sqrt(uniform(stream)))):
        link = below(stream, count)
        kept_hill, log_ratio = hill[link], 0.0
        copy_vector(responses, trial)
        if len(circuits) > 0 and (hill_range == 0.0 or uniform(stream) < 0.7):
            circuit = circuits[below(stream, len(circuits))]
            while circuit[link] == 0.0:
                link = below(stream, count)
            kept_hill, log_ratio = hill[link], 2.0 * uniform(stream) * normal(stream)
            flow = responses[link] * biomass[model.wiring[CONSUMER, link]]
            shift = flow * math.expm1(log_ratio) / circuit[link]
            for other in range(count):
                if circuit[other] != 0.0:
                    trial[other] += shift * circuit[other] / biomass[model.wiring[CONSUMER, other]]
        else:
            hill[link] = lowest_hill + hill_range * uniform(stream)
            log_ratio = math.log(kept_hill / hill[link])
        proposed = _log_density(model, trial, hill, rows, hunger)
        if math.log(uniform(stream)) < proposed - density + log_ratio:
            density = proposed
            copy_vector(trial, responses)
        else:
            hill[link] = kept_hill
    _log_density(model, responses, hill, rows, hunger)
    for link in range(count):
        values[link] = math.exp(rows[_LOG_HALF, link])
    for k in range(problem.unknown.size):
        low, high = ranges[LOW, problem.unknown[k]], ranges[HIGH, problem.unknown[k]]
        position[k] = _probit((values[problem.unknown[k]] - low) / (high - low))
    return _log_determinant(model, values, biomass, matrix, pivots) - before
