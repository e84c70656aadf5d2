"""Effective models per second and cold compile times, of this checkout beside another.

    git worktree add ../release da6c450
    python benchmarks/beside_release.py ../release

Each job runs in a process of its own, through the public interface alone. It runs once to compile and then
with three seeds, the two checkouts taking turns. Effective models are the smallest bulk ESS.
"""

import argparse
import json
import logging
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import ecosemble

PROJECT = Path(__file__).resolve().parents[1]
JOBS = ("phillip_island", "reef", "set_4", "30_species", "dingo_study", "island_study", "uncertain_links")


def ensembles(job: str, seed: int, config: Path) -> list[Any]:
    if job in ("phillip_island", "reef"):
        network = ecosemble.read_network(config / f"networks/{job}.csv")
        return [ecosemble.sample(network, 50_000, sampler="gibbs", seed=seed)]
    if job == "30_species":
        signs = json.load(sys.stdin)
        return [ecosemble.sample(ecosemble.Network(list(map(str, range(30))), signs), 1000, seed=seed)]
    if job == "set_4":
        scales = yaml.safe_load((config / "scales/constraint_sets.yaml").read_text())
        system = scales["standard"]["systems"]["semiarid"]
        limits = ecosemble.Constraints(abundance=system["abundance"], rates=system["rates"], period=1)
        network = ecosemble.read_network(config / "networks/semiarid.csv")
        return [ecosemble.sample_constrained(network, limits, 10_000, growth=(-5, 5), seed=seed)]
    name = "dingo" if job == "dingo_study" else "phillip_island"
    study = yaml.safe_load((config / f"examples/{name}.yaml").read_text())
    study |= {"network": str(config / "examples" / study["network"]), "seed": seed}
    if job == "uncertain_links":
        del study["known"], study["actions"]
    return list(ecosemble.run_study(study).ensembles.values())


def run_job(job: str, seed: int, config: Path) -> None:
    logging.disable()
    began = time.perf_counter()
    found = ensembles(job, seed, config)
    seconds = time.perf_counter() - began
    print(json.dumps([seconds, statistics.harmonic_mean(one.diagnostics.smallest_ess for one in found)]))


def measured(checkout: Path, job: str, seed: int, config: Path, cache: Path | None) -> tuple[float, float]:
    """The seconds that the job took, and its effective models."""
    from ecosemble.papers.random_networks.may import may_network

    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    environment |= {"ECOSEMBLE_CACHE": str(cache)} if cache else {}
    command = [sys.executable, __file__, str(config.parent), "--job", job, "--seed", str(seed)]
    # The 30 species of the random_networks target. The two checkouts keep that code in different places.
    signs = json.dumps(may_network(30, 0.25, 0, 0).signs.tolist())
    return tuple(json.loads(subprocess.check_output(command, env=environment, input=signs, text=True)))


def main() -> None:
    from timing import begin_table, print_row

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the other checkout. Both read its networks and examples")
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument("--alone", action="store_true", help="measure only the other checkout")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--warm", action="store_true", help="the usual kernel cache is warm: time no compiling"
    )
    parser.add_argument("--job", help=argparse.SUPPRESS)
    parser.add_argument("--seed", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    config = options.release.resolve() / "config"
    if options.job:
        return run_job(options.job, options.seed, config)

    checkouts = {"release": config.parent} | ({} if options.alone else {"now": PROJECT})
    measures = ("compiling (s)", "warm (s)", "effective models/s")
    begin_table(["job", *(f"{name}: {measure}" for name in checkouts for measure in measures)])
    for job in options.only:
        runs: dict[str, list[tuple[float, float]]] = {name: [] for name in checkouts}
        with tempfile.TemporaryDirectory() as caches:
            for seed in [0] * (not options.warm) + [*range(options.seeds)]:
                for name, checkout in checkouts.items():
                    runs[name].append(
                        measured(checkout, job, seed, config, None if options.warm else Path(caches, name))
                    )
        cells = []
        for timed in runs.values():
            warm = timed[-options.seeds :]
            seconds, models = np.mean(warm, axis=0)
            compiling = "" if options.warm else f"{timed[0][0] - warm[0][0]:.0f}"
            cells += [compiling, f"{seconds:.1f}", f"{models / seconds:,.1f}"]
        print_row(job, *cells)


if __name__ == "__main__":
    main()
