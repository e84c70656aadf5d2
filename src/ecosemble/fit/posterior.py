"""The calibrated posterior: independent SMC runs, continued until they agree, then checked by integration."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from ecosemble.errors import SamplingError
from ecosemble.fit.outcomes import REFUTED, named_counts
from ecosemble.fit.simulation import SAME_STATE, Disturbance, Simulator
from ecosemble.fit.target import Target
from ecosemble.fit.tempering import Run
from ecosemble.io.resuming import Checkpoint, resumable
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.streams import generator
from ecosemble.numerics.threads import available_threads, chunks, each_in_threads
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.diagnostics import Diagnostics, diagnose

RUNS = 4
_FIRST_STEPS = 32
# A run is trapped if, after a round this long, its log likelihood is still this far below another run's.
_STEPS_TO_ESCAPE, _TRAP_DEPTH = 128, 10.0


@dataclass(frozen=True)
class Effort:
    size: int = 1000  # draws to return
    chains: int = 16  # in each run
    max_steps: int = 1024  # of each chain in the last round


@dataclass(frozen=True)
class Posterior:
    target: Target
    parameters: Floats  # draws × all parameters, the known ones included
    noise: Floats  # draws × guilds: the sd of an observation
    initial: Floats  # draws × guilds: the biomass when the data begin
    run: Ints
    diagnostics: Diagnostics  # an entry for each of the target's names
    solves: dict[str, int]  # by outcome
    trapped: int  # runs that were replaced
    gap: float  # the largest between a steady state and full integration; NaN for a free start

    @property
    def unknowns(self) -> Floats:
        """Draws × the target's names."""
        columns = [self.parameters[:, self.target.problem.unknown], self.noise]
        return np.hstack(columns if self.target.steady_start else [*columns, self.initial])

    def predict(self, times: Floats, draws: slice, planned: Sequence[Disturbance] = ()) -> Floats:
        """Draws × times × guilds. `planned` disturbances come after the data."""
        target = self.target
        simulator = Simulator(target.web, unit=0.0)  # As in the likelihood, no guild is cut off.
        return simulator.predict(
            self.parameters[draws], self.initial[draws], target.began, times, [*target.disturbances, *planned]
        )


@dataclass
class _Rounds:
    runs: list[Run]
    trapped: list[Run] = field(default_factory=list)  # those that were replaced
    thinning: int = 1


def sample_posterior(
    target: Target, effort: Effort, seed: int, origin: Floats | float = 1.0, threads: int | None = None
) -> Posterior:
    """With a steady start, a draw is kept only if integration from `origin` reaches its steady state."""

    def start() -> _Rounds:
        return _Rounds([Run(target, effort.chains, generator(seed, "run", number)) for number in range(RUNS)])

    with threadpool_limits(1), resumable("posterior", seed, start=start) as checkpoint:
        pool = _mixed_pool(checkpoint, target, effort, seed, threads)
    runs, trapped = checkpoint.state.runs, checkpoint.state.trapped
    size = runs[0].walker.size
    positions, initial = pool[:, :size], pool[:, 2 * size : -1]
    parameters, tally = (
        target.parameters(positions),
        np.sum([run.walker.tally for run in runs + trapped], axis=0),
    )
    order = _spread_order(len(pool), effort.size, generator(seed, "thinning"))
    members, gap = order[: effort.size], math.nan
    if target.steady_start:
        gaps = _gaps(target, parameters[order], initial[order], origin, effort.size, threads)
        confirmed = gaps <= SAME_STATE
        members, gap = order[: len(gaps)][confirmed], gaps[confirmed].max()
        tally[REFUTED] = (~confirmed).sum()
    members = np.sort(members)
    diagnostics = diagnose(positions, RUNS, members, len(pool), threads)
    noise, run = target.noise(positions[members]), members * RUNS // len(pool)
    return Posterior(
        target,
        parameters[members],
        noise,
        initial[members],
        run,
        diagnostics,
        named_counts(tally),
        len(trapped),
        gap,
    )


def _advance_runs(
    checkpoint: Checkpoint[_Rounds],
    step: Callable[[Run], None],
    finished: Callable[[Run], bool],
    on_step: Callable[[], object],
    threads: int | None,
) -> None:
    """Step each run until it has finished. They all pause for a checkpoint, and for Ctrl-C."""
    stopped = threading.Event()

    def work(run: Run) -> None:
        while not (stopped.is_set() or finished(run)):
            step(run)
            on_step()
            if checkpoint.due:
                return

    pool, runs = ThreadPoolExecutor(threads or available_threads()), checkpoint.state.runs
    try:
        while not all(map(finished, runs)):
            list(pool.map(work, runs))
            checkpoint.reached()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


def _mixed_pool(
    checkpoint: Checkpoint[_Rounds], target: Target, effort: Effort, seed: int, threads: int | None
) -> Floats:
    """Particles in the order run, chain, state. Rounds double in length, and only the last is kept."""
    rounds = checkpoint.state
    runs, trapped = rounds.runs, rounds.trapped
    count = max(min(_FIRST_STEPS, effort.max_steps), math.ceil(2 * effort.size / (RUNS * effort.chains)))
    while True:
        with progress_bar("Tempering", unit="stages") as bar:
            _advance_runs(checkpoint, Run.temper_a_stage, lambda run: run.tempered, bar.update, threads)
        steps, extend = count * rounds.thinning, partial(Run.extend, steps=rounds.thinning)
        with progress_bar(f"Sampling {steps} steps", RUNS * count, "states") as bar:
            bar.update(sum(len(run.states) for run in runs))
            _advance_runs(checkpoint, extend, lambda run: len(run.states) == count, bar.update, threads)
        states = np.array([np.stack(run.states, axis=1) for run in runs])
        pool = states.reshape(-1, states.shape[-1])
        found = diagnose(pool[:, : runs[0].walker.size], RUNS, np.arange(len(pool)), len(pool), threads)
        log.info(f"After {steps} steps: R-hat {found.largest_rhat:.3f}, ESS {found.smallest_ess:.0f}.")
        if not found.warning or 2 * steps > effort.max_steps:
            return pool
        for run in runs:
            run.states.clear()
        if steps >= _STEPS_TO_ESCAPE:
            for index in trapped_runs(states[..., -1].mean(axis=(1, 2)), [run.log_evidence for run in runs]):
                log.info(f"Run {index + 1} is trapped in a poor mode, and starts again from the prior.")
                fresh = Run(target, effort.chains, generator(seed, "run", RUNS + len(trapped)))
                trapped.append(runs[index])
                runs[index] = fresh
        rounds.thinning *= 2


def trapped_runs(log_likelihoods: Floats, log_evidences: list[float]) -> list[int]:
    """Runs stuck in a poor mode. A broad mode may be right, so the marginal likelihood must be lower too."""
    best = int(np.argmax(log_likelihoods))
    poorer = log_likelihoods < log_likelihoods[best] - _TRAP_DEPTH
    return np.flatnonzero(poorer & (np.array(log_evidences) < log_evidences[best])).tolist()


def _spread_order(count: int, size: int, rng: np.random.Generator) -> Ints:
    """`size` evenly spaced rows, then the rest shuffled, as spares for draws that fail the integration."""
    spaced = np.arange(size) * count // size
    return np.append(spaced, rng.permutation(np.setdiff1d(np.arange(count), spaced)))


def _gaps(
    target: Target,
    parameters: Floats,
    states: Floats,
    origin: Floats | float,
    wanted: int,
    threads: int | None,
) -> Floats:
    """Each row's gap between its steady state and full integration, until `wanted` rows have passed."""

    def check(part: slice) -> Floats:
        return Simulator(target.web, target.bounds.unit).gaps(parameters[part], states[part], origin)

    gaps = np.empty(0)
    with progress_bar("Checking by integration", wanted, "draws") as bar:
        for found in each_in_threads(check, chunks(len(parameters), 25), threads):
            gaps = np.append(gaps, found)
            confirmed = np.flatnonzero(gaps <= SAME_STATE)
            bar.update(min(len(confirmed), wanted) - bar.n)
            if len(confirmed) >= wanted:
                return gaps[: confirmed[wanted - 1] + 1]
    if len(confirmed) < wanted / 10:
        raise SamplingError(
            f"Integration reaches the fitted steady state for only {len(confirmed)} of {len(gaps)} draws. "
            "The web oscillates or has other states, so fit it with a free start."
        )
    log.warning(f"Full integration confirmed only {len(confirmed)} of {len(gaps)} draws. Those are kept.")
    return gaps
