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
        """Released before anything else is done to them. One that is removed and put back is no newcomer."""
        return self._first([step.released > 0 for step in self.steps]) < self._first(
            [step.managed & (step.released == 0) for step in self.steps]
        )

    @property
    def small_press(self) -> bool:
        """Whether it is only presses with a direction, from today and for good."""
        return all(
            step.at == 0 and step.until == np.inf and (step.managed == (step.pressed != 0)).all()
            for step in self.steps
        ) and not any(step.sudden for step in self.steps)

    def _first(self, marks: list[Bools]) -> Floats:
        return np.where(marks, [[step.at] for step in self.steps], np.inf).min(axis=0)

    def roles(self, horizon: float) -> list[str]:
        """What the action itself makes of each species at the horizon."""
        schedule = schedule_of(self.steps, horizon)
        rows = np.arange(1, len(schedule.at) + 1)[:, None]
        emptied = (rows * ((schedule.factors == 0) | (schedule.shares == 0))).max(axis=0)
        roles = {
            "eradicated": emptied > (rows * (schedule.released > 0)).max(axis=0),
            "held": schedule.shares[-1] >= 0,
            "introduced": self.introduced,
            "acted on": self.managed,
        }
        return [str(role) for role in np.select(list(roles.values()), list(roles), "")]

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
