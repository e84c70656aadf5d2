"""Temporally adaptive SMC-EEM as published: Algorithms 2 and 3 of Vollert, Drovandi & Adams.

It is SMC-EEM with trajectories judged up to a horizon that grows with the share of particles that have no
discrepancy. The first horizon, and the share kept above which no move is made, come from the authors'
programs.

A longer horizon can raise the threshold, and then the new level reaches outside the last. The moves are left
as published. Only the estimate of the acceptance rate, which the paper does not make, allows for it.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.progress import progress_bar
from ecosemble.sampling.constrained import Constrained
from ecosemble.sampling.random_walk import particles_from_prior, score_particles
from ecosemble.sampling.smc import (
    KEPT_SHARE,
    Run,
    draws_of_runs,
    plan_runs,
    resample_and_move,
)
from ecosemble.sampling.target import Draws

FIRST_SHARE_OF_PERIOD = 0.01
KEPT_SHARE_WITHOUT_MOVE = 0.8


@dataclass
class AdaptiveRun(Run):
    horizon: float = 0.0
    unnested_levels: int = 0


def sample_by_adaptive_smc(
    target: Constrained,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    replicates: int | None = None,
) -> Draws:
    """As in `sample_by_smc`, the ensemble is one run, and the others only judge it."""
    population, budget, count = plan_runs(target, size, max_evaluations, replicates)
    runs = []
    for number in range(count):
        began, run_seed = time.perf_counter(), derived_seed(seed, "adaptive_smc", number)
        with progress_bar(f"Adaptive SMC run {number + 1} of {count}", unit="levels") as bar:
            for run in adaptive_levels(target, population, run_seed, threads, budget):
                bar.set_postfix_str(
                    f"until time {run.horizon:.3g}, {run.rate:.1e} of the prior", refresh=False
                )
                bar.update()
        run.seconds = time.perf_counter() - began
        runs.append(run)
    draws = draws_of_runs("adaptive_smc", target, list(runs), size, threads)
    return replace(draws, settings={**draws.settings, "unnested_levels": runs[0].unnested_levels})


def adaptive_levels(
    target: Constrained,
    population: int,
    seed: int,
    threads: int | None,
    budget: int,
    first_share: float = FIRST_SHARE_OF_PERIOD,
) -> Iterator[AdaptiveRun]:
    """Yield the one run at its start and after each level. With a `first_share` of 1 this is SMC-EEM."""
    rng, period = generator(seed), target.limits.period
    judged = target.until(first_share * period)
    particles = particles_from_prior(judged, population, rng, threads)
    run = AdaptiveRun(particles, budget, evaluations=population, horizon=judged.horizon)
    last_level = judged, np.inf
    yield run
    while run.horizon < period or run.particles.distance.max() > 0:
        distance = run.particles.distance
        kept = max(min(int(KEPT_SHARE * population), np.isfinite(distance).sum()), (distance == 0).sum())
        if kept < 2 or run.rate < target.rarest:
            raise BudgetError(
                f"Adaptive SMC found no {target.goal} model. It came to time {run.horizon:.3g} of {period:g} "
                f"and a share of {run.rate:.0e} of the prior. There may be none; widen the limits, or check "
                "the signs and the priors.",
                run.evaluations,
            )
        if kept < KEPT_SHARE_WITHOUT_MOVE * population or run.horizon == period:
            survivors = np.argsort(distance, kind="stable")[:kept]
            threshold = float(distance[survivors[-1]])
            resample_and_move(run, judged, survivors, threshold, rng, threads)
            if threshold > last_level[1]:
                _allow_for_spreading(run, *last_level, threads)
            last_level = judged, threshold
        longer = min(run.horizon * (1 + float((run.particles.distance == 0).mean())), period)
        if longer > run.horizon:
            run.horizon, judged = longer, target.until(longer)
            score_particles(judged, run.particles, threads)
            run.evaluations += population
        yield run


def _allow_for_spreading(
    run: AdaptiveRun, earlier: Constrained, threshold: float, threads: int | None
) -> None:
    """The rate so far is that of the two levels' overlap, and the moves have spread particles beyond it."""
    rescored = run.particles._replace(distance=np.empty(len(run.particles.distance)))
    score_particles(earlier, rescored, threads, threshold)
    run.rate /= float((rescored.distance <= threshold).mean())
    run.unnested_levels += 1
