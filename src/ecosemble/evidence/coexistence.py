"""The target of Lotka-Volterra models with a feasible and stable equilibrium."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import (
    EquilibriumWork,
    Wiring,
    equilibria,
    equilibrium_work,
    instability,
    solve_equilibrium,
    stable_below,
    wiring_of,
)
from ecosemble.errors import SamplingError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, inline_kernel
from ecosemble.priors.box import Prior
from ecosemble.sampling.screen import Screen, plan_screen


@inline_kernel
def worst_violation(abundance: Floats, lower: Floats, upper: Floats) -> float:
    """How far the worst species lies outside its limits: negative if all are inside."""
    worst = -np.inf
    for i in range(abundance.size):
        if not abs(abundance[i]) < np.inf:
            return np.inf
        worst = max(worst, lower[i] - abundance[i], abundance[i] - upper[i])
    return worst


class CoexistenceJudge(NamedTuple):
    wiring: Wiring
    lower: Floats
    upper: Floats
    work: EquilibriumWork

    def accepts(self, parameters: Floats) -> bool:
        return (
            solve_equilibrium(self.wiring, parameters, self.work) > 0.0
            and worst_violation(self.work.abundance, self.lower, self.upper) < 0.0
            and stable_below(self.wiring, parameters, self.work, 0.0)
        )

    def discrepancy(self, parameters: Floats, threshold: float) -> float:
        """Equations 7 to 9 of Vollert et al. 2024: summed infeasibility plus summed instability."""
        if solve_equilibrium(self.wiring, parameters, self.work) == 0.0:
            return np.inf
        missed = 0.0
        for i, abundance in enumerate(self.work.abundance):
            if not abs(abundance) < np.inf:
                return np.inf
            missed += max(self.lower[i] - abundance, abundance - self.upper[i], 0.0)
        if missed > threshold:
            return missed
        if missed == 0.0 and stable_below(self.wiring, parameters, self.work, 0.0):
            return 0.0
        if threshold == 0.0:
            return np.inf
        # An eigenvalue of exactly 0 adds nothing to the sum, yet is not stable.
        return max(missed + instability(self.wiring, parameters, self.work)[1], 1e-300)


class Coexistence:
    """Every species has an equilibrium between its limits (by default, above 0), and it is stable."""

    goal = "feasible and stable"

    def __init__(
        self, network: Network, prior: Prior, lower: Floats | None = None, upper: Floats | None = None
    ) -> None:
        self.network, self.prior = network, prior
        self.lower = np.zeros(network.size) if lower is None else np.maximum(lower, 0.0)
        self.upper = np.full(network.size, np.inf) if upper is None else np.array(upper, float)
        self.wiring = wiring_of(network)
        # Real webs lose far less than one and a half orders of magnitude per species.
        self.rarest = max(10.0 ** -(15 + 1.5 * network.size), 1e-250)
        obstacle = self._obstacle()
        if obstacle:
            raise SamplingError(f"No model of this network is {self.goal}: {obstacle}")

    @cached_property
    def screen(self) -> Screen | None:
        return plan_screen(self.network, self.prior)

    def judge(self) -> CoexistenceJudge:
        return CoexistenceJudge(self.wiring, self.lower, self.upper, equilibrium_work(self.network.size))

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        return equilibria(self.network, parameters, threads)

    def _obstacle(self) -> str:
        """What the signs alone rule out, found before any sampling."""
        names, signs = self.network.species, self.network.signs
        for i, name in enumerate(names):
            if self.prior.low[i] >= 0 and not (signs[i] < 0).any():
                return f"nothing limits '{name}'. Give it self-limitation (-1 on the diagonal) or an enemy."
            if self.prior.high[i] <= 0 and not (signs[i] > 0).any():
                return f"nothing sustains '{name}'. Allow a positive growth rate, or give it a resource."
        for group in self.network.feedback_groups():
            if not (signs[group, group] < 0).any():
                members = ", ".join(f"'{names[i]}'" for i in group)
                return f"stability needs self-limitation (-1 on the diagonal) for at least one of {members}."
        generic = signs * np.random.default_rng(0).uniform(1, 2, signs.shape)
        if np.linalg.matrix_rank(generic) < self.network.size:
            return "its interaction matrix is singular at any strengths. Give more species self-limitation."
        return ""
