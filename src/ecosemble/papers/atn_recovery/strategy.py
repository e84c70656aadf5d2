"""One run of CMA-ES (Hansen 2016, "The CMA evolution strategy: a tutorial"), a whole generation at a time.

The `cma` package keeps the covariance. Its own `ask` and `tell` go through the candidates one by one, which
takes several times as long as their losses do.
"""

import math
from functools import partial

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints


class Strategy:
    """It has no negative weights, which would learn from the arbitrary order of the rejected candidates."""

    def __init__(self, start: Floats, step: float, offspring: int, rng: np.random.Generator) -> None:
        from cma.sampler import GaussFullSampler  # It takes two seconds to import.

        size = len(start)
        self.mean, self.step, self._offspring, self._generations = start, step, offspring, 0
        self._shape = GaussFullSampler(size, max(2, size // 20), randn=partial(_normals, rng))
        weights = math.log((offspring + 1) / 2) - np.log(np.arange(1, offspring // 2 + 1))
        self._weights = weights / weights.sum()
        self._parents = parents = 1 / (self._weights**2).sum()
        self._rank_one = 2 / ((size + 1.3) ** 2 + parents)
        rank_many = 2 * (parents - 1.75 + 1 / parents) / ((size + 2) ** 2 + parents)
        self._rank_many = min(1 - self._rank_one, rank_many)
        self._shape_rate = (4 + parents / size) / (size + 4 + 2 * parents / size)
        self._step_rate = (parents + 2) / (size + parents + 5)
        self._damping = 1 + 2 * max(0, math.sqrt((parents - 1) / (size + 1)) - 1) + self._step_rate
        self._shape_path, self._step_path = np.zeros(size), np.zeros(size)

    def ask(self) -> Floats:
        return self.mean + self.step * self._shape.sample(self._offspring)

    def tell(self, candidates: Floats, order: Ints) -> None:
        """`order` lists the candidates from the best to the worst."""
        size, self._generations = len(self.mean), self._generations + 1
        moves = (candidates[order[: len(self._weights)]] - self.mean) / self.step
        move = self._weights @ moves
        self.mean = self.mean + self.step * move
        self._step_path = self._extended(
            self._step_path, self._shape.transform_inverse(move), self._step_rate
        )
        length = np.linalg.norm(self._step_path) / (
            math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        )
        # While the step is far too short, the path would stretch the shape in its place.
        filled = math.sqrt(1 - (1 - self._step_rate) ** (2 * self._generations))
        stalled = length / filled > 1.4 + 2 / (size + 1)
        self._shape_path = self._extended(self._shape_path, move * (not stalled), self._shape_rate)
        rank_one = self._rank_one * (1 - stalled * self._shape_rate * (2 - self._shape_rate))
        self._shape.update(
            np.vstack([self._shape_path * math.sqrt(self._rank_one / rank_one), moves]),
            np.append(rank_one, self._rank_many * self._weights),
        )
        self.step *= math.exp(min(1, self._step_rate / self._damping * (length - 1)))

    def _extended(self, path: Floats, move: Floats, rate: float) -> Floats:
        return (1 - rate) * path + math.sqrt(rate * (2 - rate) * self._parents) * move


def _normals(rng: np.random.Generator, *shape: int) -> Floats:
    return rng.standard_normal(shape)
