"""Circuits: the smallest sets of links among which flow can shift, leaving each guild's balance as it is."""

import numpy as np

from ecosemble.dynamics.models.allometric import flow_balance
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats

_BASES = 24
_ROUNDING = 1e-9


def draw_circuits(web: FoodWeb, biomass: Floats, rng: np.random.Generator) -> Floats:
    """A row per circuit: changes to the links' flows (F × consumer's biomass) that alter no growth rate.

    Links from abundant resources have the most flow to give, so they are the likeliest to take up the slack.
    """
    balance, circuits = flow_balance(web), []
    for _ in range(_BASES):
        priority = np.log(biomass[web.links]) @ (1.0, 1.5) + 2 * rng.standard_normal(len(web.links))
        circuits += _circuits_of_basis(balance, np.argsort(-priority))
    return np.array(circuits).reshape(-1, len(web.links))


def _circuits_of_basis(balance: Floats, order: np.ndarray) -> list[Floats]:
    """Gauss-Jordan elimination, by columns in this order. Each column without a pivot closes a circuit."""
    reduced, circuits = balance.copy(), []
    basis: list[int] = []
    for link in order:
        rank, column = len(basis), reduced[:, link].copy()
        column[np.abs(column) < _ROUNDING] = 0.0
        if column[rank:].any():
            pivot = rank + np.abs(column[rank:]).argmax()
            row = reduced[pivot] / column[pivot]
            reduced -= np.outer(column, row)
            reduced[pivot], reduced[rank] = reduced[rank].copy(), row
            basis.append(link)
        else:
            circuit = np.zeros(len(order))
            circuit[basis], circuit[link] = -column[:rank], 1.0
            circuits.append(circuit)
    return circuits
