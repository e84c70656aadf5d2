"""The parameters' ranges: the uniform prior of every fit, and the source of synthetic parameters.

These are ranges by kind of parameter, as `fit`'s options give them, and not a `Box`: its sampler moves in
probits, where no link comes and goes and no gain is capped.
"""

import math
from dataclasses import dataclass

import numpy as np

from ecosemble.errors import InputError
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats, Ints

Range = tuple[float, float]


@dataclass(frozen=True)
class Bounds:
    """A parameter whose range has equal ends is known. The defaults are the paper's, for ten guilds."""

    half_saturation: Range = (0.05, 1.0)
    hill: Range = (1.3, 2.0)
    capacity: Range = (1.0, 1.0)

    def __post_init__(self) -> None:
        for name, (low, high) in vars(self).items():
            if not 0 < low <= high < math.inf:
                raise InputError(
                    f"The range of {name.replace('_', '-')} is {low:g} to {high:g}. "
                    "Give positive numbers, the lower one first."
                )
        if self.hill[0] < 1:
            raise InputError(f"A Hill exponent is at least 1, and its range starts at {self.hill[0]:g}.")

    @property
    def unit(self) -> float:
        """The biomass, in the user's unit, that corresponds to a biomass of 1 in the paper."""
        return self.half_saturation[1]

    def ends(self, web: FoodWeb) -> tuple[Floats, Floats]:
        """The lowest and the highest parameter vector."""
        count = len(web.links)
        ranges = np.array([self.half_saturation] * count + [self.hill] * count + [self.capacity], float)
        return ranges[:, 0].copy(), ranges[:, 1].copy()

    def unknown(self, web: FoodWeb) -> Ints:
        low, high = self.ends(web)
        return np.flatnonzero(low < high)

    def draw(self, web: FoodWeb, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(*self.ends(web), (count, 2 * len(web.links) + 1))


def parameter_names(web: FoodWeb) -> list[str]:
    return [f"{kind}: {link}" for kind in ("B0", "Hill") for link in web.link_names] + ["K"]
