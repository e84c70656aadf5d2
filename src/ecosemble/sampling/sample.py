"""From a network to an ensemble: check the request, choose a sampler, and run it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from threadpoolctl import threadpool_limits

from ecosemble.errors import InputError, suggestion
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed
from ecosemble.priors.box import DEFAULT_GROWTH, DEFAULT_STRENGTH, network_prior
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.rejection import DEFAULT_BUDGET, draw_batch, longest_chunk, sample_by_rejection
from ecosemble.sampling.screen import LANES
from ecosemble.sampling.smc_eem import sample_by_smc
from ecosemble.sampling.target import Draws, Target

SAMPLERS: dict[str, Callable[..., Draws]] = {
    "rejection": sample_by_rejection,
    "smc": sample_by_smc,
    "gibbs": sample_by_gibbs,
}
DEFAULT_SIZE = 10_000
MAX_NUMBERS = 250_000_000  # members × parameters: 2 GB
MAX_THREADS = 1024

# Costs, in draws that the screen discards. They are counted and not timed, so that `auto` is repeatable.
_COST_OF_JUDGING = 50
_GIBBS_START_COST = 5 * 10**7
_GIBBS_COST_PER_EFFECTIVE_MODEL = 5000
_PILOT_MODELS = 20
_PILOT_COST = 4 * 10**6


def sample(
    network: Network,
    size: int = DEFAULT_SIZE,
    *,
    sampler: str = "auto",
    growth: Sequence[float] = DEFAULT_GROWTH,
    strength: Sequence[float] = DEFAULT_STRENGTH,
    seed: int = 0,
    threads: int | None = None,
    max_evaluations: int | None = None,
) -> Ensemble:
    """Draw `size` feasible and stable Lotka-Volterra models of the network.

    Growth rates are uniform on `growth`, and the links' sizes on `strength`. The same seed gives the same
    ensemble on any number of threads. Raises SamplingError if no such models are found within the budget.
    """
    check_sampler(sampler, SAMPLERS)
    check_request(network.parameter_count, size, seed, threads, max_evaluations)
    target = Coexistence(network, network_prior(network, growth, strength))
    draws = draw(target, size, sampler, seed, threads, max_evaluations)
    settings = {"requested_sampler": sampler, "growth": list(growth), "strength": list(strength)}
    return ensemble_of(target, draws, seed, settings, threads)


def warm_up(sampler: str) -> None:
    """Compile or load a sampler's kernels, so that a timing leaves that out."""
    predator_and_prey = Network(["predator", "prey"], [[-1, 1], [-1, -1]])
    draw(Coexistence(predator_and_prey, network_prior(predator_and_prey)), 1, sampler, 0, 1, None)


def check_sampler(sampler: str, known: Collection[str]) -> None:
    if sampler not in ("auto", *known):
        raise InputError(f"There is no sampler '{sampler}'. {suggestion(sampler, ['auto', *known])}")


def check_request(
    parameters: int, size: int, seed: int, threads: int | None, max_evaluations: int | None
) -> None:
    limits = {
        "size": (size, 1, MAX_NUMBERS // parameters),
        "seed": (seed, 0, 2**63 - 1),
        "number of threads": (1 if threads is None else threads, 1, MAX_THREADS),
        "budget of evaluations": (1 if max_evaluations is None else max_evaluations, 1, 10**18),
    }
    for name, (value, least, most) in limits.items():
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"The {name} must be a whole number from {least} to {most:,}, and not {value}.")


def draw(
    target: Coexistence, size: int, sampler: str, seed: int, threads: int | None, max_evaluations: int | None
) -> Draws:
    # More BLAS threads would be a second level of parallelism, and would change the rounding.
    with threadpool_limits(1):
        pilot_draws = 0
        if sampler == "auto":
            affordable, pilot_draws = rejection_is_affordable(
                target, size, seed, max_evaluations or DEFAULT_BUDGET
            )
            sampler = "rejection" if affordable else "gibbs"
            log.info(f"After a pilot of {pilot_draws:,} draws, the sampler is {sampler}.")
        draws = SAMPLERS[sampler](target, size, seed, threads, max_evaluations)
    return replace(draws, check_evaluations=draws.check_evaluations + pilot_draws)


def rejection_is_affordable(target: Target, size: int, seed: int, budget: int) -> tuple[bool, int]:
    """Whether a pilot shows rejection to be the cheaper way, and the draws that the pilot made."""
    pilot_seed = derived_seed(seed, "pilot")
    found = draws = cost = 0
    while found < _PILOT_MODELS and cost < _PILOT_COST and draws < longest_chunk(target):
        batch = draw_batch(target, pilot_seed, max(draws, 8 * LANES), draws)
        found, draws = found + len(batch.members), draws + batch.draws
        cost += batch.draws + _COST_OF_JUDGING * batch.judged
    if found < _PILOT_MODELS // 4:
        return False, draws
    cheaper = size * cost / found <= _GIBBS_START_COST + _GIBBS_COST_PER_EFFECTIVE_MODEL * size
    return cheaper and 4 * size * draws / found <= budget, draws


def ensemble_of(
    target: Coexistence, draws: Draws, seed: int, settings: dict[str, Any], threads: int | None
) -> Ensemble:
    return assemble(target.network, draws, seed, settings, target.outcomes(draws.parameters, threads))


def assemble(
    network: Network,
    draws: Draws,
    seed: int,
    settings: dict[str, Any],
    equilibrium: Floats | None,
    links_come_and_go: bool = False,
) -> Ensemble:
    """Also gives the warnings that the ensemble deserves."""
    if network.uncertain.any() and not links_come_and_go:
        log.warning(
            f"The {network.uncertain.sum()} uncertain links are present in every model. To let them come and "
            "go, use ecosemble study."
        )
    diagnostics = draws.diagnostics
    if diagnostics.warning:
        cure = "Ask for more models" + (", or use the gibbs sampler." if "smc" in draws.sampler else ".")
        diagnostics = replace(diagnostics, warning=f"{diagnostics.warning} Do not rely on it. {cure}")
        log.warning(f"WARNING ({draws.sampler}, {len(draws.parameters):,} models): {diagnostics.warning}")
    return Ensemble(
        network,
        growth=draws.parameters[:, : network.size].copy(),
        links=draws.parameters[:, network.size : network.parameter_count].copy(),
        equilibrium=equilibrium,
        replicate=draws.replicate,
        sampler=draws.sampler,
        seed=int(seed),
        settings={**settings, **draws.settings},
        acceptance_rate=draws.acceptance_rate,
        acceptance_error=draws.acceptance_error,
        evaluations=draws.evaluations,
        check_evaluations=draws.check_evaluations,
        seconds=draws.seconds,
        diagnostics=diagnostics,
    )
