"""The two published losses, each for a whole generation of candidates at once.

Both take the data to lie at a steady state, and are infinite where the model has none.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.fit.outcomes import OUTCOMES, REFUTED, SOLVED
from ecosemble.fit.simulation import SAME_STATE, Simulator
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats, Ints

INITIAL_HALF_SATURATION = 0.5
_LEAST_NOISE = 1e-10
_LOG_TWO_PI = np.log(2 * np.pi)


def initial_parameters(web: FoodWeb, bounds: Bounds) -> Floats:
    """Where the published fits start, which is also the centre of the paper's prior."""
    parameters = np.mean(bounds.ends(web), axis=0)
    parameters[: len(web.links)] = INITIAL_HALF_SATURATION
    return parameters


class Generation(NamedTuple):
    losses: Floats
    leader: int  # the best candidate that passes the checks, or -1
    gap: float  # between its state by the shortcut and by integration, or 0 if it was not integrated
    refuted: bool  # whether integration rejected a better candidate


class Loss(ABC):
    start: Floats
    first_step: float  # CMA-ES's σ at the start of each call
    resolution: float  # a smaller gain is not worth more generations
    block: int  # the generations over which that gain is measured

    def __init__(self, web: FoodWeb, data: Observations, bounds: Bounds) -> None:
        self.simulator, self.tally = Simulator(web), np.zeros(len(OUTCOMES), np.int64)
        self._initial, self._unknown = initial_parameters(web, bounds), bounds.unknown(web)
        self._low, self._high = (end[self._unknown] for end in bounds.ends(web))
        self._count, self._mean = len(data.times), data.biomass.mean(axis=0)
        self._scatter = self._count * data.biomass.var(axis=0)
        self._guess = data.typical

    @abstractmethod
    def estimates(self, candidates: Floats) -> Floats:
        """The model parameters that would be reported for each candidate."""

    @abstractmethod
    def losses(self, candidates: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Each candidate's loss by the shortcut (NaN where it has no steady state), and its outcome."""

    def generation(self, candidates: Floats, rng: np.random.Generator, confirm: bool = True) -> Generation:
        """The best candidates are rejected until the estimate of one has a steady state.

        With `confirm`, full integration must also reach that state.
        """
        losses, outcomes = self.losses(candidates, rng)
        losses[outcomes != SOLVED] = np.inf
        leader, gap, refuted = -1, np.inf, False
        for index in np.argsort(losses)[: np.isfinite(losses).sum()]:
            state, gap = self.checked_state(candidates[index], confirm)
            if gap <= SAME_STATE:
                leader, self._guess = int(index), state
                break
            losses[index], outcomes[index] = np.inf, REFUTED
            refuted |= bool(np.isfinite(state).all())
        self.tally += np.bincount(outcomes, minlength=len(OUTCOMES))
        return Generation(losses, leader, gap, refuted)

    def checked_state(self, candidate: Floats, confirm: bool) -> tuple[Floats, float]:
        """The steady state of its estimate by the shortcut, and the gap to full integration."""
        estimate = self.estimates(candidate[None])
        states, outcomes = self.simulator.steady_states(estimate, self._guess)
        if outcomes[0] != SOLVED:
            return states[0], np.inf
        return states[0], self.simulator.gaps(estimate, states)[0] if confirm else 0.0

    def _completed(self, unknowns: Floats) -> Floats:
        parameters = np.tile(self._initial, (len(unknowns), 1))
        parameters[:, self._unknown] = unknowns[:, : len(self._unknown)]
        return parameters

    def _squares(self, parameters: Floats) -> tuple[Floats, Ints]:
        """Each guild's sum of squared residuals."""
        states, outcomes = self.simulator.steady_states(parameters, self._guess)
        return self._scatter + self._count * (states - self._mean) ** 2, outcomes


class LeastSquares(Loss):
    """Equation 11. A candidate is the parameters as shares of their ranges, mirrored into 0 to 1."""

    first_step, block = 0.2, 50

    def __init__(self, web: FoodWeb, data: Observations, bounds: Bounds) -> None:
        super().__init__(web, data, bounds)
        self.start = (self._initial[self._unknown] - self._low) / (self._high - self._low)
        self.resolution = 1e-4 * self._scatter.sum()

    def estimates(self, candidates: Floats) -> Floats:
        return self._completed(self._high - (self._high - self._low) * np.abs(candidates % 2 - 1))

    def losses(self, candidates: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        squares, outcomes = self._squares(self.estimates(candidates))
        return squares.sum(axis=1), outcomes


class BayesByBackprop(Loss):
    """Equations 8 to 10, with one random draw per evaluation. A candidate is μ and then ρ.

    Without `fit_noise`, each guild's noise stays at the standard deviation of its data.
    """

    first_step, resolution = 0.5, 0.5
    block = 100  # Over 50 generations, the noise of this loss can hide a steady fall.

    def __init__(self, web: FoodWeb, data: Observations, bounds: Bounds, fit_noise: bool) -> None:
        super().__init__(web, data, bounds)
        self._fit_noise, self._noise = fit_noise, data.biomass.std(axis=0, ddof=1)
        centre = self._initial[self._unknown]
        if fit_noise:
            fifths = np.sort(data.biomass, axis=0)[[4, -5]]
            spreads = np.sqrt(self._noise**2 + (fifths - self._mean) ** 2 * self._count / (self._count - 1))
            self._low = np.append(self._low, np.full(web.size, _LEAST_NOISE))
            self._high = np.append(self._high, spreads.max(axis=0))
            centre = np.append(centre, self._noise)
        self._prior_mean = np.log((centre - self._low) / (self._high - centre))
        self.start = np.append(self._prior_mean, np.full(len(centre), np.log(np.e - 1)))

    def estimates(self, candidates: Floats) -> Floats:
        return self._completed(self._bounded(candidates[:, : len(self._low)]))

    def draws(self, candidates: Floats, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """One draw from each candidate's distribution: the parameters, the noise, and log V - log P."""
        mean, rho = np.hsplit(candidates, 2)
        # This is logaddexp(0, rho), which NumPy does not vectorise.
        spread, normal = np.maximum(rho, 0) + np.log1p(np.exp(-np.abs(rho))), rng.standard_normal(mean.shape)
        point = mean + spread * normal
        log_ratio = (0.5 * ((point - self._prior_mean) ** 2 - normal**2) - np.log(spread)).sum(axis=1)
        values = self._bounded(point)
        noise = values[:, len(self._unknown) :] if self._fit_noise else np.tile(self._noise, (len(mean), 1))
        return self._completed(values), noise, log_ratio

    def losses(self, candidates: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        parameters, noise, log_ratio = self.draws(candidates, rng)
        squares, outcomes = self._squares(parameters)
        misfit = self._count * (np.log(noise) + 0.5 * _LOG_TWO_PI) + 0.5 * squares / noise**2
        return log_ratio + misfit.sum(axis=1), outcomes

    def noise_estimates(self, candidate: Floats) -> Floats:
        """Each guild's noise sd at the start, and then as this candidate has it. For fitted noise."""
        return np.array([self._noise, self._bounded(candidate[: len(self._low)])[len(self._unknown) :]])

    def residuals(self, points: Floats) -> Floats:
        """Of the guilds' means and then the prior, in sds. For known noise; NaN without a steady state."""
        states, _ = self.simulator.steady_states(self.estimates(points), self._guess)
        misfit = (states - self._mean) * np.sqrt(self._count) / self._noise
        return np.hstack([misfit, points - self._prior_mean])

    def _bounded(self, points: Floats) -> Floats:
        return self._low + (self._high - self._low) * 0.5 * (1 + np.tanh(0.5 * points))
