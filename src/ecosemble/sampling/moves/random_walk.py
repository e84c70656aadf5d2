"""The move of SMC-EEM: a Gaussian random walk in the logits of the parameters (Algorithm S2).

A particle holds the odds u / (1 - u) of each parameter's place u in its range. A step in logits is then a
product. The particles of a chunk step side by side, so that their proposals are made, and scored, together.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.elementary import exp
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.normals import NORMALS_AT_ONCE, fill_normals
from ecosemble.numerics.simd import (
    as_doubles,
    element,
    filled,
    load_at,
    load_from,
    product,
    store_at,
    store_from,
    zeros,
)
from ecosemble.numerics.streams import new_lane_streams, uniform
from ecosemble.numerics.threads import chunks, in_threads
from ecosemble.priors.box import Box, is_plain
from ecosemble.priors.draws import decode, decoded
from ecosemble.sampling.scorers import MOST_ROWS, call_scorer
from ecosemble.sampling.target import Target

Singles = NDArray[np.float32]

_SINGLES = 2 * LANES  # in a vector


class Particles(NamedTuple):
    odds: Floats
    coordinates: Floats
    distance: Floats  # the discrepancy


def particles_from_prior(
    target: Target, count: int, rng: np.random.Generator, threads: int | None
) -> Particles:
    odds = np.exp(rng.logistic(size=(count, target.box.low.size)))
    particles = Particles(odds, decoded(target.box, odds / (1 + odds)), np.empty(count))
    score_particles(target, particles, threads)
    return particles


def score_particles(
    target: Target, particles: Particles, threads: int | None, threshold: float = np.inf
) -> None:
    def work(part: slice) -> None:
        rows = particles.coordinates[part]
        with target.scorer() as scorer:
            _score(scorer, rows, np.arange(len(rows)), threshold, particles.distance[part])

    in_threads(work, chunks(len(particles.odds), MOST_ROWS), threads)


class _Chunk(NamedTuple):
    """The scratch arrays of some walkers. A proposal keeps its row until it has been scored."""

    walkers: Ints
    steps_left: Ints
    proposals: Particles  # a distance is NaN while it is awaited, and -1 where there is no proposal
    ready: Ints
    stream: Lanes
    noise: Singles
    factors: Singles  # of the odds, for a walker in each lane
    places: Floats


@dataclass(frozen=True)
class RandomWalk:
    target: Target
    threshold: float
    root: Singles  # of the proposal's covariance: triangular, and padded to whole vectors

    @classmethod
    def fitted_to(cls, odds: Floats, target: Target, threshold: float) -> Self:
        """The paper writes the proposal's covariance as Σ. Its programs scale that by 2.38²/d, as here."""
        covariance = np.atleast_2d(np.cov(np.log(odds), rowvar=False)) * 2.38**2 / odds.shape[1]
        variances, axes = np.linalg.eigh(covariance)
        root = aligned_zeros(len(axes), len(axes) + -len(axes) % _SINGLES, dtype=np.float32)
        root[:, : len(axes)] = np.linalg.qr((axes * np.sqrt(variances.clip(min=0))).T, "r")
        return cls(target, threshold, root)

    def move(
        self, particles: Particles, movers: Ints, steps: int, rng: np.random.Generator, threads: int | None
    ) -> tuple[int, int]:
        """Move these particles in place. Returns how many proposals were accepted, and how many simulated."""
        parts = chunks(len(movers), 1 + len(movers) // (1 + len(movers) // MOST_ROWS))  # All alike.
        tasks = zip(parts, rng.integers(2**63, size=len(parts)), strict=True)
        counts = in_threads(
            lambda task: self._move_chunk(particles, movers[task[0]], steps, task[1]), tasks, threads
        )
        return sum(count[0] for count in counts), sum(count[1] for count in counts)

    def _move_chunk(self, particles: Particles, movers: Ints, steps: int, seed: int) -> tuple[int, int]:
        box, count, (width, padded) = self.target.box, len(movers), self.root.shape
        chunk = _Chunk(
            movers,
            np.full(count, steps),
            Particles(np.empty((count, width)), np.empty((count, width)), np.full(count, -1.0)),
            np.zeros(count, np.int64),
            new_lane_streams(np.random.default_rng(seed)),
            aligned_zeros(LANES * width + -LANES * width % NORMALS_AT_ONCE, dtype=np.float32),
            aligned_zeros(LANES, padded, dtype=np.float32),
            np.zeros(width),
        )
        with self.target.scorer() as scorer:
            return _walk(scorer, box, is_plain(box), self.threshold, self.root, particles, chunk)


@kernel
def _score(scorer: Ints, rows: Floats, numbers: Ints, threshold: float, out: Floats) -> None:
    out[:] = np.nan
    call_scorer(scorer, (rows, numbers, threshold, out))
    for row in range(out.size):
        while math.isnan(out[row]):
            call_scorer(scorer, (rows, numbers[:0], threshold, out))


@kernel
def _walk(
    scorer: Ints, box: Box, plain: bool, threshold: float, root: Singles, particles: Particles, chunk: _Chunk
) -> tuple[int, int]:
    proposals, accepted, simulated = chunk.proposals, 0, 0
    while True:
        ready = awaited = 0
        for row, walker in enumerate(chunk.walkers):
            distance = proposals.distance[row]
            if 0.0 <= distance <= threshold:
                copy_vector(proposals.odds[row], particles.odds[walker])
                copy_vector(proposals.coordinates[row], particles.coordinates[walker])
                particles.distance[walker], accepted = distance, accepted + 1
            if math.isnan(distance):
                awaited += 1
            else:
                chunk.ready[ready], proposals.distance[row] = row, -1.0
                ready += chunk.steps_left[row] > 0
        if ready + awaited == 0:
            return accepted, simulated
        # The cheap test comes first: a step is scored only if the prior lets it through.
        passed = 0
        for first in range(0, ready, LANES):
            _draw_factors(root, chunk)
            chances = uniform(chunk.stream)
            for lane, row in enumerate(chunk.ready[first : min(first + LANES, ready)]):
                odds = particles.odds[chunk.walkers[row]]
                chunk.steps_left[row] -= 1
                if element(chances, lane) < _prior_ratio(odds, chunk.factors, lane):
                    _propose(box, plain, odds, chunk, lane, row)
                    chunk.ready[passed], passed = row, passed + 1
        call_scorer(scorer, (proposals.coordinates, chunk.ready[:passed], threshold, proposals.distance))
        simulated += passed


@inline_kernel
def _draw_factors(root: Singles, chunk: _Chunk) -> None:
    """The exponentials of normal draws times the root, for four walkers at a time."""
    width, noise = len(root), chunk.noise
    fill_normals(chunk.stream, noise)
    for column in range(0, width, _SINGLES):
        for first in range(0, LANES, 4):
            a = b = c = d = filled(load_at(root, 0, 0, _SINGLES), 0.0)
            for k in range(min(column + _SINGLES, width)):
                row, at = load_at(root, k, column, _SINGLES), LANES * k + first
                a, b = a + row * noise[np.uint64(at)], b + row * noise[np.uint64(at + 1)]
                c, d = c + row * noise[np.uint64(at + 2)], d + row * noise[np.uint64(at + 3)]
            store_at(chunk.factors, first, column, exp(a))
            store_at(chunk.factors, first + 1, column, exp(b))
            store_at(chunk.factors, first + 2, column, exp(c))
            store_at(chunk.factors, first + 3, column, exp(d))


@inline_kernel
def _prior_ratio(odds: Floats, factors: Singles, lane: int) -> float:
    """A uniform parameter's logit has the density odds / (1 + odds)². The padding adds factors of 1."""
    ratios = zeros(LANES) + 1.0
    for k in range(0, odds.size, LANES):
        before, factor = load_from(odds, k, odds.size, LANES), as_doubles(load_at(factors, lane, k, LANES))
        shrunk = (1.0 + before) / (1.0 + before * factor)
        ratios *= factor * shrunk * shrunk
    return product(ratios)


@inline_kernel
def _propose(box: Box, plain: bool, odds: Floats, chunk: _Chunk, lane: int, row: int) -> None:
    proposals, width = chunk.proposals, odds.size
    for k in range(0, width, LANES):
        moved = load_from(odds, k, width, LANES) * as_doubles(load_at(chunk.factors, lane, k, LANES))
        low, high, places = (
            load_from(box.low, k, width, LANES),
            load_from(box.high, k, width, LANES),
            moved / (1.0 + moved),
        )
        store_from(proposals.odds[row], k, width, moved)
        store_from(
            proposals.coordinates[row] if plain else chunk.places,
            k,
            width,
            low + (high - low) * places if plain else places,
        )
    if not plain:
        decode(box, chunk.places, proposals.coordinates[row])
    proposals.distance[row] = np.nan
