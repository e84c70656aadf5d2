"""Independent populations of Markov chains, and the level that they have reached.

The replicates share their levels and their tuning, but no ancestors.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import Stream, generator, new_streams
from ecosemble.numerics.threads import chunks, in_threads, resumed_map
from ecosemble.priors.draws import draw_from
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.levels import next_temperature, next_threshold, resampled
from ecosemble.sampling.moves.kind import Moves

REPLICATES = 8

_WIDER_SEARCHES = (8, 64)  # states of each chain
# Where the set has separate parts, correlation stops falling. Doubling the sweeps must then gain this much.
_LEAST_GAIN = 1.05


class BlockedError(BudgetError):
    """No model passed one of the stages."""


class StrandedError(BudgetError):
    """Some replicates passed one of the stages, and the others could not."""


class Populations:
    """Each replicate is a block of rows."""

    def __init__(self, moves: Moves, particles: int, seed: int, threads: int | None, budget: int) -> None:
        self.tuning = moves.tuning
        self.attach(moves, threads)
        self.budget, self.evaluations, self.rng = budget, 0, generator(seed, "gibbs")
        self.coordinates = draw_from(moves.target.box, REPLICATES * particles, self.rng)
        self.looseness = np.full(len(moves.target.stages), np.inf)
        # Of each replicate's estimate of the share of the prior in the level, or of the marginal likelihood.
        self.log_rates, self.relative_variances = np.zeros(REPLICATES), np.zeros(REPLICATES)
        self.unmoved = 0.0  # the share of the particles that a sweep leaves as they were
        self._streams = new_streams(self.rng, len(self.coordinates))

    def attach(self, moves: Moves, threads: int | None) -> None:
        """Give the populations what a checkpoint leaves out: kernels hold addresses."""
        self.moves, self.threads, moves.tuning = moves, threads, self.tuning

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"moves": None, "threads": None}

    @property
    def particles(self) -> int:
        """In each replicate."""
        return len(self.coordinates) // REPLICATES

    @property
    def rate(self) -> float:
        return float(np.exp(self.log_rates).mean())

    def lower_level(self, stage: int) -> bool:
        """Tighten one stage, and resample. Returns whether the particles need to mix.

        A stage can cut deep with nothing to guide the search, as when it needs two unlikely links. If that
        empties a replicate, the survivors are looked for among many more states of its chains.
        """
        count, candidates = self.particles, self.coordinates
        for records in (*_WIDER_SEARCHES, 0):
            looseness, weights, log_scales = self._next_level(candidates, stage)
            if weights.any(axis=1).all():
                break
            if not records:
                raise self.blocked(stage, some_passed=bool(weights.any()))
            if np.isinf(self.looseness).all():
                candidates = draw_from(self.moves.target.box, len(self.coordinates) * records, self.rng)
            else:
                candidates = self.run(1, records).reshape(-1, candidates.shape[1])
        self.looseness[stage] = looseness
        shares = weights.mean(axis=1)
        self.log_rates += np.log(shares) + log_scales
        self.relative_variances += weights.var(axis=1) / shares**2 / weights.shape[1]
        parents = [k * len(row) + resampled(row, count, self.rng) for k, row in enumerate(weights)]
        self.coordinates = candidates[np.concatenate(parents)]
        return bool((weights != 1).any())

    def _next_level(self, candidates: Floats, stage: int) -> tuple[float, Floats, Floats]:
        target, looseness = self.moves.target, float(self.looseness[stage])
        scores = target.measure(candidates, self.looseness, stage, self.threads).reshape(REPLICATES, -1)
        self.evaluations += scores.size
        if target.stages[stage].likelihood:
            return next_temperature(scores, looseness)
        return *next_threshold(scores, looseness), np.zeros(REPLICATES)

    def some_meet(self, stage: int) -> bool:
        """Whether any particle meets this constraint in full."""
        scores = self.moves.target.measure(self.coordinates, self.looseness, stage, self.threads)
        return bool((scores == 0).any())

    def blocked(self, stage: int, some_passed: bool = False) -> BudgetError:
        goal, obstacle = self.moves.target.problem.goal, self.moves.target.stages[stage].obstacle
        if some_passed:
            return StrandedError(
                f"Gibbs found too few {goal} models to go on: in some of its populations, {obstacle}. Loosen "
                "that constraint, make the links that it needs more likely, or use the rejection sampler.",
                self.evaluations,
            )
        return BlockedError(
            f"Gibbs found no {goal} model: {obstacle}, although it searched down to a share of "
            f"{self.rate:.0e} of the prior. There may be none; loosen or drop that constraint, or "
            "check the signs and the priors.",
            self.evaluations,
        )

    def thin(self, particles: int) -> None:
        """Keep at most this many in each replicate."""
        if particles < self.particles:
            kept = (
                np.arange(REPLICATES)[:, None] * self.particles + evenly_spaced(particles, self.particles)
            ).ravel()
            self.coordinates, self._streams = self.coordinates[kept], self._streams[kept]

    def run(
        self,
        sweeps: int,
        records: int,
        on_chunk: Callable[[int], object] = lambda _: None,
        tune: bool = False,
    ) -> Floats:
        """Move every chain. Returns particles × records × coordinates."""
        count, width = self.coordinates.shape
        self._spend(count * sweeps * records * self.moves.least_cost(self.looseness))
        out = np.empty((count, records, width))

        def work(part: slice) -> tuple[Floats, Stream, Floats]:
            particles, streams = self.coordinates[part].copy(), self._streams[part].copy()
            return out[part], streams, self.moves.run(particles, streams, self.looseness, sweeps, out[part])

        parts = chunks(count, self.moves.pace.per_chunk)
        done = resumed_map(
            "sweeps", work, parts, self.threads, lambda part: on_chunk((part.stop - part.start) * records)
        )
        for part, (recorded, streams, _) in zip(parts, done, strict=True):
            # Only a piece that comes from a checkpoint is not in its place already.
            out[part], self._streams[part] = recorded, streams
        counts = np.sum([piece[2] for piece in done], axis=0)
        self.coordinates, self.evaluations = out[:, -1].copy(), self.evaluations + int(counts[0])
        if tune:
            self.moves.tune(counts / (count * sweeps * records))
        return out

    def _spend(self, cost: int) -> None:
        if self.evaluations + cost > self.budget:
            unmet = np.flatnonzero(self.looseness)
            so_far = f", and so far {self.moves.target.stages[unmet[0]].obstacle}" if len(unmet) else ""
            raise BudgetError(
                f"Gibbs would pass its budget of {self.budget:,} evaluations (it has reached a share of "
                f"{self.rate:.0e} of the prior{so_far}). Ask for fewer models, widen the limits, or raise "
                "the budget.",
                self.evaluations,
            )
        self.evaluations += cost

    def mix(self, correlation: float, first_sweeps: int = 1) -> int:
        """Sweep and tune until no quantity is more correlated than this with where it began.

        Returns the sweeps.
        """
        pace, blocks = self.moves.pace, chunks(len(self.coordinates), self.particles)
        before = in_threads(self._standardised, blocks, self.threads)
        # The largest of many sample correlations is above 0 by chance alone.
        wanted, made, gone = max(correlation, 5 / math.sqrt(len(self.coordinates))), 0, 0.0
        while True:
            sweeps, earlier = (made or first_sweeps) if pace.doubling else 1 + made // 5, self.coordinates
            self.run(sweeps, 1, tune=True)
            if sweeps == 1:
                self.unmoved = float((earlier == self.coordinates).all(axis=1).mean())
            products = in_threads(
                lambda k: (before[k] * self._standardised(blocks[k])).mean(axis=0),
                range(REPLICATES),
                self.threads,
            )
            made, last, gone = made + sweeps, gone, 1 - float(np.mean(products, axis=0).max(initial=0))
            if (
                gone >= 1 - wanted
                or made >= pace.most_sweeps
                or (pace.doubling and gone < _LEAST_GAIN * last)
            ):
                return made

    def _standardised(self, block: slice) -> Floats:
        """Within one replicate. A quantity that is constant there counts as uncorrelated."""
        values = self.moves.watched(self.coordinates[block])
        spread = values.std(axis=0)
        return (values - values.mean(axis=0)) / np.where(
            spread > 1e-12 * abs(values).max(axis=0), spread, np.inf
        )
