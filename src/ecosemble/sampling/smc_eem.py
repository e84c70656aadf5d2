"""SMC-EEM as published, plain and temporally adaptive.

**Plain** is Algorithms S1 and S2 of Vollert, Drovandi & Adams 2024. A population from the prior is carried
through falling thresholds of the discrepancy. At each, the best 40% are kept, and copies of them replace the
rest and take a random walk in logit coordinates.

**Adaptive** is Algorithms 2 and 3 of their paper on expert knowledge. Trajectories are judged up to a horizon
that grows with the share of particles that have no discrepancy. With the whole period as its first horizon it
is the plain algorithm, so one loop runs both. The first horizon, and the share kept above which no move is
made, come from the authors' programs. A longer horizon can raise the threshold, and then the new level
reaches outside the last. Only the estimate of the acceptance rate, which the paper does not make, allows for
that.

The ensemble is one run, whole, since the method's quality depends on the size of its population. Further
independent runs of the same size serve only to judge it.

A run's cost is counted in three ways. `evaluations` has every proposal, as Algorithm S2 does. `simulations`
leaves out those that the prior rejects, which neither we nor the authors' programs simulate. `periods` is the
time that the published algorithm would integrate for those simulations: each to the horizon, and every
particle from one horizon on to the next. We stop a trajectory once it cannot pass, and start again from time
0 at a new horizon, so our own seconds do not measure that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.draws import Draws, evenly_spaced, rate_from_replicates
from ecosemble.sampling.moves.random_walk import Particles, RandomWalk, particles_from_prior, score_particles
from ecosemble.sampling.target import Target

KEPT_SHARE = 0.4
UNMOVED_CHANCE = 0.01
FIRST_TRIAL_STEPS = 10
BUDGET_PER_PARTICLE = 10_000
# As shares of the period.
FIRST_HORIZONS = {"smc": 1.0, "adaptive_smc": 0.01}
KEPT_SHARE_WITHOUT_MOVE = 0.8

_FEWEST_PARTICLES = 500
_LARGEST_WITH_FOUR_RUNS = 2000


@dataclass
class Run:
    particles: Particles
    budget: int
    rng: np.random.Generator
    horizon: float  # as a share of the period
    last_level: tuple[float, float]  # the horizon and the threshold of the last moves
    evaluations: int
    simulations: int
    periods: float
    levels: int = 0
    unnested_levels: int = 0
    rate: float = 1.0
    relative_variance: float = 0.0  # of `rate`, were the particles independent
    trial_steps: int = FIRST_TRIAL_STEPS
    seconds: float = 0.0


def sample_by_smc(
    target: Target,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    replicates: int | None = None,
    sampler: str = "smc",
) -> Draws:
    """`max_evaluations` is the budget of each run. Every proposal counts as one, as in Algorithm S2."""
    runs = independent_runs(target, size, seed, threads, max_evaluations, replicates, sampler)
    return draws_of_runs(sampler, target, runs, size, threads)


def independent_runs(
    target: Target,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    replicates: int | None = None,
    sampler: str = "smc",
) -> list[Run]:
    # The particles kept must outnumber the parameters, or their covariance is singular.
    population = max(size, _FEWEST_PARTICLES, 4 * target.box.low.size)
    count = replicates or (4 if population <= _LARGEST_WITH_FOUR_RUNS else 2)
    budget = max_evaluations or BUDGET_PER_PARTICLE * population

    def one_run(number: int) -> Run:
        began, run_seed = clock(), derived_seed(seed, sampler, number)
        start = partial(new_run, target, population, run_seed, threads, budget, sampler)
        with (
            progress_bar(f"SMC run {number + 1} of {count}", unit="levels") as bar,
            resumable("smc", population, run_seed, start=start) as checkpoint,
        ):
            for run in levels_of(checkpoint.state, target, threads):
                bar.set_postfix_str(f"{run.rate:.1e} of the prior", refresh=False)
                bar.update(run.levels - bar.n)
                checkpoint.reached()
        checkpoint.state.seconds = clock() - began
        return checkpoint.state

    return resumed_map("smc_runs", one_run, range(count))


def draws_of_runs(sampler: str, target: Target, runs: list[Run], size: int, threads: int | None) -> Draws:
    """The first run's particles, judged by the other runs."""
    first, *checks = runs
    population = len(first.particles.odds)
    pool = target.parameters(np.concatenate([run.particles.coordinates for run in runs]), threads)
    members = evenly_spaced(size, population)
    diagnostics = diagnose(target.diagnosed(pool, threads), len(runs), members, population, threads)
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
        settings | {"unnested_levels": first.unnested_levels} | _costs(runs),
        sum(run.evaluations for run in checks),
    )


def _costs(runs: list[Run]) -> dict[str, float]:
    """The first run's simulations, and what all the runs show of the cost of one."""
    periods, evaluations = np.array([(run.periods, run.evaluations) for run in runs]).T
    costs = {"simulations": runs[0].simulations, "mean_periods": float(periods.mean())}
    if len(runs) > 1:
        costs["mean_periods_error"] = float(periods.std(ddof=1)) / math.sqrt(len(runs))
        costs["relative_cost_spread"] = float(np.log(evaluations).std(ddof=1))
    return costs


def new_run(
    target: Target, population: int, seed: int, threads: int | None, budget: int, sampler: str
) -> Run:
    rng, horizon = generator(seed), FIRST_HORIZONS[sampler]
    particles = particles_from_prior(_until(target, horizon), population, rng, threads)
    return Run(
        particles, budget, rng, horizon, (horizon, np.inf), population, population, population * horizon
    )


def levels_of(run: Run, target: Target, threads: int | None) -> Iterator[Run]:
    """Carry the run to its end, and yield it after each level."""
    while run.horizon < 1 or run.particles.distance.max() > 0:
        distance = run.particles.distance
        kept = _kept_count(distance)
        if kept < 2 or run.rate < target.problem.rarest:
            reached = "" if run.horizon == 1 else f" and over {run.horizon:.0%} of the period"
            raise BudgetError(
                f"SMC found no {target.problem.goal} model, although it searched down to a share of "
                f"{run.rate:.0e} of the prior{reached}. The network may have none; widen any limits, or "
                "check its signs and the priors.",
                run.evaluations,
            )
        if kept < KEPT_SHARE_WITHOUT_MOVE * len(distance) or run.horizon == 1:
            survivors = np.argsort(distance, kind="stable")[:kept]
            threshold = float(distance[survivors[-1]])
            _resample_and_move(run, _until(target, run.horizon), survivors, threshold, threads)
            last_horizon, last_threshold = run.last_level
            if threshold > last_threshold:
                _allow_for_spreading(run, _until(target, last_horizon), last_threshold, threads)
            run.last_level = run.horizon, threshold
        longer = min(run.horizon * (1 + float((run.particles.distance == 0).mean())), 1.0)
        if longer > run.horizon:
            run.periods += len(distance) * (longer - run.horizon)
            run.horizon = longer
            score_particles(_until(target, longer), run.particles, threads)
            run.evaluations += len(distance)
            run.simulations += len(distance)
        yield run


def _until(target: Target, horizon: float) -> Target:
    return target if horizon == 1 else Target(target.problem.until(horizon))


def _allow_for_spreading(run: Run, earlier: Target, threshold: float, threads: int | None) -> None:
    """The rate so far is that of the two levels' overlap, and the moves have spread particles beyond it."""
    rescored = run.particles._replace(distance=np.empty(len(run.particles.distance)))
    score_particles(earlier, rescored, threads, threshold)
    run.rate /= float((rescored.distance <= threshold).mean())
    run.unnested_levels += 1


def _kept_count(discrepancy: np.ndarray) -> int:
    """The best 40% of the particles, but none that is infinitely far, and all that have arrived."""
    best = min(int(KEPT_SHARE * len(discrepancy)), np.isfinite(discrepancy).sum())
    return int(max(best, (discrepancy == 0).sum()))


def _resample_and_move(
    run: Run, target: Target, survivors: np.ndarray, threshold: float, threads: int | None
) -> None:
    """One level. The copies walk until each has moved, but for a chance of `UNMOVED_CHANCE`."""
    population = len(run.particles.distance)
    share = len(survivors) / population
    run.levels += 1
    run.rate *= share
    run.relative_variance += (1 - share) / len(survivors)
    walk = RandomWalk.fitted_to(run.particles.odds[survivors], target, threshold)
    # Sorting puts each copy next to its parent, which the diagnostics rely on.
    parents = np.sort(np.concatenate([survivors, run.rng.choice(survivors, population - len(survivors))]))
    run.particles = Particles(*(array[parents] for array in run.particles))
    copies = np.flatnonzero(np.diff(parents, prepend=-1) == 0)

    def move(steps: int) -> int:
        if run.evaluations + steps * len(copies) > run.budget:
            raise BudgetError(
                f"SMC would pass its budget of {run.budget:,} evaluations before its models are all "
                f"{target.problem.goal} (it has reached a share of {run.rate:.0e} of the prior). The "
                "network may have none. The gibbs sampler reaches far rarer models; or raise the budget.",
                run.evaluations,
            )
        run.evaluations += steps * len(copies)
        accepted, simulated = walk.move(run.particles, copies, steps, run.rng, threads) if steps else (0, 0)
        run.simulations += simulated
        run.periods += simulated * run.horizon
        return accepted

    trials = run.trial_steps * len(copies)
    acceptance = min(max(move(run.trial_steps), 1), trials - 0.5) / trials
    steps = math.ceil(math.log(UNMOVED_CHANCE) / math.log1p(-acceptance))
    move(max(steps - run.trial_steps, 0))
    run.trial_steps = math.ceil(steps / 2)
