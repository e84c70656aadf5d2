"""Outputs that add species on the natural scale.

log Σ exp xⱼ = x₁ + log(1 + Σ exp(xⱼ − x₁)), which is linear in the state once the contrasts xⱼ − x₁ are
known. So these, and no other states, are left to NUTS. It sees them in standard deviations from the filter's
prediction. That is only a change of variables, but it frees the contrasts from the other parameters.

A sum is the last of a group of rows, after its contrasts. The arguments here are that group's part of a
block's factorisation LDLᵀ. A name that ends in `_bar` is the derivative of the log density by that thing.
"""

import math

from ecosemble.numerics.kernels import Floats, inline_kernel, lean_kernel

# The rows of a group's `memory`: NUTS's variables, and the species' shares of the sum.
MEMORY_ROWS = 2
FREE, SHARES = range(MEMORY_ROWS)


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


@lean_kernel
def resolve_sum(
    datum: float, log_base: float, lower: Floats, variances: Floats, memory: Floats, innovations: Floats
) -> float:
    """Turn the predictions in `innovations` into innovations. Returns the log density, less constants."""
    count = len(innovations) - 1
    residual, squares = datum - innovations[count], 0.0
    for k in range(count):
        prediction, innovations[k] = innovations[k], memory[FREE, k] * math.sqrt(variances[k])
        memory[SHARES, k] = prediction + innovations[k]
        for i in range(k):
            memory[SHARES, k] += lower[k, i] * innovations[i]
        residual -= lower[count, k] * innovations[k]
        squares += memory[FREE, k] ** 2
    innovations[count] = residual - _to_shares(memory[SHARES], count, log_base)
    return -0.5 * (squares + innovations[count] ** 2 / variances[count] + math.log(variances[count]))


@lean_kernel
def reverse_sum(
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
        innovation_bar = innovations_bar[k] - residual_bar * (lower[count, k] + memory[SHARES, k])
        lower_bar[count, k] -= residual_bar * innovations[k]
        for i in range(k + 1, count):
            innovation_bar -= residual_bar * memory[SHARES, i] * lower[i, k]
            lower_bar[i, k] -= residual_bar * memory[SHARES, i] * innovations[k]
        variances_bar[k] += 0.5 * innovation_bar * innovations[k] / variances[k]
        memory_bar[FREE, k] = innovation_bar * math.sqrt(variances[k]) - memory[FREE, k]
        innovations_bar[k] = -residual_bar * memory[SHARES, k]
