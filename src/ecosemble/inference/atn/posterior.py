"""The calibrated posterior: independent SMC runs, continued until they agree, then checked by integration."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ecosemble.errors import SamplingError
from ecosemble.inference.atn.outcomes import REFUTED, named_counts
from ecosemble.inference.atn.simulation import SAME_STATE, Simulator
from ecosemble.inference.atn.target import Target
from ecosemble.inference.atn.tempering import Run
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
    gap: float  # the largest between the shortcut and full integration; NaN for a free start

    @property
    def unknowns(self) -> Floats:
        """Draws × the target's names."""
        columns = [self.parameters[:, self.target.problem.unknown], self.noise]
        return np.hstack(columns if self.target.steady_start else [*columns, self.initial])

    def predict(self, times: Floats, draws: slice) -> Floats:
        """Draws × times × guilds."""
        target = self.target
        simulator = Simulator(target.web, unit=0.0)  # As in the likelihood, no guild is cut off.
        return simulator.predict(
            self.parameters[draws], self.initial[draws], target.began, times, target.disturbance
        )


def sample_posterior(
    target: Target, effort: Effort, seed: int, origin: Floats | float = 1.0, threads: int | None = None
) -> Posterior:
    """With a steady start, a draw is kept only if integration from `origin` reaches its steady state."""
    runs = [Run(target, effort.chains, generator(seed, "run", number)) for number in range(RUNS)]
    with threadpool_limits(1):
        _in_each_run(runs, Run.temper, "Tempering", None, threads)
        pool, trapped = _mixed_pool(target, runs, effort, seed, threads)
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


def _in_each_run(
    runs: list[Run],
    work: Callable[[Run, Callable[[], None]], Any],
    title: str,
    total: int | None,
    threads: int | None,
) -> list[Any]:
    """`work` calls its second argument after each piece. That shows progress, and lets Ctrl-C end it."""
    stopped = threading.Event()
    with progress_bar(title, total, "stages" if total is None else "states") as bar:

        def tick() -> None:
            if stopped.is_set():
                raise CancelledError
            bar.update()

        pool = ThreadPoolExecutor(threads or available_threads())
        try:
            return list(pool.map(lambda run: work(run, tick), runs))
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)


def _mixed_pool(
    target: Target, runs: list[Run], effort: Effort, seed: int, threads: int | None
) -> tuple[Floats, list[Run]]:
    """Particles in the order run, chain, state; and the trapped runs, which were replaced in `runs`.

    Each round is twice as long as the one before, and discards it.
    """
    trapped: list[Run] = []
    count = max(min(_FIRST_STEPS, effort.max_steps), math.ceil(2 * effort.size / (RUNS * effort.chains)))
    thinning = 1
    while True:
        title = f"Sampling {count * thinning} steps"
        sample = partial(_sample, count, thinning)
        states = np.array(_in_each_run(runs, sample, title, RUNS * count, threads))
        pool = states.reshape(-1, states.shape[-1])
        found = diagnose(pool[:, : runs[0].walker.size], RUNS, np.arange(len(pool)), len(pool), threads)
        log.info(
            f"After {count * thinning} steps: R-hat {found.largest_rhat:.3f}, ESS {found.smallest_ess:.0f}."
        )
        if not found.warning or 2 * count * thinning > effort.max_steps:
            return pool, trapped
        if count * thinning >= _STEPS_TO_ESCAPE:
            fresh = []
            for index in trapped_runs(states[..., -1].mean(axis=(1, 2)), [run.log_evidence for run in runs]):
                log.info(f"Run {index + 1} is trapped in a poor mode, and starts again from the prior.")
                fresh.append(Run(target, effort.chains, generator(seed, "run", RUNS + len(trapped))))
                trapped.append(runs[index])
                runs[index] = fresh[-1]
            _in_each_run(fresh, Run.temper, "Tempering", None, threads)
        thinning *= 2


def trapped_runs(log_likelihoods: Floats, log_evidences: list[float]) -> list[int]:
    """A poorer fit can still hold more probability, so a trapped run must also have found less evidence."""
    best = int(np.argmax(log_likelihoods))
    poorer = log_likelihoods < log_likelihoods[best] - _TRAP_DEPTH
    return np.flatnonzero(poorer & (np.array(log_evidences) < log_evidences[best])).tolist()


def _sample(count: int, thinning: int, run: Run, tick: Callable[[], None]) -> Floats:
    return run.sample(count, thinning, tick)


def _spread_order(count: int, size: int, rng: np.random.Generator) -> Ints:
    """All rows: first `size` evenly spaced ones, then the rest at random, to stand in for refuted draws."""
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
    """Integrate the rows in full, up to the one that makes `wanted` confirmed."""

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
