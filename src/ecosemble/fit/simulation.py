"""Solving one web's dynamics for many parameter vectors, and the paper's tests of what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecosemble.dynamics.integration import new_integrator
from ecosemble.dynamics.models.allometric import allometric_model
from ecosemble.fit.following import follow_each
from ecosemble.fit.outcomes import EXTINCTION_THRESHOLD, FAILED, SOLVED, UNSTEADY
from ecosemble.fit.steady_lanes import lane_work, solve_each
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.threads import chunks

HORIZON = 2000
# The largest coefficient of variation over the last 100 time units, and change of mean since the 100 before.
LARGEST_OSCILLATION = LARGEST_DRIFT = 1e-3
# The relative gap within which two states are the same. A state that passes the tests can be this far off.
SAME_STATE = 0.01

_LAST_TIMES = np.append(0.0, np.arange(HORIZON - 199.0, HORIZON + 1))


@dataclass(frozen=True)
class Disturbance:
    """At this time every consumer's biomass is multiplied by `share`. Data at that time come after it."""

    time: float
    share: float

    def factors(self, web: FoodWeb) -> Floats:
        return np.where(web.is_producer, 1.0, self.share)


class Simulator:
    """Every method takes a row of parameters per model. Each thread needs its own Simulator.

    The paper's thresholds of extinction and drift are absolute, so they are multiplied by `unit`.
    """

    def __init__(self, web: FoodWeb, unit: float = 1.0, tolerance: float = 1e-5) -> None:
        self.web, self._unit = web, unit
        self._model = allometric_model(web)
        self._steady = lane_work(web.size, len(web.links))
        self._integrator = new_integrator(web.size, tolerance, np.inf, 200_000)

    def steady_states(self, parameters: Floats, guess: Floats) -> tuple[Floats, Ints]:
        """The steady states by Newton's method (NaN where there is none), and how each solve ended."""
        states, outcomes = np.empty((len(parameters), self.web.size)), np.full(len(parameters), FAILED)
        models, start, threshold = _plain(parameters), _plain(guess), EXTINCTION_THRESHOLD * self._unit
        for careful in (False, True):
            rows = np.flatnonzero(outcomes != SOLVED)
            solve_each(self._model, self._steady, models, rows, start, careful, threshold, states, outcomes)
        return states, outcomes

    def follow(
        self, parameters: Floats, initial: ArrayLike, times: Floats, go_on: bool = True
    ) -> tuple[Floats, Ints]:
        """Paths (models × times × guilds) from `initial` at the first time; NaN once integration ends."""
        paths = np.full((len(parameters), len(times), self.web.size), np.nan)
        paths[:, 0] = initial
        outcomes, threshold = np.full(len(parameters), SOLVED), EXTINCTION_THRESHOLD * self._unit
        if times[-1] == times[0]:
            return paths[:, np.zeros(len(times), int)], outcomes
        follow_each(
            self._model,
            self._integrator,
            _plain(parameters),
            _plain(times),
            threshold,
            go_on,
            paths,
            outcomes,
        )
        return paths, outcomes

    def predict(
        self,
        parameters: Floats,
        initial: ArrayLike,
        began: float,
        times: Floats,
        disturbances: Sequence[Disturbance],
    ) -> Floats:
        """Paths at `times`, from `initial` at `began` and through the disturbances, which are in order."""
        if not disturbances:
            return self.follow(parameters, initial, np.append(began, times))[0][:, 1:]
        first, *later = disturbances
        early = times < first.time
        before = self.predict(parameters, initial, began, np.append(times[early], first.time), ())
        after = self.predict(
            parameters, before[:, -1] * first.factors(self.web), first.time, times[~early], later
        )
        return np.concatenate([before[:, :-1], after], axis=1)

    def settle(self, parameters: Floats, origin: ArrayLike = 1.0) -> tuple[Floats, Ints]:
        """By full integration: the states at t = 2,000, and the verdict of the paper's tests on each."""
        states, verdicts = np.empty((len(parameters), self.web.size)), np.empty(len(parameters), np.int64)
        for part in chunks(len(parameters), 64):
            paths, outcomes = self.follow(parameters[part], origin, _LAST_TIMES, go_on=False)
            earlier, last = paths[:, 1:101].mean(axis=1), paths[:, 101:].mean(axis=1)
            oscillates = paths[:, 101:].std(axis=1, ddof=1) > LARGEST_OSCILLATION * last
            drifts = np.abs(last - earlier) > LARGEST_DRIFT * self._unit
            outcomes[(outcomes == SOLVED) & (oscillates | drifts).any(axis=1)] = UNSTEADY
            states[part], verdicts[part] = paths[:, -1], outcomes
        return states, verdicts

    def gaps(self, parameters: Floats, states: Floats, origin: ArrayLike = 1.0) -> Floats:
        """The largest relative gap between each state and full integration; infinity if that fails a test."""
        settled, verdicts = self.settle(parameters, origin)
        gaps = np.abs(states / settled - 1).max(axis=1)
        return np.where((verdicts == SOLVED) & np.isfinite(gaps), gaps, np.inf)


def _plain(values: Floats) -> Floats:
    """A contiguous array of floats, so that each kernel is compiled once."""
    return np.require(values, float, ["C", "W"])
