"""The rates and slopes of any model for the filter, and their derivatives by finite differences."""

from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.workspace import Dynamics
from ecosemble.numerics.kernels import Floats, Ints, kernel

_NUDGE = 1e-6


@kernel
def _evaluate(dynamics: Dynamics) -> None:
    dynamics.member.rates(dynamics.abundance, dynamics.per_capita)
    dynamics.member.rate_slopes(dynamics.abundance, dynamics.slopes)


@kernel
def set_any_rates(dynamics: Dynamics, planes: Floats, height: int, species: Ints) -> None:
    n, vectors = species.size, w.VECTORS * height
    planes[w.SLOPES * height : (w.SLOPES_BY_CAUSE + 1) * height] = 0.0
    planes[w.CHANGE * height + n] = 0.0
    for k in range(n):
        dynamics.abundance[species[k]] = planes[vectors + w.ABUNDANCE, k]
    _evaluate(dynamics)
    for i in range(n):
        if planes[vectors + w.FREE, i]:
            planes[w.CHANGE * height + n, i] = dynamics.per_capita[species[i]] + planes[vectors + w.GROWTH, i]
            for k in range(n):
                slope = dynamics.slopes[species[i], species[k]]
                planes[w.SLOPES * height + i, k] = planes[w.SLOPES_BY_CAUSE * height + k, i] = slope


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
def pull_any_rates(dynamics: Dynamics, planes: Floats, height: int, species: Ints, gradient: Floats) -> None:
    n, abundance, parameters = species.size, dynamics.abundance, dynamics.member.parameters
    here = _weighted(dynamics, planes, height, species)
    planes[w.PULLED * height + n] = 0.0
    for k in range(n):
        abundance[species[k]] *= 1.0 + _NUDGE
        planes[w.PULLED * height + n, k] = (_weighted(dynamics, planes, height, species) - here) / _NUDGE
        abundance[species[k]] = planes[w.VECTORS * height + w.ABUNDANCE, k]
    for k in range(parameters.size):
        value = parameters[k]
        # A parameter of exactly 0 is an absent link, or fixed.
        if value != 0.0:
            parameters[k] = value * (1.0 + _NUDGE)
            gradient[k] += (_weighted(dynamics, planes, height, species) - here) / (_NUDGE * value)
            parameters[k] = value
