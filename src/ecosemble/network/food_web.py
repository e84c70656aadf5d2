"""The food web: guilds, and who eats whom."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecosemble.errors import InputError


def links_to_producers(size: int, links: NDArray[np.int64]) -> NDArray[np.float64]:
    """The fewest links from each guild down to one that eats nothing: infinity if there is no path."""
    consumers, resources = links.T
    distance = np.zeros(size)
    distance[consumers] = np.inf
    for _ in range(size):
        np.minimum.at(distance, consumers, distance[resources] + 1)
    return distance


class FoodWeb:
    """`links` has a row (consumer, resource) for each feeding link, and is kept sorted by consumer."""

    def __init__(self, guilds: Sequence[str], links: ArrayLike) -> None:
        self.guilds = tuple(map(str, guilds))
        self.links = np.unique(np.array(links, np.int64).reshape(-1, 2), axis=0)
        if not len(self.links) or self.links.min() < 0 or self.links.max() >= self.size:
            raise InputError("A food web needs at least one link, and every link joins two of its guilds.")
        self.distance = links_to_producers(self.size, self.links)
        cut_off = [f"'{self.guilds[i]}'" for i in np.flatnonzero(np.isinf(self.distance))]
        if cut_off:
            raise InputError(
                f"No food chain leads from {', '.join(cut_off)} down to a producer (a guild that eats "
                "nothing). Add the missing link, or remove the guild."
            )

    @property
    def size(self) -> int:
        return len(self.guilds)

    @property
    def is_producer(self) -> NDArray[np.bool_]:
        return self.distance == 0

    @property
    def link_names(self) -> list[str]:
        return [f"{self.guilds[consumer]} eats {self.guilds[resource]}" for consumer, resource in self.links]
