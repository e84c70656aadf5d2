"""SMC-EEM as published: Algorithms S1 and S2 of Vollert, Drovandi & Adams 2024.

A population from the prior is carried through falling thresholds of the discrepancy. At each, the best 40%
are kept, and copies of them replace the rest and take a random walk in logit coordinates.

The ensemble is one such run, whole, since the method's quality depends on the size of its population.
Further independent runs of the same size serve only to judge it.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.moves.random_walk import Particles, RandomWalk, particles_from_prior
from ecosemble.sampling.target import Draws, Target, evenly_spaced, rate_from_replicates

KEPT_SHARE = 0.4
UNMOVED_CHANCE = 0.01
FIRST_TRIAL_STEPS = 10
BUDGET_PER_PARTICLE = 10_000

_FEWEST_PARTICLES = 500
_LARGEST_WITH_FOUR_RUNS = 2000


@dataclass
class Run:
    particles: Particles
    budget: int
    levels: int = 0
    rate: float = 1.0
    relative_variance: float = 0.0  # of `rate`, were the particles independent
    evaluations: int = 0
    trial_steps: int = FIRST_TRIAL_STEPS
    seconds: float = 0.0


def sample_by_smc(
    target: Target,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    replicates: int | None = None,
) -> Draws:
    """`max_evaluations` is the budget of each run. Every proposal counts as one, as in Algorithm S2."""
    return draws_of_runs(
        "smc",
        target,
        independent_runs(target, size, seed, threads, max_evaluations, replicates),
        size,
        threads,
    )


def independent_runs(
    target: Target,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    replicates: int | None = None,
) -> list[Run]:
    population, budget, count = plan_runs(target, size, max_evaluations, replicates)

    def one_run(number: int) -> Run:
        with progress_bar(f"SMC run {number + 1} of {count}", unit="levels") as bar:
            return run_smc(target, population, derived_seed(seed, "smc", number), threads, budget, bar)

    return resumed_map("smc_runs", one_run, range(count))


def plan_runs(
    target: Target, size: int, max_evaluations: int | None, replicates: int | None
) -> tuple[int, int, int]:
    """The particles of each run, its budget, and the number of runs."""
    population = population_for(target, size)
    count = replicates or (4 if population <= _LARGEST_WITH_FOUR_RUNS else 2)
    return population, max_evaluations or BUDGET_PER_PARTICLE * population, count


def population_for(target: Target, size: int) -> int:
    """The particles kept must outnumber the parameters, or their covariance is singular."""
    return max(size, _FEWEST_PARTICLES, 4 * target.prior.low.size)


def draws_of_runs(sampler: str, target: Target, runs: list[Run], size: int, threads: int | None) -> Draws:
    """The first run's particles, judged by the other runs."""
    first, *checks = runs
    population = len(first.particles.parameters)
    pool = np.concatenate([run.particles.parameters for run in runs])
    members = evenly_spaced(size, population)
    diagnostics = diagnose(
        np.hstack([pool, target.outcomes(pool, threads)]), len(runs), members, population, threads
    )
    rate, error = rate_from_replicates(np.array([run.rate for run in runs]), first.relative_variance)
    settings = {"particles": population, "levels": first.levels, "max_evaluations": first.budget}
    return Draws(
        sampler,
        pool[members],
        np.zeros(size, np.int64),
        rate,
        error,
        first.evaluations,
        first.seconds,
        diagnostics,
        settings,
        sum(run.evaluations for run in checks),
    )


def run_smc(target: Target, population: int, seed: int, threads: int | None, budget: int, bar: Any) -> Run:
    def start() -> tuple[Run, np.random.Generator]:
        rng = generator(seed)
        particles = particles_from_prior(target, population, rng, threads)
        return Run(particles, budget, evaluations=population), rng

    began = clock()
    with resumable("smc", population, seed, start=start) as checkpoint:
        run, rng = checkpoint.state
        bar.update(run.levels)
        while run.particles.distance.max() > 0:
            discrepancy = run.particles.distance
            kept = kept_count(discrepancy)
            if kept < 2 or run.rate < target.rarest:
                raise BudgetError(
                    f"SMC found no {target.goal} model, although it searched down to a share of "
                    f"{run.rate:.0e} of the prior. The network may have none; check its signs and the "
                    "priors.",
                    run.evaluations,
                )
            survivors = np.argsort(discrepancy, kind="stable")[:kept]
            threshold = float(discrepancy[survivors[-1]])
            resample_and_move(run, target, survivors, threshold, rng, threads)
            bar.set_postfix_str(f"threshold {threshold:.3g}, {run.rate:.1e} of the prior", refresh=False)
            bar.update()
            checkpoint.reached()
    run.seconds = clock() - began
    return run


def kept_count(discrepancy: np.ndarray) -> int:
    """The best 40% of the particles, but none that is infinitely far, and all that have arrived."""
    best = min(int(KEPT_SHARE * len(discrepancy)), np.isfinite(discrepancy).sum())
    return int(max(best, (discrepancy == 0).sum()))


def resample_and_move(
    run: Run,
    target: Target,
    survivors: np.ndarray,
    threshold: float,
    rng: np.random.Generator,
    threads: int | None,
) -> None:
    """One level. The copies walk until each has moved, but for a chance of `UNMOVED_CHANCE`."""
    population = len(run.particles.distance)
    share = len(survivors) / population
    run.levels += 1
    run.rate *= share
    run.relative_variance += (1 - share) / len(survivors)
    walk = RandomWalk.fitted_to(run.particles.odds[survivors], target, threshold)
    # Sorting puts each copy next to its parent, which the diagnostics rely on.
    parents = np.sort(np.concatenate([survivors, rng.choice(survivors, population - len(survivors))]))
    run.particles = Particles(*(array[parents] for array in run.particles))
    copies = np.flatnonzero(np.diff(parents, prepend=-1) == 0)

    def move(steps: int) -> int:
        if run.evaluations + steps * len(copies) > run.budget:
            raise BudgetError(
                f"SMC would pass its budget of {run.budget:,} evaluations before its models are all "
                f"{target.goal} (it has reached a share of {run.rate:.0e} of the prior). The network may "
                "have none. The gibbs sampler reaches far rarer models; or raise the budget.",
                run.evaluations,
            )
        run.evaluations += steps * len(copies)
        return walk.move(run.particles, copies, steps, rng, threads) if steps else 0

    trials = run.trial_steps * len(copies)
    acceptance = min(max(move(run.trial_steps), 1), trials - 0.5) / trials
    steps = math.ceil(math.log(UNMOVED_CHANCE) / math.log1p(-acceptance))
    move(max(steps - run.trial_steps, 0))
    run.trial_steps = math.ceil(steps / 2)
