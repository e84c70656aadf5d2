"""How high each species stands in its web."""

import numpy as np
from numpy.typing import NDArray

from ecosemble.network.network import Network, reachable


def trophic_levels(network: Network) -> NDArray[np.float64]:
    """1 for a species that eats no other, and else 1 more than the mean level of its food.

    The mean is weighted by the diet where that is known. Cannibalism and imported food do not count. Species
    that eat only each other, with no food from below, are at level 1.
    """
    return _levels(np.where(np.isnan(network.diet), network.eats, network.diet))


def heights(network: Network) -> NDArray[np.float64]:
    """Levels for a web whose links are not mostly feeding: a species is above its helpers and its victims.

    Loops make that impossible, so the links in a loop that run against the best order are left out.
    """
    signs = np.where(network.unsigned, 0, network.signs)
    # A feeding link counts twice, since it is both a help and a harm.
    above = (signs > 0).astype(float) + (signs.T < 0)
    np.fill_diagonal(above, 0)
    order = _sifted(above, _least_squares_order(above))
    above[reachable(above > 0).T & (order[:, None] <= order)] = 0
    return _levels(above)


def _levels(food: NDArray[np.float64]) -> NDArray[np.float64]:
    food = food * ~np.eye(len(food), dtype=bool)
    below = reachable(food > 0)
    # A species is at the base if all that it lives on lives on it in turn.
    food[(below <= below.T).all(axis=1)] = 0
    totals = food.sum(axis=1, keepdims=True)
    shares = food / np.where(totals > 0, totals, 1)
    return np.linalg.solve(np.eye(len(food)) - shares, np.ones(len(food))).astype(np.float64)


def _sifted(above: NDArray[np.float64], start: NDArray[np.float64]) -> NDArray[np.int64]:
    """Each species' rank, after each in turn has moved to where the fewest of its links run downwards."""
    order, net = np.argsort(start.round(9), kind="stable"), above.T - above
    for species in np.tile(order, 3):
        now = int(np.argmax(order == species))
        others = np.delete(order, now)
        against = np.concatenate([[0], np.cumsum(net[species, others])])
        if against.min() < against[now]:
            order = np.insert(others, against.argmin(), species)
    return np.argsort(order)


def _least_squares_order(above: NDArray[np.float64]) -> NDArray[np.float64]:
    """Heights that make each link as nearly one step long as they can."""
    ties = above + above.T
    laplacian = np.diag(ties.sum(axis=1)) - ties
    # The links leave the mean of each unconnected part free, and the second term holds it at 0.
    steps = above.sum(axis=1) - above.sum(axis=0)
    return np.linalg.solve(laplacian + reachable(ties > 0), steps).astype(np.float64)
