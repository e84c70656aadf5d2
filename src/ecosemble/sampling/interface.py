"""`sample` and `sample_constrained`: the short ways to state a problem from Python."""

from collections.abc import Sequence

import numpy as np

from ecosemble.dynamics.models.registry import MODELS
from ecosemble.errors import InputError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.constraints import Constraints, check_constraints
from ecosemble.evidence.kind import Evidence
from ecosemble.evidence.limits import TrajectoryLimits
from ecosemble.network.network import Network
from ecosemble.network.reading import NetworkLike, as_network
from ecosemble.priors.box import DEFAULT_GROWTH, DEFAULT_STRENGTH, network_box
from ecosemble.priors.distributions import Distribution
from ecosemble.priors.independent import independent_prior
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.sample import DEFAULT_SIZE, sample_problem

COEXISTING = Constraints(positive=True, stable=True)


def sample(
    network: NetworkLike,
    size: int = DEFAULT_SIZE,
    *,
    sampler: str = "auto",
    growth: Sequence[float] = DEFAULT_GROWTH,
    strength: Sequence[float] = DEFAULT_STRENGTH,
    presence: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    max_evaluations: int | None = None,
) -> Ensemble:
    """Draw feasible and stable Lotka-Volterra models of a network. `run_study` takes other models and priors.

    Parameters
    ----------
    network : a `Network`, or a file, a data frame or a NetworkX graph that `read_network` reads.
    size : how many models to draw.
    sampler : "auto", "rejection", "smc" or "gibbs".
    growth, strength : the ranges of the uniform priors on the growth rates, and on the links' sizes.
    presence : the chance that each of the network's uncertain links exists. Without it, they all do.
    seed : the same seed gives the same ensemble.
    threads : by default every core. The result does not depend on it.
    max_evaluations : the budget. A search that finds no models within it raises SamplingError.

    Examples
    --------
    >>> ensemble = sample(Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 100)
    >>> ensemble.equilibrium.shape
    (100, 2)
    """
    problem = problem_of(as_network(network), COEXISTING, growth, strength, presence)
    settings = {"growth": list(growth), "strength": list(strength), "presence": presence}
    return sample_problem(problem, size, sampler, seed, threads, max_evaluations, settings)


def sample_constrained(
    network: NetworkLike,
    constraints: Constraints,
    size: int = DEFAULT_SIZE,
    *,
    sampler: str = "auto",
    growth: Sequence[float] = DEFAULT_GROWTH,
    strength: Sequence[float] = DEFAULT_STRENGTH,
    presence: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    max_evaluations: int | None = None,
) -> Ensemble:
    """Draw Lotka-Volterra models of a network that meet some constraints.

    Parameters
    ----------
    constraints : what every model must meet. With limits on trajectories, the members' initial populations
        are in the ensemble's `extra["initial"]`.
    sampler : as for `sample`, or "adaptive_smc" with limits on trajectories.
    network, size, growth, strength, presence, seed, threads, max_evaluations : as for `sample`.

    Examples
    --------
    >>> web = Network(["Fox", "Hare"], [[-1, 1], [-1, -1]])
    >>> sample_constrained(web, Constraints(abundance=(1, 10), period=1), 100).extra["initial"].shape
    (100, 2)
    """
    problem = problem_of(as_network(network), constraints, growth, strength, presence)
    settings = {"growth": list(growth), "strength": list(strength), "presence": presence}
    return sample_problem(
        problem,
        size,
        sampler,
        seed,
        threads,
        max_evaluations,
        settings | {"constraints": constraints.given()},
    )


def problem_of(
    network: Network,
    constraints: Constraints = COEXISTING,
    growth: Sequence[float] = DEFAULT_GROWTH,
    strength: Sequence[float] = DEFAULT_STRENGTH,
    presence: float | None = None,
) -> Problem:
    """Refuses what the limits, the signs and the prior rule out by themselves."""
    limits, chances = check_constraints(constraints, network), np.ones(network.signs.shape)
    if presence is not None:
        if not 0 < presence <= 1:
            raise InputError(f"The presence is {presence}. Give a chance above 0 and up to 1, such as 0.5.")
        chances[network.uncertain] = presence
    elif network.uncertain.any():
        log.warning(
            f"The {network.uncertain.sum()} uncertain links are present in every model. To let them come and "
            "go, give their presence, or use ecosemble study."
        )
    everyone = np.ones(network.size, bool)
    evidence: list[Evidence] = []
    if limits.equilibrium is not None or limits.stable:
        evidence.append(Coexistence(everyone, limits.equilibrium, limits.stable, "this network"))
    if limits.period:
        evidence.append(TrajectoryLimits(limits.abundance, limits.rates, limits.initial, limits.period))
    ends = np.column_stack(network_box(network, growth, strength)[:2])
    ends[network.size :] = np.sort(abs(ends[network.size :]), axis=1)
    paired = network.changed(paired=network.paired & (chances < 1))
    prior = independent_prior(paired, [Distribution("uniform", *pair) for pair in ends], chances)
    problem = Problem(network, MODELS["lotka_volterra"], prior, tuple(evidence), everyone)
    problem.check()
    return problem
