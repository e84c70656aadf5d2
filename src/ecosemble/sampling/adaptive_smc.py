"""Temporally adaptive SMC-EEM as published: Algorithms 2 and 3 of Vollert, Drovandi & Adams.

It is SMC-EEM with trajectories judged up to a horizon that grows with the share of particles that have no
discrepancy. The first horizon, and the share kept above which no move is made, come from the authors'
programs.

A longer horizon can raise the threshold, and then the new level reaches outside the last. The moves are left
as published. Only the estimate of the acceptance rate, which the paper does not make, allows for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.progress import progress_bar
from ecosemble.sampling.constrained import Constrained
from ecosemble.sampling.moves.random_walk import particles_from_prior, score_particles
from ecosemble.sampling.smc_eem import Run, draws_of_runs, kept_count, plan_runs, resample_and_move
from ecosemble.sampling.target import Draws

FIRST_SHARE_OF_PERIOD = 0.01
KEPT_SHARE_WITHOUT_MOVE = 0.8


@dataclass(kw_only=True)
class AdaptiveRun(Run):
    rng: np.random.Generator
    horizon: float
    last_level: tuple[float, float]  # the horizon and the threshold of the last moves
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

    def one_run(number: int) -> AdaptiveRun:
        began, run_seed = clock(), derived_seed(seed, "adaptive_smc", number)
        start = partial(_start, target, population, run_seed, threads, budget, FIRST_SHARE_OF_PERIOD)
        with (
            progress_bar(f"Adaptive SMC run {number + 1} of {count}", unit="levels") as bar,
            resumable("adaptive_smc", population, run_seed, start=start) as checkpoint,
        ):
            run = checkpoint.state
            while not _has_arrived(run, target):
                _next_level(run, target, threads)
                bar.set_postfix_str(
                    f"until time {run.horizon:.3g}, {run.rate:.1e} of the prior", refresh=False
                )
                bar.update()
                checkpoint.reached()
        run.seconds = clock() - began
        return run

    runs = resumed_map("adaptive_smc_runs", one_run, range(count))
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
    run = _start(target, population, seed, threads, budget, first_share)
    yield run
    while not _has_arrived(run, target):
        _next_level(run, target, threads)
        yield run


def _start(
    target: Constrained, population: int, seed: int, threads: int | None, budget: int, first_share: float
) -> AdaptiveRun:
    rng, horizon = generator(seed), first_share * target.limits.period
    particles = particles_from_prior(target.until(horizon), population, rng, threads)
    return AdaptiveRun(
        particles, budget, evaluations=population, rng=rng, horizon=horizon, last_level=(horizon, np.inf)
    )


def _has_arrived(run: AdaptiveRun, target: Constrained) -> bool:
    return not (run.horizon < target.limits.period or run.particles.distance.max() > 0)


def _next_level(run: AdaptiveRun, target: Constrained, threads: int | None) -> None:
    distance, period = run.particles.distance, target.limits.period
    kept = kept_count(distance)
    if kept < 2 or run.rate < target.rarest:
        raise BudgetError(
            f"Adaptive SMC found no {target.goal} model. It came to time {run.horizon:.3g} of {period:g} "
            f"and a share of {run.rate:.0e} of the prior. There may be none; widen the limits, or check "
            "the signs and the priors.",
            run.evaluations,
        )
    if kept < KEPT_SHARE_WITHOUT_MOVE * len(distance) or run.horizon == period:
        survivors = np.argsort(distance, kind="stable")[:kept]
        threshold = float(distance[survivors[-1]])
        resample_and_move(run, target.until(run.horizon), survivors, threshold, run.rng, threads)
        last_horizon, last_threshold = run.last_level
        if threshold > last_threshold:
            _allow_for_spreading(run, target.until(last_horizon), last_threshold, threads)
        run.last_level = run.horizon, threshold
    longer = min(run.horizon * (1 + float((run.particles.distance == 0).mean())), period)
    if longer > run.horizon:
        run.horizon = longer
        score_particles(target.until(longer), run.particles, threads)
        run.evaluations += len(distance)


def _allow_for_spreading(
    run: AdaptiveRun, earlier: Constrained, threshold: float, threads: int | None
) -> None:
    """The rate so far is that of the two levels' overlap, and the moves have spread particles beyond it."""
    rescored = run.particles._replace(distance=np.empty(len(run.particles.distance)))
    score_particles(earlier, rescored, threads, threshold)
    run.rate /= float((rescored.distance <= threshold).mean())
    run.unnested_levels += 1
