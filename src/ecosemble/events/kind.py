"""A kind of event, and the step of an action that it writes into."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass
class Step:
    """What is done at one time. Each array has an entry per species."""

    factors: NDArray[np.float64]  # multiply the populations, once
    released: NDArray[np.float64]  # are added to them, once
    shares: NDArray[np.float64]  # they are held at this share of today's; NaN if they are free
    mortality: NDArray[np.float64]  # is taken from their per-capita rates
    pressed: NDArray[np.float64]  # 1 or -1 where that mortality is a press that has only a direction
    at: float = 0.0
    until: float = math.inf  # when the holding, the mortality and the repeats end
    every: float = 0.0  # the time between repeats, if there are any

    @classmethod
    def nothing(cls, species: int) -> Self:
        zeros = [np.zeros(species) for _ in range(3)]
        return cls(np.ones(species), zeros[0], np.full(species, np.nan), zeros[1], zeros[2])

    @property
    def held(self) -> NDArray[np.bool_]:
        return self.shares >= 0

    @property
    def sudden(self) -> bool:
        """Whether it does something at one moment, which can be repeated."""
        return bool((self.factors != 1).any() or self.released.any())

    @property
    def lasting(self) -> bool:
        return bool(self.held.any() or self.mortality.any())

    @property
    def managed(self) -> NDArray[np.bool_]:
        """The species that are acted on, and so must be there beforehand."""
        return (self.factors != 1) | (self.mortality != 0) | self.held


@dataclass(frozen=True)
class EventKind:
    key: str  # in a study's actions and responses
    schema: Mapping[str, Any]  # of what stands under that key: names, or an amount under each name
    # Writes the event for one species and amount into a step, and says what it did to "{name}".
    apply: Callable[[Step, int, Any], str]


def amounts(description: str, definition: str) -> dict[str, Any]:
    """The schema of an amount under each species' name. `definition` is one of study/schema.yaml."""
    return {
        "description": description,
        "type": "object",
        "additionalProperties": {"$ref": f"#/$defs/{definition}"},
    }
