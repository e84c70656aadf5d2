"""The target of Lotka-Volterra models under any combination of constraints.

Where trajectories are constrained, a model's parameters are its growth rates, its links, and then its
initial populations.
"""

import copy
from typing import NamedTuple, Self

import numpy as np

from ecosemble.dynamics.equilibrium import equilibria, equilibrium_work, solve_equilibrium, wiring_of
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.series import new_columns
from ecosemble.dynamics.watch import Watch, begin, lotka_volterra_strayed, new_watch, worst_initial_rate
from ecosemble.errors import InputError
from ecosemble.evidence.coexistence import Coexistence, CoexistenceJudge, worst_violation
from ecosemble.evidence.constraints import CheckedConstraints, Constraints, Limits, check_constraints
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, inline_kernel, lean_kernel
from ecosemble.numerics.threads import chunks, in_threads
from ecosemble.priors.box import Prior

_MEMBERS_PER_CHUNK = 1024


class ConstraintJudge(NamedTuple):
    equilibrium: CoexistenceJudge
    limits_equilibrium: bool
    needs_stability: bool
    horizon: float
    columns: Floats
    watch: Watch

    def accepts(self, parameters: Floats) -> bool:
        return missed_until(self, parameters, self.horizon, 0.0) == 0.0

    def discrepancy(self, parameters: Floats, threshold: float) -> float:
        """Table S1 of Vollert, Drovandi & Adams, summed over the parts in use."""
        return missed_until(self, parameters, self.horizon, threshold)


@inline_kernel
def model_and_start(judge: ConstraintJudge, parameters: Floats) -> tuple[LotkaVolterra, Floats]:
    species, link_index = judge.equilibrium.lower.size, judge.equilibrium.wiring.link_index
    end = species + len(link_index)
    return LotkaVolterra(parameters[:species], parameters[species:end], link_index), parameters[end:]


@inline_kernel
def equilibrium_missed(judge: ConstraintJudge, parameters: Floats, threshold: float) -> float:
    inner = judge.equilibrium
    if judge.needs_stability:
        return inner.discrepancy(parameters, threshold)
    if not judge.limits_equilibrium:
        return 0.0
    if solve_equilibrium(inner.wiring, parameters, inner.work) == 0.0:
        return np.inf
    return max(worst_violation(inner.work.abundance, inner.lower, inner.upper), 0.0)


@lean_kernel
def missed_until(judge: ConstraintJudge, parameters: Floats, horizon: float, threshold: float) -> float:
    """The discrepancy up to this time. The cheap tests come first."""
    model, initial = model_and_start(judge, parameters)
    if threshold == 0.0 and worst_initial_rate(model, judge.watch, initial) > 0.0:
        return np.inf
    missed = equilibrium_missed(judge, parameters, threshold)
    if horizon == 0.0 or missed > threshold or missed == np.inf:
        return missed
    begin(judge.watch, initial)
    return missed + lotka_volterra_strayed(model, judge.columns, judge.watch, horizon, threshold - missed)


@lean_kernel
def _follow_each(judge: ConstraintJudge, parameters: Floats, out: Floats) -> None:
    for member in range(len(parameters)):
        finished = missed_until(judge, parameters[member], judge.horizon, np.inf) < np.inf
        for i in range(out.shape[1]):
            out[member, i] = judge.watch.series.state[i] if finished else np.nan


class Constrained:
    screen = None

    def __init__(self, network: Network, prior: Prior, limits: CheckedConstraints) -> None:
        """`prior` is that of the growth rates and the links."""
        self.network, self.limits, self.horizon = network, limits, limits.period
        self.wiring = wiring_of(network)
        self.prior = prior
        if limits.period:
            self.prior = Prior(*(np.concatenate(sides) for sides in zip(prior, limits.initial, strict=True)))
        self.goal = _goal(limits)
        # Each species can cost a few orders of magnitude for each of its limits.
        self.rarest = max(10.0 ** -(15 + 4 * network.size), 1e-250)

    def until(self, horizon: float) -> Self:
        """The same target, with trajectories judged only up to this time."""
        shorter = copy.copy(self)
        shorter.horizon = horizon
        return shorter

    def judge(self) -> ConstraintJudge:
        limits, size = self.limits, self.network.size
        lower, upper = limits.equilibrium or (np.full(size, -np.inf), np.full(size, np.inf))
        watch = new_watch(*limits.abundance, *limits.rates)
        return ConstraintJudge(
            CoexistenceJudge(self.wiring, lower, upper, equilibrium_work(size)),
            limits.equilibrium is not None,
            limits.stable,
            float(self.horizon),
            new_columns(watch.series),
            watch,
        )

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        """The populations at the end of the period, or the equilibrium where there is no period."""
        if not self.horizon:
            return equilibria(self.network, parameters, threads)
        out = np.empty((len(parameters), self.network.size))
        in_threads(
            lambda part: _follow_each(self.judge(), parameters[part], out[part]),
            chunks(len(parameters), _MEMBERS_PER_CHUNK),
            threads,
        )
        return out


def target_of(network: Network, prior: Prior, constraints: Constraints) -> Coexistence | Constrained:
    """Refuses what the limits, the signs and the prior rule out by themselves."""
    limits = check_constraints(constraints, network)
    if limits.period:
        _check_reach(network, prior, limits.initial, limits.rates, "start within its limits on rates")
    if limits.equilibrium is not None:
        zeros = np.zeros(network.size)
        _check_reach(network, prior, limits.equilibrium, Limits(zeros, zeros), "be at an equilibrium")
        if limits.stable:
            coexistence = Coexistence(network, prior, *limits.equilibrium)
            if not limits.period:
                coexistence.goal = _goal(limits)
                coexistence.rarest = Constrained(network, prior, limits).rarest
                return coexistence
    return Constrained(network, prior, limits)


def _check_reach(network: Network, prior: Prior, abundance: Limits, rates: Limits, aim: str) -> None:
    """The range of each per-capita rate over the prior and these abundances, by interval arithmetic."""
    size, (affected, affecting) = network.size, network.link_index.T
    # A finite stand-in for an open limit keeps 0 × infinity at 0.
    corners = [link[size:] * np.minimum(side, 1e200)[affecting] for link in prior for side in abundance]
    least = prior.low[:size] + np.bincount(affected, np.min(corners, axis=0), size)
    most = prior.high[:size] + np.bincount(affected, np.max(corners, axis=0), size)
    for i in np.flatnonzero((least > rates.upper) | (most < rates.lower)):
        reach = f"at least {least[i]:g}" if least[i] > rates.upper[i] else f"at most {most[i]:g}"
        raise InputError(
            f"'{network.species[i]}' cannot {aim}: with these priors and limits on populations, its "
            f"per-capita rate is {reach}. Widen the limits or the priors, or check its links."
        )


def _goal(limits: CheckedConstraints) -> str:
    equilibrium = limits.equilibrium
    parts = {
        "feasible": equilibrium is not None,
        "equilibrium-bounded": equilibrium is not None
        and (equilibrium.lower.any() or np.isfinite(equilibrium.upper).any()),
        "stable": limits.stable,
        "bounded": limits.period > 0,
        "slow-changing": np.isfinite(limits.rates).any(),
    }
    *others, last = (word for word, used in parts.items() if used)
    return f"{', '.join(others)} and {last}" if others else last
