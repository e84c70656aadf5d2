"""The tests of coexistence: an equilibrium within limits, and its stability."""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import (
    EquilibriumWork,
    Wiring,
    equilibrium_work,
    instability,
    solve_equilibrium,
    stable_below,
    wiring_of,
)
from ecosemble.dynamics.member import Member, load
from ecosemble.dynamics.steady_state import SteadyWork, instability_beyond, settle
from ecosemble.evidence.kind import SUMMED, TEST
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel
from ecosemble.numerics.lanes import Array, Number
from ecosemble.numerics.simd import filled, larger, magnitude, where

_LARGEST_LOG = 500.0  # of a Gompertz equilibrium: floating point ends soon after
BARELY = 1e-300  # A population of exactly 0 is not feasible, and an eigenvalue of exactly 0 is not stable.


class LinearWeb(NamedTuple):
    """Some species as a web by themselves, with the limits on their equilibrium."""

    wiring: Wiring
    lower: Floats
    upper: Floats
    work: EquilibriumWork


def linear_web(network: Network, lower: Floats, upper: Floats) -> LinearWeb:
    return LinearWeb(wiring_of(network), lower, upper, equilibrium_work(network.size))


@inline_kernel
def worst_violation(abundance: Array, lower: Floats, upper: Floats) -> Number:
    """How far the worst species lies outside its limits: negative if all are inside."""
    worst = filled(abundance[0], -np.inf)
    for i in range(abundance.size):
        outside = larger(lower[i] - abundance[i], abundance[i] - upper[i])
        worst = larger(worst, where(magnitude(abundance[i]) < np.inf, outside, np.inf))
    return worst


@inline_kernel
def _log_outside(abundance: float, lower: float, upper: float) -> float:
    """For models whose abundances are positive, and range over many decades."""
    if lower < abundance < upper:
        return 0.0
    return max(math.log(max(lower / abundance, abundance / upper)), BARELY) if abundance < np.inf else np.inf


class LinearFeasibility(NamedTuple):
    web: LinearWeb
    places: Ints  # of the web's parameters among all
    values: Floats  # of those parameters
    logarithmic: bool
    needs_stability: bool  # which det(-A) ≤ 0 rules out
    equilibrium: Floats  # of the whole network

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        web, found, missed = self.web, self.web.work.abundance, 0.0
        for k in range(self.places.size):
            self.values[k] = parameters[np.uint64(self.places[k])]
        sign = solve_equilibrium(web.wiring, self.values, web.work)
        if sign == 0.0 or (sign < 0.0 and self.needs_stability and mode != SUMMED):
            return np.inf
        for i in range(found.size):
            if not abs(found[i]) < (_LARGEST_LOG if self.logarithmic else np.inf):
                return np.inf
            if self.logarithmic:
                # The community matrix is then A itself.
                abundance, found[i] = math.exp(found[i]), 1.0
                outside = _log_outside(abundance, web.lower[i], web.upper[i])
            else:
                abundance, outside = found[i], max(web.lower[i] - found[i], found[i] - web.upper[i])
                outside = 0.0 if outside < 0.0 else max(outside, BARELY)
            self.equilibrium[self.places[i]] = abundance
            # Equation 7 of Vollert et al. 2024 sums over the species.
            missed = missed + outside if mode == SUMMED else max(missed, outside)
        return missed


class LinearStability(NamedTuple):
    """It reads the web and the values that `LinearFeasibility` has just filled."""

    web: LinearWeb
    values: Floats

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        web = self.web
        # Nearly every infeasible model is unstable, so the quick test would be wasted on one.
        hopeful = mode != SUMMED or worst_violation(web.work.abundance, web.lower, web.upper) < 0.0
        if hopeful and stable_below(web.wiring, self.values, web.work, level if mode == TEST else 0.0):
            return 0.0
        if mode == TEST:
            return np.inf
        leading, excess = instability(web.wiring, self.values, web.work)
        # Equation 8 of Vollert et al. 2024 sums the positive real parts.
        return max(excess if mode == SUMMED else leading, BARELY) if leading >= 0.0 or hopeful else 0.0


class Feasibility(NamedTuple):
    """Of any model. The member holds the absent species at 0."""

    member: Member
    work: SteadyWork
    lower: Floats
    upper: Floats
    equilibrium: Floats

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        load(self.member, parameters)
        shortfall, worst = settle(self.member, self.work, self.equilibrium), 0.0
        for i in range(self.equilibrium.size if shortfall < np.inf else 0):
            if not self.member.held[i]:
                worst = max(worst, _log_outside(self.equilibrium[i], self.lower[i], self.upper[i]))
        return shortfall + worst


class Stability(NamedTuple):
    """It reads the member and the equilibrium that `Feasibility` has just filled."""

    member: Member
    work: SteadyWork
    equilibrium: Floats

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        shift = level if mode == TEST else 0.0
        return instability_beyond(self.member, self.work, self.equilibrium, shift, mode != TEST)
