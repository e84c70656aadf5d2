"""An action: its steps in time, and the schedule that they make."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecosemble.dynamics.schedule import Schedule
from ecosemble.events.kind import Step
from ecosemble.numerics.kernels import Bools, Floats


@dataclass(frozen=True)
class Action:
    """The masks have an entry per species."""

    name: str
    words: str
    steps: tuple[Step, ...]

    @property
    def managed(self) -> Bools:
        return np.any([step.managed for step in self.steps], axis=0)

    @property
    def held(self) -> Bools:
        return np.any([step.held for step in self.steps], axis=0)

    @property
    def removed(self) -> Bools:
        return np.any([(step.factors == 0) | (step.shares == 0) for step in self.steps], axis=0)

    @property
    def introduced(self) -> Bools:
        return np.any([step.released > 0 for step in self.steps], axis=0)

    def released_by(self, horizon: float) -> Floats:
        return schedule_of(self.steps, horizon).released.sum(axis=0)


def schedule_of(steps: Sequence[Step], horizon: float, gone_below: Floats | None = None) -> Schedule:
    """Up to the horizon. Where steps overlap, factors multiply, and releases and death rates add up."""
    repeats = [moments_of(step, horizon) for step in steps]
    at = np.unique(np.concatenate([[0.0], *repeats, [step.until for step in steps if step.until < horizon]]))
    shape = (len(at), len(steps[0].factors))
    floor = np.zeros(shape[1]) if gone_below is None else gone_below
    schedule = Schedule(at, np.ones(shape), np.zeros(shape), np.full(shape, np.nan), np.zeros(shape), floor)
    for step, moments in zip(steps, repeats, strict=True):
        once, lasting = np.searchsorted(at, moments), (step.at <= at) & (at < step.until)
        schedule.factors[once] *= step.factors
        schedule.released[once] += step.released
        schedule.mortality[lasting] += step.mortality
        schedule.shares[np.ix_(lasting, step.held)] = step.shares[step.held]
    return schedule


def moments_of(step: Step, horizon: float) -> Floats:
    """A repeat may fall on `until`. One on the horizon could have no effect yet, and is left out."""
    count = int((min(step.until, horizon) - step.at) / step.every + 1e-9) + 1 if step.every else 1
    moments = step.at + step.every * np.arange(count, dtype=np.float64)
    return moments[moments < horizon * (1 - 1e-12)]
