"""One run of waste-free tempered SMC (Dau & Chopin 2022), with Hamiltonian moves.

Each stage raises the likelihood's power β until the effective sample size falls to 40%, resamples a few
particles, and grows each into a chain. Every state of every chain is a particle of the next stage.
"""

import math

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.fit.chains import Move
from ecosemble.fit.circuits import draw_circuits
from ecosemble.fit.outcomes import named_counts
from ecosemble.fit.target import Target, Walker
from ecosemble.numerics.kernels import Floats

_KEPT_SHARE = 0.4
_ACCEPTANCE = 0.7
_TRAJECTORY, _MOST_LEAPS = 2.0, 12
_REROUTINGS = 3
# The weight of the last stage's covariance in the next one's.
_MEMORY = 0.3
_MOST_PRIOR_DRAWS, _MOST_STAGES = 200_000, 300


class Run:
    def __init__(self, target: Target, chains: int, rng: np.random.Generator) -> None:
        self.walker, self._rng = Walker(target, rng), rng
        self.beta, self.stages, self.log_evidence = 0.0, 0, 0.0
        self._size, self._chains = self.walker.size, chains
        self._length = max(6, self._size // 12)
        self._covariance, self._step = np.eye(self._size), 0.4
        self._particles = self._ends = np.empty(0)
        self._final_move: Move | None = None
        self.states: list[Floats] = []  # each is the chains' ends, once tempered
        self._circuits = draw_circuits(target.web, target.data.typical, rng)
        lowest, highest = target.bounds.half_saturation
        self._reroutings = _REROUTINGS if lowest < highest else 0

    @property
    def tempered(self) -> bool:
        return self._final_move is not None

    def temper_a_stage(self) -> None:
        """One stage of the way from the prior to the posterior."""
        if self.stages == 0:
            self._particles = self._grow(self._from_prior(), self._length)
        if self.stages == _MOST_STAGES:
            raise SamplingError(
                f"After {self.stages} stages the likelihood's power is only {self.beta:.2g}, so the "
                "model cannot come near the data. Check the units of time and biomass, and the ranges."
            )
        particles = self._particles
        beta, weights = _next_power(self.beta, particles[:, -1])
        self.log_evidence += np.logaddexp.reduce((beta - self.beta) * particles[:, -1]) - math.log(
            len(weights)
        )
        self.beta = beta
        self._learn_shape(particles, weights)
        ladder = (self._rng.random() + np.arange(self._chains)) / self._chains
        parents = np.searchsorted(np.cumsum(weights)[:-1], ladder)
        self._particles = particles = self._grow(particles[parents], self._length)
        self.stages += 1
        if self.beta >= 1:
            self._learn_shape(particles, np.full(len(particles), 1 / len(particles)))
            self._grow(self._ends, self._length)
            self._final_move = self._move()

    def extend(self, steps: int) -> None:
        """Add to `states` after this many steps of each chain, at β = 1 and with the tuning over."""
        assert self._final_move is not None
        self._ends = self.walker.chains(self._ends, steps + 1, self._final_move)[0][:, -1].copy()
        self.states.append(self._ends)

    def _from_prior(self) -> Floats:
        """Draw the first particles. If few draws have a solution, several chains start from the same one."""
        found: list[Floats] = []
        drawn = 0
        while sum(map(len, found)) < self._chains and drawn < _MOST_PRIOR_DRAWS:
            count = min(max(drawn, self._chains), 2000)
            particles = self.walker.particles(self._rng.standard_normal((count, self._size)))
            found.append(particles[np.isfinite(particles).all(axis=1)])
            drawn += count
        solved = np.concatenate(found)
        if not len(solved):
            raise SamplingError(
                f"None of {drawn:,} models drawn from the prior keeps every guild alive and steady "
                f"({named_counts(self.walker.tally)}). Check the links, and the ranges of B0 and K."
            )
        return solved[np.arange(self._chains) % len(solved)]

    def _move(self) -> Move:
        leaps = min(math.ceil(_TRAJECTORY / self._step), _MOST_LEAPS)
        return Move(
            self.beta, _power(self._covariance, 0.5), self._step, leaps, self._circuits, self._reroutings
        )

    def _grow(self, starts: Floats, length: int) -> Floats:
        """The step is tuned between groups of chains, and never within a chain."""
        groups = []
        for group in np.array_split(starts, min(4, len(starts))):
            chains, acceptance = self.walker.chains(group, length, self._move())
            self._step = min(self._step * math.exp(acceptance - _ACCEPTANCE), 1.0)
            groups.append(chains)
        grown = np.concatenate(groups)
        self._ends = grown[:, -1]
        return grown.reshape(-1, grown.shape[2])

    def _learn_shape(self, particles: Floats, weights: Floats) -> None:
        """Solve Σ·cov(gradients)·Σ = cov(positions). For a Gaussian this is exact from very few draws."""
        positions = particles[:, : self._size]
        gradients = self.beta * particles[:, self._size : 2 * self._size] - positions
        spread, curvature = (
            (1 - _MEMORY) * np.cov(values.T, aweights=weights, ddof=0) + _MEMORY * earlier
            for values, earlier in [(positions, self._covariance), (gradients, _power(self._covariance, -1))]
        )
        half = _power(spread, 0.5)
        self._covariance = half @ _power(half @ curvature @ half, -0.5) @ half


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values.clip(min=1e-14 * values[-1]) ** exponent) @ vectors.T


def _next_power(beta: float, log_likelihoods: Floats) -> tuple[float, Floats]:
    """The next β, and the particles' weights there."""

    def weights(rise: float) -> Floats:
        unscaled = np.exp(rise * (log_likelihoods - log_likelihoods.max()))
        return unscaled / unscaled.sum()

    def keeps_enough(rise: float) -> bool:
        return 1 / (weights(rise) ** 2).sum() >= _KEPT_SHARE * len(log_likelihoods)

    low, high = 1e-30, 1 - beta
    if keeps_enough(high):
        return 1.0, weights(high)
    for _ in range(20):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if keeps_enough(middle) else (low, middle)
    return beta + low, weights(low)
