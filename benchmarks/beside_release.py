"""The times of this checkout beside those of another, with the effective sizes that they reached.

    git worktree add ../release da6c450
    python benchmarks/beside_release.py ../release

Each job runs in a process of its own, the two checkouts taking turns. A tiny run first loads or compiles its
kernels. The jobs named `first_...` instead time a whole command with an empty kernel cache.
"""

import argparse
import json
import logging
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from timing import PROJECT, begin_table, print_row, timed

import ecosemble

Outcome = tuple[float, float]  # the seconds, and the smallest bulk ESS


def _outcome(ensemble: Any, seconds: float) -> Outcome:
    return seconds, ensemble.diagnostics.smallest_ess


def _keep_to_one_smc_run() -> None:
    """Further runs only judge the first, and double the wait. One run's own ESS is on the high side."""
    module = sys.modules[import_module("ecosemble.sampling.sample").SAMPLERS["smc"].__module__]
    plain = module.independent_runs
    warnings.simplefilter("ignore", RuntimeWarning)  # One run has no spread of its acceptance rate.
    module.independent_runs = lambda *arguments: plain(*arguments[:5], 1, *arguments[6:])


def coexisting(name: str, sampler: str, config: Path, size: int, seed: int) -> Outcome:
    network = ecosemble.read_network(config / f"networks/{name}.csv")
    return _outcome(*timed(lambda: ecosemble.sample(network, size, sampler=sampler, seed=seed)))


def set_4(sampler: str, config: Path, size: int, seed: int) -> Outcome:
    system = yaml.safe_load((config / "scales/constraint_sets.yaml").read_text())["standard"]["systems"][
        "semiarid"
    ]
    limits = ecosemble.Constraints(abundance=system["abundance"], rates=system["rates"], period=1)
    network = ecosemble.read_network(config / "networks/semiarid.csv")
    options = {"growth": (-5, 5), "sampler": sampler, "seed": seed, "max_evaluations": 10**10}
    return _outcome(*timed(lambda: ecosemble.sample_constrained(network, limits, size, **options)))


def study(name: str, config: Path, size: int, seed: int) -> Outcome:
    settings = yaml.safe_load((config / f"examples/{name}.yaml").read_text())
    settings |= {"network": str(config / "examples" / settings["network"]), "seed": seed, "size": size}
    result, seconds = timed(lambda: ecosemble.run_study(settings))
    return seconds, min(one.diagnostics.smallest_ess for one in result.ensembles.values())


def forecasts(name: str, config: Path, size: int, seed: int) -> Outcome:
    """All that a study does for its actions: the futures, their bands and their tables."""
    from ecosemble.study import outcomes

    if not SPENT:
        plain = outcomes.weigh_actions

        def weighed(*arguments: Any) -> Any:
            tables, seconds = timed(lambda: plain(*arguments))
            SPENT.append(seconds)
            return tables

        outcomes.weigh_actions = weighed  # Before the study's modules import it.
    study(name, config, size, seed)
    return SPENT[-1], np.nan


SPENT: list[float] = []
JOBS: dict[str, tuple[Callable[[Path, int, int], Outcome], int]] = {
    "gibbs_island": (partial(coexisting, "phillip_island", "gibbs"), 100_000),
    "gibbs_reef": (partial(coexisting, "reef", "gibbs"), 100_000),
    "gibbs_set_4": (partial(set_4, "gibbs"), 10_000),
    "smc_island": (partial(coexisting, "phillip_island", "smc"), 100_000),
    "smc_set_4": (partial(set_4, "smc"), 50_000),
    "dingo_study": (partial(study, "dingo"), 5000),
    "dingo_forecasts": (partial(forecasts, "dingo"), 5000),
    "island_forecasts": (partial(forecasts, "phillip_island"), 5000),
}
COMMANDS = {
    "first_sample": ["sample", "networks/semiarid.csv"],
    "first_study": ["study", "examples/dingo.yaml"],
}


def run_job(job: str, config: Path, size: int, seed: int) -> None:
    logging.disable()
    _keep_to_one_smc_run()
    work = JOBS[job][0]
    with suppress(ecosemble.EcosembleError):
        work(config, 40, seed)
    print(json.dumps(work(config, size, seed)))


def measured(checkout: Path, job: str, config: Path, size: int, seed: int) -> Outcome:
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    if job in JOBS:
        command = [sys.executable, __file__, str(config.parent), "--job", job, str(size), str(seed)]
        return tuple(json.loads(subprocess.check_output(command, env=environment, text=True)))
    with tempfile.TemporaryDirectory() as folder:
        name, file = COMMANDS[job]
        command = [
            sys.executable,
            "-m",
            "ecosemble",
            name,
            str(config / file),
            "--out",
            f"{folder}/out",
            "--quiet",
        ]
        environment["ECOSEMBLE_CACHE"] = f"{folder}/cache"
        return timed(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))[
            1
        ], np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the other checkout. Both read its networks and examples")
    parser.add_argument("--only", nargs="+", choices=[*JOBS, *COMMANDS], default=[*JOBS, *COMMANDS])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--size", type=int, help="in place of each job's own number of models")
    parser.add_argument("--job", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    config = options.release.resolve() / "config"
    if options.job:
        return run_job(options.job[0], config, *map(int, options.job[1:]))

    begin_table(["job", "models", "release, s", "now, s", "times as fast", "release's ESS", "ESS now"])
    for job in options.only:
        size = options.size or JOBS[job][1] if job in JOBS else 0
        runs = [
            [measured(checkout, job, config, size, seed) for checkout in (config.parent, PROJECT)]
            for seed in range(options.seeds)
        ]
        (before, now), sizes = np.mean(runs, axis=0).T
        effective = ("" if np.isnan(one) else f"{one:,.0f}" for one in sizes)
        print_row(
            job, f"{size:,}" if size else "", f"{before:.3g}", f"{now:.3g}", f"{before / now:.1f}", *effective
        )


if __name__ == "__main__":
    main()
