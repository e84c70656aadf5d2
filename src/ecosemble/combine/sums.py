"""Outputs that add species on the natural scale.

log Σ exp xⱼ = x₁ + log(1 + Σ exp(xⱼ − x₁)), which is linear in the state once the contrasts xⱼ − x₁ are
known. So these, and no other states, are left to NUTS. It sees them in standard deviations from the filter's
prediction. That is only a change of variables, but it frees the contrasts from the other parameters.

For a sum of two species, the prediction also takes in the sum itself, as an extended Kalman filter would.
Otherwise all the years' contrasts must turn over together when the other species comes to explain the sum.
With more species, that step makes the density too rough to be worth it.

A sum is the last of a group of rows, after its contrasts. The arguments here are that group's part of a
block's factorisation LDLᵀ. A name that ends in `_bar` is the derivative of the log density by that thing.
"""

import math

from ecosemble.numerics.kernels import Floats, inline_kernel, kernel

# The rows of a group's `memory`: NUTS's variables, the contrasts' innovations in standard deviations, and the
# species' shares of the sum. A pair also keeps its share and its residual at the prediction.
MEMORY_ROWS = 5
FREE, _SHOCKS, _SHARES, _PREDICTED_SHARE, _PREDICTED_RESIDUAL = range(MEMORY_ROWS)
# A pair is linearised at a share this fraction of the way from ½ to the predicted share. 1 is unstable.
_TRUST = 0.6


@inline_kernel
def _to_shares(contrasts: Floats, count: int, log_base: float) -> float:
    """Works in place. Returns by how much the log of the sum exceeds that of its first species."""
    largest = 0.0
    for k in range(count):
        largest = max(largest, contrasts[k])
    total = math.exp(-log_base * largest)
    for k in range(count):
        contrasts[k] = math.exp(log_base * (contrasts[k] - largest))
        total += contrasts[k]
    for k in range(count):
        contrasts[k] /= total
    return largest + math.log(total) / log_base


@inline_kernel
def _pair_slope(lower: Floats, variances: Floats, memory: Floats) -> float:
    """The derivative of the sum by the contrast's standardised innovation, or shock."""
    return math.sqrt(variances[0]) * (lower[1, 0] + 0.5 + _TRUST * (memory[_PREDICTED_SHARE, 0] - 0.5))


@inline_kernel
def _condition_pair(
    residual: float, log_base: float, lower: Floats, variances: Floats, memory: Floats
) -> float:
    """Condition the shock's mean and variance on the observed sum. Returns the log of the Jacobian."""
    memory[_PREDICTED_RESIDUAL, 0] = residual - _to_shares(memory[_PREDICTED_SHARE], 1, log_base)
    slope = _pair_slope(lower, variances, memory)
    total = variances[1] + slope * slope
    narrowing = math.sqrt(variances[1] / total)
    memory[_SHOCKS, 0] = narrowing * memory[FREE, 0] + slope * memory[_PREDICTED_RESIDUAL, 0] / total
    return math.log(narrowing)


@inline_kernel
def _reverse_pair(
    log_base: float,
    lower: Floats,
    variances: Floats,
    memory: Floats,
    lower_bar: Floats,
    variances_bar: Floats,
    innovations_bar: Floats,
    memory_bar: Floats,
) -> None:
    """On entry, `memory_bar` holds the derivative by the shock in the place of that by FREE."""
    shock_bar, share = memory_bar[FREE, 0], memory[_PREDICTED_SHARE, 0]
    slope = _pair_slope(lower, variances, memory)
    total = variances[1] + slope * slope
    narrowing, pull = math.sqrt(variances[1] / total), memory[_PREDICTED_RESIDUAL, 0] / total
    memory_bar[FREE, 0] = shock_bar * narrowing
    residual_bar = shock_bar * slope / total
    log_narrowing_bar = 1.0 + shock_bar * narrowing * memory[FREE, 0]
    total_bar = -0.5 * log_narrowing_bar / total - residual_bar * pull
    slope_bar = shock_bar * pull + 2.0 * slope * total_bar
    variances_bar[0] += 0.5 * slope_bar * slope / variances[0]
    variances_bar[1] += 0.5 * log_narrowing_bar / variances[1] + total_bar
    slope_bar *= math.sqrt(variances[0])
    lower_bar[1, 0] += slope_bar
    innovations_bar[0] += share * (slope_bar * _TRUST * log_base * (1.0 - share) - residual_bar)
    innovations_bar[1] -= residual_bar


@kernel
def resolve_sum(
    datum: float, log_base: float, lower: Floats, variances: Floats, memory: Floats, innovations: Floats
) -> float:
    """Turn the predictions in `innovations` into innovations. Returns the log density, less constants."""
    count = len(innovations) - 1
    residual, squares, log_jacobian = datum - innovations[count], 0.0, 0.0
    for k in range(count):
        memory[_SHOCKS, k] = memory[FREE, k]
    if count == 1:
        memory[_PREDICTED_SHARE, 0] = innovations[0]
        log_jacobian = _condition_pair(residual, log_base, lower, variances, memory)
    for k in range(count):
        prediction, innovations[k] = innovations[k], memory[_SHOCKS, k] * math.sqrt(variances[k])
        memory[_SHARES, k] = prediction + innovations[k]
        for i in range(k):
            memory[_SHARES, k] += lower[k, i] * innovations[i]
        residual -= lower[count, k] * innovations[k]
        squares += memory[_SHOCKS, k] ** 2
    innovations[count] = residual - _to_shares(memory[_SHARES], count, log_base)
    squares += innovations[count] ** 2 / variances[count]
    return log_jacobian - 0.5 * (squares + math.log(variances[count]))


@kernel
def reverse_sum(
    log_base: float,
    lower: Floats,
    variances: Floats,
    memory: Floats,
    innovations: Floats,
    lower_bar: Floats,
    variances_bar: Floats,
    innovations_bar: Floats,
    memory_bar: Floats,
) -> None:
    """Leaves the derivatives by the predictions in `innovations_bar`, and those by FREE in `memory_bar`."""
    count = len(innovations) - 1
    pull = innovations[count] / variances[count]
    residual_bar = innovations_bar[count] - pull
    variances_bar[count] += 0.5 * (pull * pull - 1.0 / variances[count])
    innovations_bar[count] = -residual_bar
    for k in range(count):
        innovation_bar = innovations_bar[k] - residual_bar * (lower[count, k] + memory[_SHARES, k])
        lower_bar[count, k] -= residual_bar * innovations[k]
        for i in range(k + 1, count):
            innovation_bar -= residual_bar * memory[_SHARES, i] * lower[i, k]
            lower_bar[i, k] -= residual_bar * memory[_SHARES, i] * innovations[k]
        variances_bar[k] += 0.5 * innovation_bar * innovations[k] / variances[k]
        memory_bar[FREE, k] = innovation_bar * math.sqrt(variances[k]) - memory[_SHOCKS, k]
        innovations_bar[k] = -residual_bar * memory[_SHARES, k]
    if count == 1:
        _reverse_pair(
            log_base, lower, variances, memory, lower_bar, variances_bar, innovations_bar, memory_bar
        )
