"""What an ensemble of a random network costs by each sampler (Vollert et al. 2024, simulation study)."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock
from ecosemble.numerics.streams import derived_seed
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.random_networks.may import may_network
from ecosemble.papers.rejection_speed import draws_per_second
from ecosemble.progress import log
from ecosemble.sampling.draws import Draws
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.sample import SAMPLERS
from ecosemble.sampling.smc_eem import draws_of_runs, independent_runs
from ecosemble.sampling.target import Target

# The run that only judges SMC's ensemble has this many times the cap, so that it censors almost nothing.
_CHECK_ALLOWANCE = 10
_TIMED_DRAWS = 10**6


def may_target(size: int, connectance: float, number: int, seed: int) -> Target:
    network = may_network(size, connectance, number, seed)
    return Target(problem_of(network))


def sampler_costs(
    networks: Iterable[tuple[int, float, int]], models: int, caps: Mapping[str, int], seed: int
) -> pd.DataFrame:
    """A row for each (size, connectance, number) and sampler, run on one thread."""
    load_kernels(*caps)

    def row(task: tuple[tuple[int, float, int], str]) -> dict[str, Any]:
        (size, connectance, number), sampler = task
        target = may_target(size, connectance, number, seed)
        run_seed = derived_seed(seed, sampler, size, float(connectance), number)
        place = {"size": size, "connectance": connectance, "network": number}
        found = {**place, "parameters": target.problem.network.parameter_count, "sampler": sampler}
        found |= _cost(target, sampler, models, run_seed, caps[sampler])
        log.info(found)
        return found

    return pd.DataFrame(resumed_map("networks", row, product(networks, caps)))


@cache
def load_kernels(*samplers: str) -> None:
    """Compile or load everything now, so that no recorded time includes it."""
    for sampler in samplers:
        target = may_target(4, 1.0, 0, 0)
        options = {"moves": RowMoves(target, always_slice=True)} if sampler == "gibbs" else {}
        SAMPLERS[sampler](target, 40, 0, 1, None, **options)


def _cost(target: Target, sampler: str, models: int, seed: int, cap: int) -> dict[str, Any]:
    """A capped run has the evaluations and the seconds that it spent before it gave up."""
    began = clock()
    try:
        draws = (_sample_by_smc if sampler == "smc" else SAMPLERS[sampler])(target, models, seed, 1, cap)
    except BudgetError as error:
        run = stopped_run(error, clock() - began)
        # Rejection gives up long before its cap, as soon as its draws show the cap to be too low.
        at_cap = cap / draws_per_second(target, _TIMED_DRAWS, 1) if sampler == "rejection" else np.nan
        return {"models": models, "cap": cap, **run, "estimated_seconds_at_cap": at_cap}
    return {"models": models, "cap": cap, **finished_run(draws), "estimated_seconds_at_cap": np.nan}


def finished_run(draws: Draws) -> dict[str, Any]:
    checks = draws.diagnostics
    return {
        "capped": False,
        "evaluations": draws.evaluations,
        "simulations": draws.settings.get("simulations", draws.evaluations),
        "seconds": draws.seconds,
        "acceptance_rate": draws.acceptance_rate,
        "acceptance_error": draws.acceptance_error,
        "smallest_ess": checks.smallest_ess,
        "median_ess": float(np.median(checks.ess)),
        "largest_rhat": checks.largest_rhat,
    }


def stopped_run(error: BudgetError, seconds: float) -> dict[str, Any]:
    unknown = [
        "simulations",
        "acceptance_rate",
        "acceptance_error",
        "smallest_ess",
        "median_ess",
        "largest_rhat",
    ]
    return {"capped": True, "evaluations": error.evaluations, "seconds": seconds} | dict.fromkeys(
        unknown, np.nan
    )


def _sample_by_smc(target: Target, models: int, seed: int, threads: int, cap: int) -> Draws:
    runs = independent_runs(target, models, seed, threads, cap, 1)
    runs += independent_runs(target, models, derived_seed(seed, "check"), threads, _CHECK_ALLOWANCE * cap, 1)
    return draws_of_runs("smc", target, runs, models, threads)
