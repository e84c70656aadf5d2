"""The rates and slopes of any model for the filter, and their derivatives by finite differences."""

import math

from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.workspace import Dynamics
from ecosemble.numerics.kernels import Floats, Ints, kernel

_NUDGE = 1e-6


@kernel
def _evaluate(dynamics: Dynamics) -> None:
    dynamics.member.rates(dynamics.abundance, dynamics.per_capita)
    dynamics.member.rate_slopes(dynamics.abundance, dynamics.slopes)


@kernel
def set_any_rates(
    dynamics: Dynamics, planes: Floats, height: int, tape: Floats, at: int, species: Ints
) -> None:
    n, vectors = species.size, w.VECTORS * height
    tape[at + n + 1 : at + 3 * n + 3] = 0.0
    planes[w.CHANGE * height + n] = 0.0
    for k in range(n):
        tape[at + n + 1, k] = planes[vectors + w.THERE, k] * math.exp(tape[at + n, k])
        dynamics.abundance[species[k]] = tape[at + n + 1, k]
    _evaluate(dynamics)
    for i in range(n):
        if planes[vectors + w.FREE, i]:
            planes[w.CHANGE * height + n, i] = dynamics.per_capita[species[i]] + planes[vectors + w.GROWTH, i]
            for k in range(n):
                tape[at + n + 3 + i, k] = tape[at + 2 * n + 3 + k, i] = dynamics.slopes[
                    species[i], species[k]
                ]


@kernel
def _weighted(dynamics: Dynamics, planes: Floats, height: int, species: Ints) -> float:
    """The rates and the slopes, each times the derivative with respect to it."""
    _evaluate(dynamics)
    n, summed = species.size, 0.0
    for i in range(n):
        if planes[w.VECTORS * height + w.FREE, i]:
            summed += planes[w.PULL * height + n, i] * dynamics.per_capita[species[i]]
            for k in range(n):
                summed += planes[w.BY_SLOPES * height + k, i] * dynamics.slopes[species[i], species[k]]
    return summed


@kernel
def pull_any_rates(
    dynamics: Dynamics, planes: Floats, height: int, tape: Floats, at: int, species: Ints, gradient: Floats
) -> None:
    n, abundance, parameters = species.size, dynamics.abundance, dynamics.member.parameters
    for k in range(n):
        abundance[species[k]] = tape[at + n + 1, k]
    here = _weighted(dynamics, planes, height, species)
    planes[w.PULLED * height + n] = 0.0
    for k in range(n):
        abundance[species[k]] *= 1.0 + _NUDGE
        planes[w.PULLED * height + n, k] = (_weighted(dynamics, planes, height, species) - here) / _NUDGE
        abundance[species[k]] = tape[at + n + 1, k]
    for k in range(parameters.size):
        value = parameters[k]
        # A parameter of exactly 0 is an absent link, or fixed.
        if value != 0.0:
            parameters[k] = value * (1.0 + _NUDGE)
            gradient[k] += (_weighted(dynamics, planes, height, species) - here) / (_NUDGE * value)
            parameters[k] = value
