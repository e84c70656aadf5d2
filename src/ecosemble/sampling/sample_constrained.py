"""From a network and what is known of it to an ensemble."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from threadpoolctl import threadpool_limits

from ecosemble.dynamics.equilibrium import equilibria
from ecosemble.errors import InputError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.constraints import Constraints
from ecosemble.network.network import Network
from ecosemble.numerics.streams import derived_seed
from ecosemble.priors.box import DEFAULT_GROWTH, DEFAULT_STRENGTH, network_prior
from ecosemble.progress import log
from ecosemble.sampling.adaptive_smc import sample_by_adaptive_smc
from ecosemble.sampling.constrained import Constrained, target_of
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.moves.trajectories import TrajectoryLadder
from ecosemble.sampling.population import DEFAULT_BUDGET, Ladder, sample_in_stages
from ecosemble.sampling.rejection import draw_batch, sample_by_rejection
from ecosemble.sampling.sample import DEFAULT_SIZE, assemble, check_request, check_sampler, draw
from ecosemble.sampling.smc_eem import sample_by_smc
from ecosemble.sampling.target import Draws

SAMPLERS: dict[str, Callable[..., Draws]] = {
    "rejection": sample_by_rejection,
    "smc": sample_by_smc,
    "adaptive_smc": sample_by_adaptive_smc,
    "gibbs": sample_in_stages,
}

# Rejection is the cheaper way down to about one model in a thousand draws.
_PILOT_DRAWS = 2**14
_PILOT_MODELS = 16


def sample_constrained(
    network: Network,
    constraints: Constraints,
    size: int = DEFAULT_SIZE,
    *,
    sampler: str = "auto",
    growth: Sequence[float] = DEFAULT_GROWTH,
    strength: Sequence[float] = DEFAULT_STRENGTH,
    seed: int = 0,
    threads: int | None = None,
    max_evaluations: int | None = None,
) -> Ensemble:
    """Draw `size` Lotka-Volterra models of the network that meet the constraints.

    The other arguments are those of `sample`, and `sampler` may also be "adaptive_smc". Where trajectories
    are constrained, the members' initial populations are in the ensemble's `extra["initial"]`.
    """
    check_sampler(sampler, SAMPLERS)
    if sampler == "adaptive_smc" and not constraints.on_trajectories:
        raise InputError("adaptive_smc lengthens trajectories, and these constraints have none. Use smc.")
    target = target_of(network, network_prior(network, growth, strength), constraints)
    check_request(target.prior.low.size, size, seed, threads, max_evaluations)
    draws = draw_constrained(target, size, sampler, seed, threads, max_evaluations)
    on_equilibrium = constraints.positive or constraints.stable or constraints.equilibrium is not None
    settings = {"requested_sampler": sampler, "growth": list(growth), "strength": list(strength)}
    ensemble = assemble(
        network,
        draws,
        seed,
        settings | {"constraints": constraints.given()},
        equilibria(network, draws.parameters, threads) if on_equilibrium else None,
    )
    if constraints.on_trajectories:
        ensemble.extra["initial"] = draws.parameters[:, network.parameter_count :].copy()
    return ensemble


def draw_constrained(
    target: Coexistence | Constrained,
    size: int,
    sampler: str,
    seed: int,
    threads: int | None,
    max_evaluations: int | None,
) -> Draws:
    if isinstance(target, Coexistence):
        return draw(target, size, sampler, seed, threads, max_evaluations)
    return draw_staged(TrajectoryLadder(target), size, sampler, seed, threads, max_evaluations)


def draw_staged(
    ladder: Ladder, size: int, sampler: str, seed: int, threads: int | None, max_evaluations: int | None
) -> Draws:
    """Gibbs climbs the ladder, and the other samplers see only its target."""
    target = ladder.target
    with threadpool_limits(1):
        pilot_draws = _PILOT_DRAWS if sampler == "auto" else 0
        if sampler == "auto":
            found = len(draw_batch(target, derived_seed(seed, "pilot"), pilot_draws, 0).members)
            within_budget = 4 * size * pilot_draws <= found * (max_evaluations or DEFAULT_BUDGET)
            sampler = "rejection" if found >= _PILOT_MODELS and within_budget else "gibbs"
            log.info(f"A pilot found {found:,} models in {pilot_draws:,} draws, so the sampler is {sampler}.")
        if sampler == "rejection":
            max_evaluations = max_evaluations or DEFAULT_BUDGET
        draws = SAMPLERS[sampler](
            ladder if sampler == "gibbs" else target, size, seed, threads, max_evaluations
        )
    return replace(draws, check_evaluations=draws.check_evaluations + pilot_draws)


def warm_up_like(constraints: Constraints, sampler: str) -> None:
    """Compile or load the kernels that these kinds of constraint need, so that a timing leaves that out."""
    lenient = Constraints(
        positive=constraints.positive or constraints.equilibrium is not None,
        stable=constraints.stable,
        abundance=(0, 100) if constraints.on_trajectories else None,
        period=1 if constraints.on_trajectories else None,
    )
    network = Network(["predator", "prey"], [[-1, 1], [-1, -1]])
    target = target_of(network, network_prior(network), lenient)
    for one in ("rejection", "gibbs") if sampler == "auto" else (sampler,):
        draw_constrained(target, 1, one, 0, 1, None)
