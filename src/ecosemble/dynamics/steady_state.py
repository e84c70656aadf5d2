"""The equilibrium of a member of a nonlinear model, with some of its species absent, and its stability.

Such a model can have several equilibria, or none with every species. Its own is the one that the dynamics
approach from abundances of 1, followed by implicit Euler steps that lengthen until they are Newton's method
(pseudo-transient continuation).

There are two other root finders, because each answers another question. This one also tells how far a member
is from coexistence, which guides a sampler there. That of papers/diversity_stability looks for any positive
root, stable or not, as its paper does. That of `fit` starts next to its root, and shares one pass over the
links between the rates, the slopes and the gradient.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import Member
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import lu_factor, lu_solve, span
from ecosemble.numerics.spectrum import SpectrumWork, is_stable, real_parts, spectrum_work

# A population that the dynamics take beyond these is lost, or has exploded.
FLOOR, CEILING = 1e-12, 1e12

_RESIDUAL = 1e-10
_STARVING = 1e-9  # a species lost more slowly than this has no food, which is no guide to a better model
_MOST_STEPS = 200
_FIRST_STEP, _STEP_FACTOR = 0.25, 4.0
# A step may change a population by these shares of itself, and is then kept from emptying it.
_LARGEST_FALL, _LARGEST_RISE, _SMALLEST_REMAINDER = -1.5, 2.0, 0.01


class SteadyWork(NamedTuple):
    imbalance: Floats
    change: Floats
    slopes: Floats
    factors: Floats
    pivots: Ints
    spectrum: SpectrumWork
    # The Jacobian is block triangular, with a block per feedback group.
    grouped: Ints
    group_starts: Ints


def steady_work(network: Network, kind: ModelKind) -> SteadyWork:
    groups = [np.arange(network.size)] if kind.load_function else network.feedback_groups()
    size, grouped, group_starts = network.size, np.concatenate(groups), np.cumsum([0, *map(len, groups)])
    vectors, matrices, pivots = np.zeros((2, size)), np.zeros((2, size, size)), np.zeros(size, np.int64)
    return SteadyWork(*vectors, *matrices, pivots, spectrum_work(size), grouped, group_starts)  # type: ignore[call-arg]


@kernel
def settle(member: Member, work: SteadyWork, abundance: Floats) -> float:
    """Fill `abundance`, with 0 for the species that the member holds.

    Returns how fast the species that are lost decline, summed: 0 if none is, and infinity with no
    equilibrium.
    """
    for i in range(abundance.size):
        abundance[i] = 0.0 if member.held[i] else 1.0
    rates, step, moved = work.imbalance, _FIRST_STEP, True
    for _ in range(_MOST_STEPS):
        if moved:
            member.rates(abundance, rates)
            member.rate_slopes(abundance, work.slopes)
            at_rest, shortfall = True, 0.0
            for i in range(abundance.size):
                if not (abs(rates[i]) < np.inf and abundance[i] < CEILING):
                    return np.inf
                if 0.0 < abundance[i] <= FLOOR and rates[i] <= 0.0:
                    shortfall += -rates[i] if -rates[i] > _STARVING else np.inf
                    continue
                # Judged against the slopes, since a starving species slows down as it dwindles.
                pull = 0.0
                for j in span(0, abundance.size):
                    pull += abs(work.slopes[i, j])
                at_rest &= abs(rates[i]) <= _RESIDUAL * min(pull, 1.0)
            if at_rest:
                return shortfall
        moved = _implicit_step(work, abundance, step)
        step = step * _STEP_FACTOR if moved else step / _STEP_FACTOR**2
    return np.inf


@inline_kernel
def _implicit_step(work: SteadyWork, abundance: Floats, step: float) -> bool:
    """Move the populations, unless the step is too long. `change` is relative to each."""
    rates, change, factors, size = work.imbalance, work.change, work.factors, abundance.size
    for i in range(size):
        resting = abundance[i] <= FLOOR and rates[i] <= 0.0
        for j in span(0, size):
            factors[i, j] = 0.0 if resting else -work.slopes[i, j]
        # Decline is taken implicitly, which by itself keeps a population above 0.
        factors[i, i] += 1.0 / step + max(-rates[i], 0.0)
        change[i] = 0.0 if resting else rates[i]
    # With a negative determinant the step would run against the dynamics, towards a saddle.
    if not lu_factor(factors, work.pivots) > 0.0:
        return False
    lu_solve(factors, work.pivots, change)
    for i in range(size):
        if not _LARGEST_FALL < change[i] < _LARGEST_RISE:
            return False
    for i in range(size):
        if abundance[i] > 0.0:
            abundance[i] = max(abundance[i] * max(1.0 + change[i], _SMALLEST_REMAINDER), FLOOR)
    return True


@kernel
def instability_beyond(
    member: Member, work: SteadyWork, abundance: Floats, level: float, measure: bool
) -> float:
    """0 if every eigenvalue's real part is below `level`. Else the largest, or without `measure` infinity."""
    member.rate_slopes(abundance, work.slopes)
    leading = 0.0
    for group in range(work.group_starts.size - 1):
        if not is_stable(work.spectrum, _load_group(member, work, group, level)):
            if not measure:
                return np.inf
            # An eigenvalue of exactly 0 is not stable.
            leading = max(leading, real_parts(work.spectrum, _load_group(member, work, group, 0.0)), 1e-300)
    return leading


@inline_kernel
def _load_group(member: Member, work: SteadyWork, group: int, shift: float) -> int:
    species, block = (
        work.grouped[work.group_starts[group] : work.group_starts[group + 1]],
        work.spectrum.matrix,
    )
    for row in range(species.size):
        for column in range(species.size):
            block[row, column] = work.slopes[species[row], species[column]]
        block[row, row] -= shift + member.held[species[row]]
    return species.size
