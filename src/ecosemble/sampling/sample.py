"""From a problem to an ensemble: check the request, choose a sampler, and run it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from threadpoolctl import threadpool_limits

from ecosemble.dynamics.member import parameter_count
from ecosemble.errors import BudgetError, InputError, suggestion
from ecosemble.numerics.streams import derived_seed
from ecosemble.priors.box import has_caps
from ecosemble.priors.draws import share_within_caps
from ecosemble.progress import log
from ecosemble.sampling.density import is_smooth
from ecosemble.sampling.draws import Draws
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.moves.choice import moves_for
from ecosemble.sampling.nuts import OutsideError, sample_by_nuts
from ecosemble.sampling.outlook import outlook
from ecosemble.sampling.population import BlockedError, StrandedError
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.rejection import (
    DEFAULT_BUDGET,
    draw_batch,
    longest_chunk,
    sample_by_rejection,
    shortest_chunk,
)
from ecosemble.sampling.smc_eem import sample_by_smc
from ecosemble.sampling.target import Target

SAMPLERS: dict[str, Callable[..., Draws]] = {
    "rejection": sample_by_rejection,
    "smc": sample_by_smc,
    "adaptive_smc": partial(sample_by_smc, sampler="adaptive_smc"),
    "gibbs": sample_by_gibbs,
    "nuts": sample_by_nuts,
}
DEFAULT_SIZE = 10_000
MAX_NUMBERS = 250_000_000  # members × parameters: 2 GB
MAX_THREADS = 1024

# Costs are in evaluations. They are counted and not timed, so that `auto` is repeatable.
_COST_OF_SCREENING = 1 / 50
_PILOT_MODELS = 20
_MOST_PILOT_COST = 80_000
_MOST_COST_OF_SECOND_OPINION = 10**7


def sample_problem(
    problem: Problem,
    size: int,
    sampler: str,
    seed: int,
    threads: int | None,
    max_evaluations: int | None,
    settings: dict[str, Any],
    with_today: bool = False,
) -> Ensemble:
    """`settings` is kept as a record. `with_today` also keeps the populations that actions start from."""
    check_sampler(sampler, problem)
    check_request(problem.box.low.size, size, seed, threads, max_evaluations)
    # More BLAS threads would be a second level of parallelism, and would change the rounding.
    with threadpool_limits(1):
        with outlook(cure_for(problem)):
            target = Target(problem)
            draws = draw(target, size, sampler, seed, threads, max_evaluations)
        return ensemble_of(
            target, draws, seed, {"requested_sampler": sampler, **settings}, threads, with_today
        )


def cure_for(problem: Problem) -> str:
    """What would make a search quicker."""
    if problem.prior.kind == "uniform" and problem.coexistence and problem.model.linear_in:
        return (
            "Under the uniform prior, coexistence is rare in a large web. In a study, priors: {kind: "
            "balanced} starts from it, and is far quicker."
        )
    return "To shorten it, ask for fewer models, loosen what is known, or group species."


def check_sampler(sampler: str, problem: Problem) -> None:
    if sampler not in ("auto", *SAMPLERS):
        raise InputError(f"There is no sampler '{sampler}'. {suggestion(sampler, ['auto', *SAMPLERS])}")
    if sampler == "adaptive_smc" and "initial" not in problem.added:
        raise InputError("adaptive_smc lengthens trajectories, and these constraints have none. Use smc.")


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
    target: Target, size: int, sampler: str, seed: int, threads: int | None, max_evaluations: int | None
) -> Draws:
    if sampler == "nuts" and not is_smooth(target):
        raise InputError(
            "The nuts sampler needs a series, and a prior with no uncertain link, open sign or cap, unless "
            "it is the centred one. Use auto."
        )
    if sampler in ("auto", "nuts") and is_smooth(target):
        try:
            return sample_by_nuts(target, size, seed, threads, max_evaluations)
        except OutsideError:
            if sampler == "nuts":
                raise
            log.warning(
                "The models that fit the series best do not meet the rest of what is known, so gibbs takes "
                "over."
            )
    if target.has_likelihood and sampler not in ("auto", "gibbs"):
        raise InputError(
            f"The {sampler} sampler takes only constraints, and this has a likelihood. Use auto."
        )
    for_rejection = max_evaluations or (
        DEFAULT_BUDGET if target.screen else moves_for(target.problem).default_budget(size)
    )
    pilot_draws, may_choose = 0, sampler == "auto"
    if may_choose:
        affordable, pilot_draws = _rejection_is_affordable(target, size, seed, for_rejection)
        sampler = "rejection" if affordable else "gibbs"
        log.info(f"After a pilot of {pilot_draws:,} draws, the sampler is {sampler}.")
    try:
        draws = SAMPLERS[sampler](
            target, size, seed, threads, for_rejection if sampler == "rejection" else max_evaluations
        )
    except (BlockedError, StrandedError) as blocked:
        if not (words := _second_opinion(target, seed, blocked.evaluations)):
            raise
        if not may_choose:
            raise BudgetError(f"{words} Use the rejection sampler.", blocked.evaluations) from None
        log.warning(f"{words} So rejection takes over.")
        draws = sample_by_rejection(target, size, seed, threads, for_rejection)
        pilot_draws += blocked.evaluations
    # Without caps, the kernel need not be compiled.
    capped = share_within_caps(target.box) if has_caps(target.box) else 1.0
    return replace(
        draws,
        acceptance_rate=capped * draws.acceptance_rate,
        acceptance_error=capped * draws.acceptance_error,
        check_evaluations=draws.check_evaluations + pilot_draws,
    )


def _rejection_is_affordable(target: Target, size: int, seed: int, budget: int) -> tuple[bool, int]:
    """Whether a pilot shows rejection to be the cheaper way, and the draws that the pilot made."""
    if target.has_likelihood:
        return False, 0
    moves = moves_for(target.problem)
    by_gibbs = moves.cost_per_model + moves.start_cost / size
    found, draws, cost = _pilot(target, seed, min(_PILOT_MODELS * by_gibbs, _MOST_PILOT_COST))
    return (
        found >= _PILOT_MODELS // 4 and cost / found <= by_gibbs and 4 * size * draws / found <= budget,
        draws,
    )


def _second_opinion(target: Target, seed: int, spent: int) -> str:
    """Gibbs's levels can all lead away from the models. Says so if rejection finds any, for as much work."""
    if target.has_likelihood:
        return ""
    found, draws, _ = _pilot(target, seed, min(spent, _MOST_COST_OF_SECOND_OPINION))
    return (
        f"Gibbs's search led away from the {target.problem.goal} models, but {found} of {draws:,} plain "
        "draws are such models."
        if found
        else ""
    )


def _pilot(target: Target, seed: int, most_cost: float) -> tuple[int, int, float]:
    """A little rejection: the models found, the draws made, and their cost."""
    found, draws, cost, pilot_seed = 0, 0, 0.0, derived_seed(seed, "pilot")
    while found < _PILOT_MODELS and cost < most_cost:
        batch = draw_batch(
            target, pilot_seed, min(max(draws, shortest_chunk(target)), longest_chunk(target)), draws
        )
        found, draws = found + len(batch.members), draws + batch.draws
        cost += batch.judged + _COST_OF_SCREENING * batch.draws
    return found, draws, cost


def ensemble_of(
    target: Target,
    draws: Draws,
    seed: int,
    settings: dict[str, Any],
    threads: int | None,
    with_today: bool = False,
) -> Ensemble:
    """Also gives the warning that the ensemble deserves."""
    problem, parameters, diagnostics = target.problem, draws.parameters, draws.diagnostics
    network, model = problem.network, problem.model
    if diagnostics.warning:
        cure = "Ask for more models" + (", or use the gibbs sampler." if "smc" in draws.sampler else ".")
        diagnostics = replace(diagnostics, warning=f"{diagnostics.warning} Do not rely on it. {cure}")
        log.warning(f"WARNING ({draws.sampler}, {len(parameters):,} models): {diagnostics.warning}")
    own = parameters[:, network.parameter_count : parameter_count(network, model)].reshape(
        len(parameters), len(model.own), network.size
    )
    extra = {name: own[:, k].copy() for k, name in enumerate(model.own)}
    extra |= {name: parameters[:, place].copy() for name, place in problem.setting().places.items()}
    today = target.states("today", parameters, threads) if draws.today is None else draws.today
    equilibrium = today if problem.at_rest else target.states("equilibrium", parameters, threads)
    for piece in problem.evidence:
        drawn = piece.last_states(problem.setting(), parameters, seed, threads)
        today = today if drawn is None else drawn
    return Ensemble(
        network,
        model=model,
        growth=parameters[:, : network.size].copy(),
        links=parameters[:, network.size : network.parameter_count].copy(),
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
        extra=extra | {"today": today} if with_today and today is not None else extra,
    )
