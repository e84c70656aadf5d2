"""What the population driver needs of a family of moves."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import Stream
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.target import Target

WIDEST_WINDOW = 8.0


class Pace(NamedTuple):
    """How the driver should use these moves. The defaults suit small moves, each with a dear test."""

    particles: tuple[int, int] = (32, 125)  # the fewest and the most in a replicate
    per_chunk: int = 64
    # How correlated a quantity may stay with its value before the moves: at a level, and before recording.
    level_correlation: float = 0.5
    final_correlation: float = 0.2
    records_per_mixing_time: int = 32
    most_sweeps: int = 100  # at one level
    # Cheap sweeps are run in doubling numbers, from half of the last level's, and for as long as that helps.
    doubling: bool = False


class Moves(ABC):
    """Each move leaves the prior within a level invariant.

    `tuning` is all that changes, and can be pickled.
    """

    # In evaluations of rejection: to start, and for each effective model. `auto` chooses by these.
    start_cost: ClassVar[float] = 0.0
    cost_per_model: ClassVar[float] = 1000.0

    tuning: dict[str, Any]

    def __init__(self, target: Target) -> None:
        self.target = target

    @staticmethod
    @abstractmethod
    def valid_for(problem: Problem) -> bool: ...

    @staticmethod
    def default_budget(size: int) -> int:
        return 10**9

    @property
    def pace(self) -> Pace:
        return Pace()

    @abstractmethod
    def least_cost(self, looseness: Floats) -> int:
        """The evaluations in a sweep of one particle."""

    @abstractmethod
    def run(self, particles: Floats, streams: Stream, looseness: Floats, sweeps: int, out: Floats) -> Floats:
        """Record each particle after each of `out.shape[1]` runs of `sweeps`.

        Returns counts that add up over the particles. The first is of evaluations beyond the least.
        """

    @abstractmethod
    def tune(self, counts: Floats) -> None:
        """From those counts, per sweep of one particle."""

    def at_new_level(self, looseness: Floats) -> None:  # noqa: B027
        """The moves, and their pace, may change here."""

    def watched(self, particles: Floats) -> Floats:
        """The quantities that must forget where they began."""
        return particles

    def settings(self) -> dict[str, float]:
        """For the ensemble's record."""
        return {}


class WindowedMoves(Moves):
    """Each move has a window, which is tuned by its acceptance.

    The counts after the first are of acceptances.
    """

    _WANTED_ACCEPTANCE = 0.4

    def least_cost(self, looseness: Floats) -> int:
        return len(self.tuning["windows"]) + 1

    def tune(self, counts: Floats) -> None:
        wider = np.exp(3 * (counts[1:] - self._WANTED_ACCEPTANCE))
        self.tuning["windows"] = np.minimum(self.tuning["windows"] * wider, WIDEST_WINDOW)
