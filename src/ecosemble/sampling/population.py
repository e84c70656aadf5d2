"""The Gibbs population sampler for constraints that come in stages (Metropolis within Gibbs).

Populations from the prior reach the target through levels that are always nested: each stage has a looseness,
and these fall to 0 in turn. The product of the surviving shares estimates the acceptance rate. Every particle
then runs on as a chain, and the ensemble is recorded along the chains. A `Ladder` has the stages and moves.

The replicates share their levels and their tuning, but no ancestors.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import Checkpoint, clock, resumable
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.numerics.streams import Stream, generator, new_streams
from ecosemble.numerics.threads import chunks, in_threads, resumed_map
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.target import Draws, Target, even_copies, evenly_spaced, rate_from_replicates

REPLICATES = 8
KEPT_SHARE = 0.3
DEFAULT_BUDGET = 10**9
WIDEST_WINDOW = 8.0

_PARTICLES = (32, 125)  # the fewest and the most in a replicate
_RECORDS_PER_CHAIN = 10
# How correlated a parameter may stay with its value before the moves: at a level, and before recording.
_LEVEL_CORRELATION = 0.5
_FINAL_CORRELATION = 0.2
_RECORDS_PER_MIXING_TIME = 32
_REPEATED_SHARE = 0.01  # of the records, which may be the same as the one before
_MOST_SWEEPS = 100
_WANTED_ACCEPTANCE = 0.4
_PARTICLES_PER_CHUNK = 64

_LOOSENESS = (1e-9, 1e18)  # the range in which a level is looked for
_BISECTIONS = 24
_WIDER_SEARCHES = (8, 64)  # states of each chain
# A search has stalled when this many levels together tighten it by less than this factor.
_STALL_LEVELS, _STALL_FACTOR = 6, 0.99


class Ladder(Protocol):
    """The stages of a target, and moves that keep the prior within any looseness of them."""

    free: Bools  # the parameters that can vary
    moves: int  # in a sweep. Each has a window, which is tuned by its acceptance

    @property
    def target(self) -> Target: ...

    @property
    def obstacles(self) -> Sequence[str]:
        """For each stage, what to say if no model passes it."""

    def start(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws from the prior."""

    def mark(self, particles: Floats, looseness: Floats, out: Bools) -> None:
        """Write whether each particle is within the level."""

    def run(
        self, particles: Floats, streams: Stream, looseness: Floats, windows: Floats, sweeps: int, out: Floats
    ) -> Floats:
        """Record each particle after each of `out.shape[1]` runs of `sweeps`. Counts moves accepted."""

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats: ...


class BlockedError(BudgetError):
    """No model passed one of the stages."""


class Chains:
    """The particles of all replicates, and their level."""

    def __init__(self, ladder: Ladder, particles: int, seed: int, threads: int | None, budget: int) -> None:
        self.ladder, self.threads, self.budget = ladder, threads, budget
        self.rng = generator(seed, "trajectory_gibbs")
        self.parameters = ladder.start(REPLICATES * particles, self.rng)
        self.looseness = np.full(len(ladder.obstacles), np.inf)
        self.history: list[list[float]] = [[] for _ in ladder.obstacles]  # the loosenesses of each stage
        self.rates, self.relative_variances = np.ones(REPLICATES), np.zeros(REPLICATES)
        self.evaluations = self.levels = self.mixing_sweeps = 0
        self.unmoved = 0.0  # the share of the particles that a sweep leaves as they were
        self.windows = np.ones(ladder.moves)
        self._streams = new_streams(self.rng, len(self.parameters))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"ladder": None, "threads": None}

    def inside(self, members: Ints) -> Bools:
        chosen, out = self.parameters[members], np.empty(len(members), bool)
        in_threads(
            lambda part: self.ladder.mark(chosen[part], self.looseness, out[part]),
            chunks(len(members), 4 * _PARTICLES_PER_CHUNK),
            self.threads,
        )
        self.evaluations += len(members)
        return out

    def tighten(self, stage: int) -> Bools:
        """Set the tightest level that keeps `KEPT_SHARE` of the particles, and say which those are."""
        count = len(self.parameters)
        tight, loose = _LOOSENESS[0], min(self.looseness[stage], _LOOSENESS[1])
        self.looseness[stage] = 0.0
        kept = self.inside(np.arange(count))
        if _enough(kept):
            return kept
        # Levels are nested, so each bisection settles some particles for good.
        open_cases = np.flatnonzero(~kept)
        for _ in range(_BISECTIONS):
            self.looseness[stage] = middle = math.sqrt(tight * loose)
            passed = self.inside(open_cases)
            trial = kept.copy()
            trial[open_cases[passed]] = True
            if _enough(trial):
                loose, open_cases = middle, open_cases[passed]
            else:
                kept, tight, open_cases = trial, middle, open_cases[~passed]
        self.looseness[stage] = loose
        return self.inside(np.arange(count))

    def lower_level(self, stage: int) -> bool:
        """Tighten, and replace the particles left outside. Returns whether there were any.

        A stage can cut deep with nothing to guide the search, as when it needs two unlikely links. If that
        empties a replicate, the survivors are looked for among many more states of its chains.
        """
        particles, before = self.parameters, self.looseness[stage]
        kept = self.tighten(stage)
        for records in _WIDER_SEARCHES:
            if not _died_out(kept):
                break
            self.parameters, self.looseness[stage] = particles, before
            if np.isinf(self.looseness).all():
                self.parameters = self.ladder.start(len(particles) * records, self.rng)
            else:
                self.parameters = self.run(1, records)[0].reshape(-1, particles.shape[1])
            kept = self.tighten(stage)
        if _died_out(kept):
            raise self.blocked(stage, some_passed=bool(kept.any()))
        if not kept.all():
            self._resample(kept, len(particles) // REPLICATES)
        return not kept.all()

    def blocked(self, stage: int, some_passed: bool = False) -> BudgetError:
        goal, obstacle = self.ladder.target.goal, self.ladder.obstacles[stage]
        if some_passed:
            return BudgetError(
                f"Gibbs found too few {goal} models to go on: in some of its populations, {obstacle}. Loosen "
                "that constraint, make the links that it needs more likely, or use the rejection sampler.",
                self.evaluations,
            )
        return BlockedError(
            f"Gibbs found no {goal} model: {obstacle}, although it searched down to a share of "
            f"{self.rates.mean():.0e} of the prior. There may be none; loosen or drop that constraint, or "
            "check the signs and the priors.",
            self.evaluations,
        )

    def _resample(self, kept: Bools, count: int) -> None:
        parents = []
        for number, block in enumerate(chunks(len(kept), len(kept) // REPLICATES)):
            survivors = block.start + np.flatnonzero(kept[block])
            share = kept[block].mean()
            self.rates[number] *= share
            self.relative_variances[number] += (1 - share) / len(survivors)
            parents.append(even_copies(survivors, count, self.rng))
        self.parameters = self.parameters[np.concatenate(parents)]

    def run(
        self, sweeps: int, records: int, on_chunk: Callable[[int], object] = lambda _: None
    ) -> tuple[Floats, Floats]:
        """Move every chain. Returns particles × records × parameters, and each move's acceptance."""
        count, width = self.parameters.shape
        cost = count * sweeps * records * (self.ladder.moves + 1)
        if self.evaluations + cost > self.budget:
            unmet = np.flatnonzero(self.looseness)
            so_far = f", and so far {self.ladder.obstacles[unmet[0]]}" if len(unmet) else ""
            raise BudgetError(
                f"Gibbs would pass its budget of {self.budget:,} evaluations (it has reached a share of "
                f"{self.rates.mean():.0e} of the prior{so_far}). Ask for fewer models, widen the limits, or "
                "raise the budget.",
                self.evaluations,
            )
        self.evaluations += cost

        def work(part: slice) -> tuple[Floats, Stream, Floats]:
            particles, streams = self.parameters[part].copy(), self._streams[part].copy()
            out = np.empty((len(particles), records, width))
            return (
                out,
                streams,
                self.ladder.run(particles, streams, self.looseness, self.windows, sweeps, out),
            )

        parts = chunks(count, _PARTICLES_PER_CHUNK)
        done = resumed_map(
            "sweeps", work, parts, self.threads, lambda part: on_chunk((part.stop - part.start) * records)
        )
        outs, streams, accepted = zip(*done, strict=True)
        out, self._streams = np.concatenate(outs), np.concatenate(streams)
        self.parameters = out[:, -1].copy()
        return out, np.sum(accepted, axis=0) / (count * sweeps * records)

    def mix(self, correlation: float) -> int:
        """Sweep and tune until no parameter is more correlated than this with where it began."""
        before = self._standardised()
        # The largest of many sample correlations is above 0 by chance alone.
        wanted = max(correlation, 5 / math.sqrt(len(before)))
        sweeps = 0
        while sweeps < _MOST_SWEEPS:
            more = 1 + sweeps // 5
            earlier, (_, acceptance) = self.parameters, self.run(more, 1)
            if more == 1:
                self.unmoved = float((earlier == self.parameters).all(axis=1).mean())
            self.windows = np.minimum(
                self.windows * np.exp(3 * (acceptance - _WANTED_ACCEPTANCE)), WIDEST_WINDOW
            )
            sweeps += more
            if (before * self._standardised()).mean(axis=0).max() <= wanted:
                break
        return sweeps

    def _standardised(self) -> Floats:
        free = self.parameters[:, self.ladder.free]
        if not free.size:
            return np.zeros((len(free), 1))
        return (free - free.mean(axis=0)) / free.std(axis=0).clip(min=1e-300)


def _died_out(kept: Bools) -> bool:
    return not kept.reshape(REPLICATES, -1).any(axis=1).all()


def _enough(kept: Bools) -> bool:
    return bool(kept.mean() >= KEPT_SHARE) and not _died_out(kept)


def sample_in_stages(
    ladder: Ladder, size: int, seed: int, threads: int | None = None, max_evaluations: int | None = None
) -> Draws:
    """An evaluation is one proposal, whether or not it came to be integrated."""
    began = clock()
    particles = int(np.clip(size // (REPLICATES * _RECORDS_PER_CHAIN), *_PARTICLES))

    def start() -> Chains:
        return Chains(ladder, particles, seed, threads, max_evaluations or DEFAULT_BUDGET)

    with resumable("stages", size, seed, start=start) as checkpoint:
        chains = checkpoint.state
        chains.ladder, chains.threads = ladder, threads
        _descend(checkpoint)
        if not chains.mixing_sweeps:
            # Tuning ends here, so that the recorded chains are plain Markov chains.
            chains.mixing_sweeps = chains.mix(_FINAL_CORRELATION)
            checkpoint.reached()
        records = math.ceil(size / len(chains.parameters))
        sweeps = math.ceil(chains.mixing_sweeps / min(records, _RECORDS_PER_MIXING_TIME))
        while sweeps < chains.mixing_sweeps and chains.unmoved**sweeps > _REPEATED_SHARE:
            sweeps += 1
        with progress_bar("Gibbs: recording", len(chains.parameters) * records, "models") as bar:
            recorded, _ = chains.run(sweeps, records, bar.update)
    pool = recorded.reshape(-1, recorded.shape[2])
    members = evenly_spaced(size, len(pool))
    seconds = clock() - began

    diagnostics = diagnose(
        np.hstack([pool, ladder.outcomes(pool, threads)]), REPLICATES, members, len(pool), threads
    )
    return Draws(
        "gibbs",
        pool[members],
        members // (particles * records),
        *rate_from_replicates(chains.rates, float(chains.relative_variances.mean())),
        chains.evaluations,
        seconds,
        diagnostics,
        {
            "particles": particles,
            "levels": chains.levels,
            "sweeps_per_member": sweeps,
            "max_evaluations": chains.budget,
        },
    )


def _descend(checkpoint: Checkpoint[Chains]) -> None:
    """Tighten the level until it is the target."""
    chains, target = checkpoint.state, checkpoint.state.ladder.target
    with progress_bar("Gibbs: reaching the set", unit="levels") as bar:
        for stage, history in enumerate(chains.history):
            while chains.looseness[stage] > 0:
                replaced = chains.lower_level(stage)
                history.append(chains.looseness[stage])
                earlier = history[-1 - _STALL_LEVELS] if len(history) > _STALL_LEVELS else np.inf
                if history[-1] > _STALL_FACTOR * earlier or chains.rates.mean() < target.rarest:
                    raise chains.blocked(stage)
                if replaced:
                    chains.levels += 1
                    sweeps = chains.mix(_LEVEL_CORRELATION)
                    bar.set_postfix_str(
                        f"{chains.rates.mean():.1e} of the prior, {sweeps} sweeps", refresh=False
                    )
                    bar.update()
                checkpoint.reached()
