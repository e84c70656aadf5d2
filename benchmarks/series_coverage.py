"""How often the 90% intervals hold the truth, on synthetic series whose parameters are drawn from the prior.

The series come from a plain simulation with small steps, so the filter's approximations are tested too.
Run as `python benchmarks/series_coverage.py [DATA SETS] [THREADS]`.
"""

import logging
import sys
from dataclasses import replace

import numpy as np
from timing import PROJECT, begin_table, print_row

from ecosemble.evidence.series.jumps import OUTLIER_FACTOR
from ecosemble.evidence.series.timeline import timeline_of
from ecosemble.numerics.kernels import Bools
from ecosemble.priors.draws import draw_from
from ecosemble.progress import log
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.sample import sample_problem
from ecosemble.sampling.target import Target
from ecosemble.study.predictions import Predictor
from ecosemble.study.reading import read_study

sys.path.append(str(PROJECT / "tests"))
from plain_series import path, sheet, study_of

FITTED, AHEAD, SIZE = 20, 3, 200
QUANTITIES = {
    "growth rates": slice(0, 2),
    "strengths": slice(2, 6),
    "process noise": slice(6, 8),
    "observation error": slice(8, 10),
    "today's abundances": slice(10, 12),
    f"the values {AHEAD} steps later": slice(12, 14),
}


def template() -> Problem:
    """The prior that a predator and its prey get from two cycles like those of lynx and hare."""
    times = np.arange(float(FITTED))
    values = 25 * np.exp(0.9 * np.sin(0.63 * times[:, None] - [0, 1.3]))
    return read_study(study_of(sheet(times, values))).candidates[0].problem


def covered(problem: Problem, seed: int, threads: int | None) -> Bools:
    rng, target, (counts,) = np.random.default_rng(seed), Target(problem), problem.evidence
    truth, (centre, variance) = (
        target.parameters(draw_from(problem.box, 1, rng), 1)[0],
        counts.filter(problem.setting(), timeline_of(counts.records)).start,
    )
    times, start = np.arange(float(FITTED + AHEAD)), np.exp(rng.normal(centre, variance**0.5))
    logs = path(
        lambda n: truth[:2] + truth[2:6].reshape(2, 2) @ n,
        start,
        truth[6:8],
        np.linspace(0, times[-1], 10 * len(times) - 9),
        rng,
    )[::10]
    odd = np.where(rng.random(logs.shape) < counts.records.outliers, OUTLIER_FACTOR, 1.0)
    values = np.exp(logs + truth[8:10] * odd * rng.standard_normal(logs.shape))
    every = replace(
        counts.records,
        site=np.zeros(values.size, int),
        species=np.tile([0, 1], len(times)),
        times=times.repeat(2),
        values=values.ravel(),
    )
    own = replace(problem, evidence=(replace(counts, records=every.only(every.times < FITTED)),))
    ensemble = sample_problem(own, SIZE, "auto", seed, threads, 10_000, {}, with_today=True)
    predictor = Predictor(own, ensemble, 1, threads)
    later = predictor.later_values(every, FITTED, np.flatnonzero(every.times == times[-1]))
    low, high = np.quantile(
        np.hstack([predictor.parameters, ensemble.extra["today"], later]), [0.05, 0.95], axis=0
    )
    real = np.concatenate([truth, np.exp(logs[FITTED - 1]), values[-1]])
    return (low < real) & (real < high)


def main(count: int = 200, threads: int | None = None) -> None:
    log.setLevel(logging.ERROR)
    problem = template()
    inside = np.array([covered(problem, seed, threads) for seed in range(count)])
    begin_table(["quantity", f"inside the 90% interval, in {count} synthetic series"])
    for name, columns in (QUANTITIES | {"all": slice(None)}).items():
        shares = inside[:, columns].mean(axis=1)
        print_row(name, f"{shares.mean():.1%} ± {shares.std() / count**0.5:.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
