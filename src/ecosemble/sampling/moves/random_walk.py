"""The move of SMC-EEM: a Gaussian random walk in the logits of the parameters (Algorithm S2).

A particle holds the odds u / (1 - u) of each parameter's place u in its range. A step in logits is then a
product, so NumPy can make the exponentials in bulk and the kernel needs none.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.normals import fill_normals
from ecosemble.numerics.streams import Stream, new_streams, uniform
from ecosemble.numerics.threads import chunks, in_threads
from ecosemble.priors.box import Box, is_plain
from ecosemble.priors.draws import decode, decoded
from ecosemble.sampling.judge import Judge, discrepancy
from ecosemble.sampling.target import Target

_PARTICLES_PER_CHUNK = 128
_NUMBERS_PER_BATCH = 2**16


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
    target.in_chunks(
        lambda bench, part: _score(
            bench.judge, particles.coordinates[part], threshold, particles.distance[part]
        ),
        len(particles.odds),
        threads,
    )


@dataclass(frozen=True)
class RandomWalk:
    target: Target
    threshold: float
    root: NDArray[np.float32]  # of the proposal's covariance

    @classmethod
    def fitted_to(cls, odds: Floats, target: Target, threshold: float) -> Self:
        """The paper writes the proposal's covariance as Σ. Its programs scale that by 2.38²/d, as here."""
        covariance = np.atleast_2d(np.cov(np.log(odds), rowvar=False)) * 2.38**2 / odds.shape[1]
        variances, axes = np.linalg.eigh(covariance)
        return cls(target, threshold, (axes * np.sqrt(variances.clip(min=0))).T.astype(np.float32, order="C"))

    def move(
        self, particles: Particles, movers: Ints, steps: int, rng: np.random.Generator, threads: int | None
    ) -> tuple[int, int]:
        """Move these particles in place. Returns how many proposals were accepted, and how many simulated."""
        parts = chunks(len(movers), _PARTICLES_PER_CHUNK)
        tasks = zip(parts, rng.integers(2**63, size=len(parts)), strict=True)
        counts = in_threads(
            lambda task: self._move_chunk(particles, movers[task[0]], steps, task[1]), tasks, threads
        )
        return sum(count[0] for count in counts), sum(count[1] for count in counts)

    def _move_chunk(self, particles: Particles, movers: Ints, steps: int, seed: int) -> tuple[int, int]:
        stream, spare = new_streams(np.random.default_rng(seed), 2)
        box, width = self.target.box, len(self.root)
        proposal, plain, accepted, simulated = np.empty((3, width)), is_plain(box), 0, 0
        with self.target.bench() as bench:
            for batch in chunks(steps * len(movers), max(_NUMBERS_PER_BATCH // width, 1)):
                noise = np.empty((batch.stop - batch.start, width), np.float32)
                fill_normals(stream, spare, noise.ravel())
                factors = noise @ self.root
                np.exp(factors, out=factors)
                walkers = movers[np.arange(batch.start, batch.stop) // steps]
                moved, judged = _walk(
                    bench.judge, box, plain, self.threshold, particles, walkers, factors, stream, proposal
                )
                accepted, simulated = accepted + moved, simulated + judged
        return accepted, simulated


@kernel
def _score(judge: Judge, coordinates: Floats, threshold: float, out: Floats) -> None:
    for i in range(len(coordinates)):
        out[i] = discrepancy(judge, coordinates[i], threshold)


@kernel
def _walk(
    judge: Judge,
    box: Box,
    plain: bool,
    threshold: float,
    particles: Particles,
    walkers: Ints,
    factors: NDArray[np.float32],
    stream: Stream,
    proposal: Floats,
) -> tuple[int, int]:
    odds, places, coordinates = proposal[0], proposal[1], proposal[2]
    accepted = simulated = 0
    for step, walker in enumerate(walkers):
        # The cheap test comes first: the judge is asked only if the prior lets the step through.
        if uniform(stream) < _prior_ratio(particles.odds[walker], factors[step], odds, places):
            for k in range(odds.size):
                places[k] = odds[k] / (1.0 + odds[k])
                coordinates[k] = box.low[k] + (box.high[k] - box.low[k]) * places[k]
            if not plain:
                decode(box, places, coordinates)
            simulated += 1
            distance = discrepancy(judge, coordinates, threshold)
            if distance <= threshold:
                copy_vector(odds, particles.odds[walker])
                copy_vector(coordinates, particles.coordinates[walker])
                particles.distance[walker] = distance
                accepted += 1
    return accepted, simulated


@inline_kernel
def _prior_ratio(odds: Floats, factors: NDArray[np.float32], moved: Floats, ratios: Floats) -> float:
    """A uniform parameter's logit has the density odds / (1 + odds)². Fills `moved` with the new odds."""
    for k in range(odds.size):
        moved[k] = odds[k] * factors[k]
        ratios[k] = factors[k] * ((1.0 + odds[k]) / (1.0 + moved[k])) ** 2
    product = 1.0
    for ratio in ratios:
        product *= ratio
    return product
