"""The Gibbs population sampler for constrained trajectories (Metropolis within Gibbs, row by row).

Populations from the prior reach the target through levels that are always nested: the initial rates come
within their limits, then the equilibrium does, and then the time for which the trajectory must hold grows to
the whole period. The product of the surviving shares estimates the acceptance rate. Every particle then runs
on as a chain, and the ensemble is recorded along the chains.

The replicates share their levels and their tuning, but no ancestors.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.numerics.streams import generator, new_streams
from ecosemble.numerics.threads import chunks, each_in_threads, in_threads
from ecosemble.progress import progress_bar
from ecosemble.sampling.constrained import Constrained
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.prior import draw_from_prior
from ecosemble.sampling.target import Draws, evenly_spaced, rate_from_replicates
from ecosemble.sampling.trajectory_moves import Level, mark_within, new_mover, plan_moves, run_chains

REPLICATES = 8
KEPT_SHARE = 0.3
DEFAULT_BUDGET = 10**9

_PARTICLES = (32, 125)  # the fewest and the most in a replicate
_RECORDS_PER_CHAIN = 10
# How correlated a parameter may stay with its value before the moves: at a level, and before recording.
_LEVEL_CORRELATION = 0.5
_FINAL_CORRELATION = 0.2
_RECORDS_PER_MIXING_TIME = 32
_MOST_SWEEPS = 100
_WANTED_ACCEPTANCE = 0.4
_WIDEST_WINDOW = 8.0
_PARTICLES_PER_CHUNK = 64

_LOOSENESS = (1e-9, 1e18)  # the range in which a level is looked for
_BISECTIONS = 24
# A search has stalled when this many levels together tighten it by less than this factor.
_STALL_LEVELS, _STALL_FACTOR = 6, 0.99
_OBSTACLES = (
    "the initial rates never came within their limits",
    "the equilibrium never met its constraints",
    "no trajectory stayed within its limits for the whole period",
)


class Chains:
    """The particles of all replicates, and their level as three loosenesses that fall in turn to 0."""

    def __init__(
        self, target: Constrained, particles: int, seed: int, threads: int | None, budget: int
    ) -> None:
        self.target, self.threads, self.budget = target, threads, budget
        self.rng = generator(seed, "trajectory_gibbs")
        self.parameters = draw_from_prior(target.prior, REPLICATES * particles, self.rng)
        self.looseness = np.full(len(_OBSTACLES), np.inf)
        self.rates, self.relative_variances = np.ones(REPLICATES), np.zeros(REPLICATES)
        self.evaluations = 0
        self.moves = plan_moves(target)
        self.windows = np.ones(len(self.moves))
        self._streams = new_streams(self.rng, len(self.parameters))

    def level(self) -> Level:
        slack, shortfall, unmet = map(float, self.looseness)
        return Level(slack, shortfall, self.target.limits.period / (1 + unmet))

    def inside(self, members: Ints) -> Bools:
        chosen, level, out = self.parameters[members], self.level(), np.empty(len(members), bool)
        in_threads(
            lambda part: mark_within(self.target.judge(), chosen[part], level, out[part]),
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

    def resample(self, kept: Bools) -> None:
        """Fill each replicate with equal numbers of copies of its survivors, relatives side by side."""
        count = len(kept) // REPLICATES
        for number, block in enumerate(chunks(len(kept), count)):
            survivors = block.start + np.flatnonzero(kept[block])
            share = len(survivors) / count
            self.rates[number] *= share
            self.relative_variances[number] += (1 - share) / len(survivors)
            picks = (np.arange(count) * len(survivors) + self.rng.integers(len(survivors))) // count
            self.parameters[block] = self.parameters[survivors[picks]]

    def run(
        self, sweeps: int, records: int, on_chunk: Callable[[int], object] = lambda _: None
    ) -> tuple[Floats, Floats]:
        """Move every chain. Returns particles × records × parameters, and each move's acceptance."""
        count, width = self.parameters.shape
        cost = count * sweeps * records * (len(self.moves) + 1)
        if self.evaluations + cost > self.budget:
            raise BudgetError(
                f"Gibbs would pass its budget of {self.budget:,} evaluations (it has reached a share of "
                f"{self.rates.mean():.0e} of the prior). Ask for fewer models, widen the limits, or raise "
                "the budget.",
                self.evaluations,
            )
        self.evaluations += cost
        out, level = np.empty((count, records, width)), self.level()

        def work(part: slice) -> Ints:
            mover, accepted = (
                new_mover(self.target, self.moves, self.windows),
                np.zeros(len(self.moves), np.int64),
            )
            run_chains(mover, self.parameters[part], self._streams[part], level, sweeps, out[part], accepted)
            return accepted

        parts, accepted = chunks(count, _PARTICLES_PER_CHUNK), np.zeros(len(self.moves))
        for part, more in zip(parts, each_in_threads(work, parts, self.threads), strict=True):
            accepted += more
            on_chunk((part.stop - part.start) * records)
        return out, accepted / (count * sweeps * records)

    def mix(self, correlation: float) -> int:
        """Sweep and tune until no parameter is more correlated than this with where it began."""
        before = self._standardised()
        # The largest of many sample correlations is above 0 by chance alone.
        wanted = max(correlation, 5 / math.sqrt(len(before)))
        sweeps = 0
        while sweeps < _MOST_SWEEPS:
            more = 1 + sweeps // 5
            _, acceptance = self.run(more, 1)
            self.windows = np.minimum(
                self.windows * np.exp(3 * (acceptance - _WANTED_ACCEPTANCE)), _WIDEST_WINDOW
            )
            sweeps += more
            if (before * self._standardised()).mean(axis=0).max() <= wanted:
                break
        return sweeps

    def _standardised(self) -> Floats:
        free = self.parameters[:, self.target.prior.low < self.target.prior.high]
        if not free.size:
            return np.zeros((len(free), 1))
        return (free - free.mean(axis=0)) / free.std(axis=0).clip(min=1e-300)


def _died_out(kept: Bools) -> bool:
    return not kept.reshape(REPLICATES, -1).any(axis=1).all()


def _enough(kept: Bools) -> bool:
    return bool(kept.mean() >= KEPT_SHARE) and not _died_out(kept)


def sample_trajectories_by_gibbs(
    target: Constrained, size: int, seed: int, threads: int | None = None, max_evaluations: int | None = None
) -> Draws:
    """An evaluation is one proposal, whether or not it came to be integrated."""
    began = time.perf_counter()
    particles = int(np.clip(size // (REPLICATES * _RECORDS_PER_CHAIN), *_PARTICLES))
    chains = Chains(target, particles, seed, threads, max_evaluations or DEFAULT_BUDGET)
    levels = _descend(chains)

    # Tuning ends here, so that the recorded chains are plain Markov chains.
    mixing_sweeps = chains.mix(_FINAL_CORRELATION)
    records = math.ceil(size / len(chains.parameters))
    sweeps = math.ceil(mixing_sweeps / min(records, _RECORDS_PER_MIXING_TIME))
    with progress_bar("Gibbs: recording", len(chains.parameters) * records, "models") as bar:
        recorded, _ = chains.run(sweeps, records, bar.update)
    pool = recorded.reshape(-1, recorded.shape[2])
    members = evenly_spaced(size, len(pool))
    seconds = time.perf_counter() - began

    diagnostics = diagnose(
        np.hstack([pool, target.outcomes(pool, threads)]), REPLICATES, members, len(pool), threads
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
            "levels": levels,
            "sweeps_per_member": sweeps,
            "max_evaluations": chains.budget,
        },
    )


def _descend(chains: Chains) -> int:
    """Tighten the level until it is the target. Returns the number of levels."""
    levels = 0
    with progress_bar("Gibbs: reaching the set", unit="levels") as bar:
        for stage, obstacle in enumerate(_OBSTACLES):
            history = [np.inf] * _STALL_LEVELS
            while chains.looseness[stage] > 0:
                kept = chains.tighten(stage)
                history.append(chains.looseness[stage])
                stalled = history[-1] > _STALL_FACTOR * history[-1 - _STALL_LEVELS]
                if stalled or _died_out(kept) or chains.rates.mean() < chains.target.rarest:
                    raise BudgetError(
                        f"Gibbs found no {chains.target.goal} model: {obstacle}, although it searched down "
                        f"to a share of {chains.rates.mean():.0e} of the prior. There may be none; widen "
                        "those limits, or check the signs and the priors.",
                        chains.evaluations,
                    )
                if not kept.all():
                    chains.resample(kept)
                    levels += 1
                    sweeps = chains.mix(_LEVEL_CORRELATION)
                    bar.set_postfix_str(
                        f"{chains.rates.mean():.1e} of the prior, {sweeps} sweeps", refresh=False
                    )
                    bar.update()
    return levels
