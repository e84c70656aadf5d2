"""The Gibbs sampler on random networks beyond the paper's 15 species, watched level by level."""

import numpy as np
import pandas as pd

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock, cpu_clock
from ecosemble.numerics.streams import derived_seed
from ecosemble.numerics.threads import available_threads
from ecosemble.papers.random_networks.sampler_costs import finished_run, load_kernels, may_target, stopped_run
from ecosemble.progress import log
from ecosemble.sampling.gibbs import Level, sample_by_gibbs

CONNECTANCE = 0.25
_LEVEL_COLUMNS = [
    "size",
    "level",
    "stage",
    "share",
    "least_share",
    "most_share",
    "shift",
    "sweeps",
    "particles",
]
_LEVEL_COLUMNS += ["evaluations", "seconds"]


def sample_large_network(
    size: int, models: int, cap: int, seed: int, threads: int | None, particles: int | None = None
) -> dict[str, pd.DataFrame]:
    """The tables `runs` (one row), `levels` and `quantities`. A capped run keeps its levels."""
    load_kernels("gibbs")
    target = may_target(size, CONNECTANCE, 0, seed)
    levels: list[list[object]] = []
    began, cpu_began = clock(), cpu_clock()

    def record(level: Level) -> None:
        shift, sweeps = level.looseness[1], level.sweeps
        stage = "feasibility" if np.isinf(shift) else "stability" if shift else "target"
        shares = [statistic(level.rates) for statistic in (np.mean, np.min, np.max)]
        spent = [level.evaluations, level.seconds]
        levels.append([size, len(levels) + 1, stage, *shares, shift, sweeps, level.particles, *spent])
        log.info(f"{stage}: a share of {shares[0]:.0e} of the prior, {sweeps} sweeps, {level.seconds:.0f} s")

    sampler_seed = derived_seed(seed, "large", size)
    try:
        draws = sample_by_gibbs(target, models, sampler_seed, threads, cap, particles, on_level=record)
    except BudgetError as error:
        run, warning, rhat, ess = stopped_run(error, clock() - began), str(error), [], []
    else:
        checks = draws.diagnostics
        run, warning, rhat, ess = finished_run(draws), checks.warning, list(checks.rhat), list(checks.ess)
    if warning:
        log.warning(f"WARNING (the random network of {size} species): {warning}")
    run |= {"cpu_seconds": cpu_clock() - cpu_began, "threads": threads or available_threads()}
    request = {
        "size": size,
        "parameters": target.problem.network.parameter_count,
        "models": models,
        "cap": cap,
    }
    return {
        "runs": pd.DataFrame([request | run | {"warning": warning}]),
        "levels": pd.DataFrame(levels, columns=_LEVEL_COLUMNS),
        "quantities": pd.DataFrame({"size": size, "rhat": rhat, "ess": ess}),
    }
