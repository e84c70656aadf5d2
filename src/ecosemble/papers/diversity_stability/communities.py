"""Random communities in which every species affects every other, as two papers draw them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator

Interval = tuple[float, float]

# Draws are seeded in blocks of this many, wherever a job begins and ends.
_BLOCK = 25


@dataclass(frozen=True)
class Setting:
    """Intervals are uniform distributions. Interactions are negative for competition."""

    name: str
    exponent: float
    growth: Interval
    death: Interval
    self_limitation: Interval  # of Lotka-Volterra alone
    normal: bool  # or else the interactions are uniform
    mean: float
    spread: float  # their standard deviation
    initial: Interval | None  # None starts each species at the abundance that it would reach alone


SETTINGS = {
    "uniform": Setting("uniform", 2 / 3, (0, 1), (1, 3), (1, 5), False, 0.0, 1 / math.sqrt(3), None),
    "hatton": Setting("hatton", 3 / 4, (1, 1), (0, 0), (1 / 20, 1 / 20), True, -0.01, 0.005, (2, 10)),
}


class Communities(NamedTuple):
    """The first axis counts draws."""

    growth: Floats
    death: Floats
    self_limitation: Floats
    initial: Floats
    guess: Floats  # where Newton's method starts
    effects: Floats  # effects[draw, j, i] is the effect of j on i, and zero where j is i


def draw_communities(setting: Setting, size: int, draws: range, seed: int) -> Iterator[Communities]:
    """These draws, a few at a time. Each depends only on the seed, the setting, the size and its number."""
    for first in range(draws.start - draws.start % _BLOCK, draws.stop, _BLOCK):
        block = _draw_block(setting, size, generator(seed, setting.name, size, first))
        wanted = slice(max(draws.start - first, 0), draws.stop - first)
        yield Communities(*(values[wanted] for values in block))


def _draw_block(setting: Setting, size: int, rng: np.random.Generator) -> Communities:
    growth, death, self_limitation = (
        rng.uniform(*interval, (_BLOCK, size))
        for interval in (setting.growth, setting.death, setting.self_limitation)
    )
    power = 1 / (1 - setting.exponent)
    if setting.initial is None:
        initial = (growth / death) ** power
    else:
        initial = rng.uniform(*setting.initial, (_BLOCK, size))
    # Identical competitors with r = 1 and z = 0 each bear this load at their equilibrium.
    load = (max(-setting.mean, 0.0) * (size - 1)) ** (1 / (1 + power))
    guess = (growth / (death + load)) ** power if load > 0 else initial
    shape, half_width = (_BLOCK, size, size), math.sqrt(3) * setting.spread
    if setting.normal:
        effects = rng.normal(setting.mean, setting.spread, shape)
    else:
        effects = rng.uniform(setting.mean - half_width, setting.mean + half_width, shape)
    effects[:, range(size), range(size)] = 0.0
    return Communities(growth, death, self_limitation, initial, guess, effects)
