"""The speed of the three samplers, beside batched NumPy rejection and, where it is installed, EEMtoolbox.

    python benchmarks/samplers.py [PART ...]

With no part named it runs them all, which takes about 20 minutes. Compilation is left out.
"""

import argparse
import functools
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import eemtoolbox
from numpy_rejection import numpy_draws_per_second
from timing import PROJECT, begin_table, peak_memory_mb, print_row, timed

from ecosemble.analysis.comparison import compare
from ecosemble.network.reading import read_network
from ecosemble.papers.rejection_speed import draws_per_second
from ecosemble.papers.timing import warm_up
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.interface import problem_of, sample
from ecosemble.sampling.target import Target

THREADS = 2
LARGE = 100_000


def file_of(name: str) -> Path:
    return PROJECT / "config" / "networks" / f"{name}.csv"


@functools.cache
def baseline(name: str) -> float:
    return numpy_draws_per_second(read_network(file_of(name)), seconds=3)


def run(name: str, size: int, sampler: str, threads: int = THREADS) -> tuple[Ensemble, float]:
    """The time covers everything: the diagnostics, and SMC's further runs."""
    network = read_network(file_of(name))
    return timed(lambda: sample(network, size, sampler=sampler, threads=threads))


def large_ensembles(jobs: list[tuple[str, str]]) -> None:
    begin_table(
        ["100,000 models", "seconds", "members alone", "smallest ESS", "R-hat", "peak MB", "NumPy, estimated"]
    )
    for name, sampler in jobs:
        ensemble, seconds = run(name, LARGE, sampler)
        checks = ensemble.diagnostics
        days = LARGE / ensemble.acceptance_rate / baseline(name) / 86_400
        figures = [seconds, ensemble.seconds, checks.smallest_ess]
        print_row(
            f"{name}, {sampler}",
            *(f"{x:,.0f}" for x in figures),
            f"{checks.largest_rhat:.3f}",
            f"{peak_memory_mb():,.0f}",
            f"{days:,.0f} days",
        )
        if sampler == "smc":
            distances = compare(run(name, LARGE, "gibbs")[0], ensemble).groupby("kind")["distance"].max()
            print(f"\n{ensemble.summary()}\nLargest distances from Gibbs: {distances.round(3).to_dict()}")


def rejection() -> None:
    begin_table(
        ["rejection, draws/s", "2 threads", "1 thread", "NumPy", "2 threads / 1", "2 threads / NumPy"]
    )
    for name, draws in [("semiarid", 5 * 10**6), ("phillip_island", 5 * 10**7), ("reef", 3 * 10**7)]:
        network = read_network(file_of(name))
        target = Target(problem_of(network))
        two, one = (draws_per_second(target, draws, threads) for threads in (THREADS, 1))
        speeds = (f"{speed:,.0f}" for speed in (two, one, baseline(name)))
        print_row(name, *speeds, f"{two / one:.2f}", f"{two / baseline(name):.0f}")


def scaling() -> None:
    begin_table(
        [
            "Phillip Island",
            "models",
            "2 threads, s",
            "1 thread, s",
            "ratio",
            "a tenth of the models, s",
            "ratio",
        ]
    )
    for sampler, size in [("rejection", 100), ("gibbs", LARGE), ("smc", 2500)]:
        two, one = (run("phillip_island", size, sampler, threads)[1] for threads in (THREADS, 1))
        tenth = run("phillip_island", size // 10, sampler)[1]
        print_row(sampler, f"{size:,}", *(f"{x:.2f}" for x in (two, one, one / two, tenth, two / tenth)))


def command() -> None:
    begin_table(["ecosemble sample, semiarid, 10,000 models", "seconds in all, median of 3"])
    with tempfile.TemporaryDirectory() as folder:
        for sampler in ["auto", "gibbs", "smc"]:
            words = [
                "sample",
                str(file_of("semiarid")),
                "--out",
                f"{folder}/out.h5",
                "--sampler",
                sampler,
                "--quiet",
            ]
            call = functools.partial(subprocess.run, [sys.executable, "-m", "ecosemble", *words], check=True)
            print_row(sampler, f"{statistics.median(timed(call)[1] for _ in range(3)):.1f}")


def peer() -> None:
    if not eemtoolbox.is_installed():
        print("\nEEMtoolbox is not installed, so it is left out.")
        return
    begin_table(
        ["job", "EEMtoolbox, s", "ours, s", "ours for the members alone, s", "NumPy rejection, estimated s"]
    )
    for name, size, sampler in [("semiarid", 2000, "rejection"), ("semiarid", 2000, "smc")]:
        ensemble, seconds = run(name, size, sampler)
        times = [eemtoolbox.peer_seconds(file_of(name), size, sampler, THREADS), seconds, ensemble.seconds]
        times.append(size / ensemble.acceptance_rate / baseline(name))
        print_row(f"{name}, {size:,} models, {sampler}", *(f"{x:.3g}" for x in times))


PARTS = {
    "gibbs": lambda: large_ensembles([("phillip_island", "gibbs"), ("reef", "gibbs")]),
    "smc": lambda: large_ensembles([("phillip_island", "smc")]),
    "rejection": rejection,
    "scaling": scaling,
    "command": command,
    "peer": peer,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", choices=[*PARTS, "all"], default="all")
    chosen = parser.parse_args().parts
    for name in ("rejection", "gibbs", "smc"):
        warm_up(name)
    for part in PARTS if "all" in chosen else chosen:
        PARTS[part]()
