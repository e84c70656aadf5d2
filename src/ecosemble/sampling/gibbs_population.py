"""Independent populations of Gibbs chains, moved side by side, and how long they are moved for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator, new_streams
from ecosemble.numerics.threads import chunks, in_threads, resumed_map
from ecosemble.sampling.moves.rows import draw_starts, lines_of, new_chain, run_chains, score_levels
from ecosemble.sampling.moves.slices import new_slicer, run_slices
from ecosemble.sampling.target import even_copies, evenly_spaced

_PARTICLES_PER_CHUNK = 50
_PARTICLES_PER_BRIEF_CHUNK = 125
_SWEEPS_OF_A_BRIEF_RUN = 8
_MOST_TRIES_FOR_A_START = 10_000
_MOST_SWEEPS = 1024
# Where the set has separate parts, correlation stops falling. Doubling the sweeps must then gain this much.
_LEAST_GAIN = 1.05


class Populations:
    """Each replicate is a block of rows, with a level of its own: a slack and a shift."""

    def __init__(
        self,
        target: Coexistence,
        replicates: int,
        particles: int,
        seed: int,
        threads: int | None,
        budget: int,
    ) -> None:
        self.attach(target, threads)
        self.budget = budget
        self.rng = generator(seed, "gibbs")
        self.blocks = chunks(replicates * particles, particles)
        count, species = replicates * particles, target.network.size
        self.parameters = np.zeros((count, target.prior.low.size))
        self.abundance = np.zeros((count, species))
        self.levels = np.full((count, 2), np.inf)
        self.scores = np.zeros(count)
        self.rows_per_test = species
        self.slicing = False
        self._streams = new_streams(self.rng, count)
        self._chunks = chunks(count, _PARTICLES_PER_CHUNK)
        self.rates = self._start()
        self.relative_variances = (1 - self.rates) / particles

    def attach(self, target: Coexistence, threads: int | None) -> None:
        """Give the populations what a checkpoint leaves out."""
        self.target, self.threads, self._lines = target, threads, lines_of(target)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"target": None, "threads": None, "_lines": None}

    def _start(self) -> Floats:
        """Draw the particles, and return each replicate's estimate of P(det(-A) > 0)."""
        tries = np.zeros(len(self.scores), np.int64)

        def draw(part: slice) -> None:
            chain = new_chain(self.target, self._lines)
            particles, streams = self.parameters[part], self._streams[part]
            draw_starts(chain, particles, streams, _MOST_TRIES_FOR_A_START, tries[part], self.scores[part])

        in_threads(draw, self._chunks, self.threads)
        self.evaluations = int(tries.sum())
        if tries.max() > _MOST_TRIES_FOR_A_START:
            raise BudgetError(
                f"Gibbs found no {self.target.goal} model: stability needs det(-A) > 0, and "
                f"{tries.max() - 1:,} draws in a row failed that. Look for a loop of mutual help or harm "
                "that no self-limitation holds.",
                self.evaluations,
            )
        self.abundance = self.target.outcomes(self.parameters, self.threads)
        return np.array([(len(tries[block]) - 1) / (tries[block].sum() - 1) for block in self.blocks])

    def resample(self, block: slice, survivors: np.ndarray) -> None:
        parents = block.start + even_copies(survivors, block.stop - block.start, self.rng)
        self.parameters[block], self.abundance[block] = self.parameters[parents], self.abundance[parents]

    def begin_slicing(self, particles: int) -> None:
        """Turn to the moves of gibbs_slices.py, with at most this many particles in each replicate."""
        replicates, old = len(self.blocks), len(self.scores) // len(self.blocks)
        new = min(particles, old)
        kept = (np.arange(replicates)[:, None] * old + evenly_spaced(new, old)).ravel()
        self.parameters, self.abundance = self.parameters[kept], self.abundance[kept]
        self.levels, self.scores, self._streams = self.levels[kept], self.scores[kept], self._streams[kept]
        self.blocks, self._chunks = chunks(len(kept), new), chunks(len(kept), _PARTICLES_PER_CHUNK // 5)
        self.slicing = True

    def rescore(self) -> None:
        in_threads(
            lambda part: score_levels(
                self.target.judge(), self.parameters[part], self.levels[part], self.scores[part]
            ),
            chunks(len(self.scores), _PARTICLES_PER_BRIEF_CHUNK),
            self.threads,
        )

    def run(
        self, sweeps: int, records: int = 1, on_chunk: Callable[[int], object] = lambda _: None
    ) -> Floats:
        """Move every chain, and return particles × records × (parameters, then n)."""
        count, species = self.abundance.shape
        testing = np.isfinite(self.levels[:, 1]).sum()
        cost = sweeps * records * int(count + testing * (math.ceil(species / self.rows_per_test) - 1))
        if self.slicing:
            # At least this many. The true number is added afterwards.
            cost = sweeps * records * self.parameters.size
        if self.evaluations + cost > self.budget:
            raise BudgetError(
                f"Gibbs would pass its budget of {self.budget:,} evaluations (it has reached a share of "
                f"{self.rates.mean():.0e} of the prior). Ask for fewer models, or raise the budget.",
                self.evaluations,
            )
        out = np.empty((count, records, self.parameters.shape[1] + species))

        changed = self.parameters, self._streams, out

        def work(part: slice) -> tuple[int, int, list[np.ndarray]]:
            chain, state = (
                new_chain(self.target, self._lines),
                (self.parameters[part], self._streams[part], self.levels[part]),
            )
            if self.slicing:
                slicer = new_slicer(species, self.parameters.shape[1])
                made, passed = run_slices(chain, slicer, *state, sweeps, out[part]), 0
            else:
                made, passed = run_chains(chain, *state, sweeps, self.rows_per_test, out[part])
            return made, passed, [array[part] for array in changed]

        # Handing out a chunk holds the GIL, so short runs get larger ones. Each particle has its own stream.
        brief = not self.slicing and sweeps * records < _SWEEPS_OF_A_BRIEF_RUN
        parts = chunks(count, _PARTICLES_PER_BRIEF_CHUNK) if brief else self._chunks
        done = resumed_map(
            "sweeps", work, parts, self.threads, lambda part: on_chunk((part.stop - part.start) * records)
        )
        tests = passes = 0
        for part, (made, passed, pieces) in zip(parts, done, strict=True):
            tests, passes = tests + made, passes + passed
            # Only a piece that comes from a checkpoint is not in its place already.
            for array, piece in zip(changed, pieces, strict=True):
                array[part] = piece
        self.abundance = out[:, -1, -species:].copy()
        self.evaluations += tests if self.slicing else cost
        self._pass_rate = (passes + 1) / (tests + 2) if tests and not self.slicing else None
        return out

    def mix(self, first_sweeps: int, correlation: float) -> int:
        """Double the sweeps until no quantity is more correlated than this with where it began.

        Returns the sweeps made.
        """
        before = in_threads(self._standardised, self.blocks, self.threads)
        made, gone = 0, 0.0
        while True:
            sweeps = made or first_sweeps
            self.run(sweeps)
            self._retune()
            made += sweeps
            earlier, gone = gone, 1 - self._largest_correlation(before)
            if gone >= 1 - correlation or gone < _LEAST_GAIN * earlier or made >= _MOST_SWEEPS:
                return made

    def _largest_correlation(self, before: list[Floats]) -> float:
        def of_replicate(number: int) -> Floats:
            return (before[number] * self._standardised(self.blocks[number])).mean(axis=0)

        return float(np.mean(in_threads(of_replicate, range(len(before)), self.threads), axis=0).max())

    def _standardised(self, block: slice) -> Floats:
        """Within one replicate, since replicates at different levels differ for that reason alone."""
        values = np.hstack([self.parameters[block], np.arcsinh(self.abundance[block])])
        spread = values.std(axis=0)
        values -= values.mean(axis=0)
        return values / np.where(spread > 1e-12 * abs(values).max(), spread, np.inf)

    def _retune(self) -> None:
        """Choose the rows per test that keep the most row moves per unit of work."""
        if self._pass_rate is None:
            return
        species = self.abundance.shape[1]
        tests = math.ceil(species / self.rows_per_test)
        # Doubled, because failures fall on the particles near the boundary, which most need to move.
        hazard_per_sweep = -2 * math.log(self._pass_rate) * tests
        choices = np.arange(1, species + 1)
        # A test costs about as much as a sweep's row moves.
        best = choices[np.argmax(np.exp(-hazard_per_sweep / choices) / (1 + choices))]
        self.rows_per_test = math.ceil(species / best)
