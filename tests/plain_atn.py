"""The allometric trophic network in plain NumPy and SciPy, from the paper's equations, to test against."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import shortest_path


def biomass_slope(web, parameters):
    size, count = web.size, len(web.links)
    eats, half, hill = np.zeros((size, size)), np.ones((size, size)), np.ones((size, size))
    cells = tuple(web.links.T)
    eats[cells], half[cells], hill[cells] = 1, parameters[:count], parameters[count:-1]
    producer = ~eats.any(axis=1)
    distance = shortest_path(eats, unweighted=True)[:, producer].min(axis=1)
    metabolism = np.where(producer, 0, 0.314 * (100.0**distance) ** -0.15)
    efficiency = np.where(producer, 0.45, 0.85)

    def slope(_, biomass):
        powers = eats * (np.maximum(biomass, 0) / half) ** hill
        gains = (8 * metabolism * biomass / (1 + powers.sum(axis=1)))[:, None] * powers
        growth = producer * (1 - biomass[producer].sum() / parameters[-1])
        return (growth - metabolism) * biomass + gains.sum(axis=1) - gains.sum(axis=0) / efficiency

    return slope


def by_scipy(web, parameters, initial, times, method="LSODA", rtol=1e-10, atol=1e-14):
    slope, start = biomass_slope(web, parameters), np.broadcast_to(initial, web.size)
    return solve_ivp(slope, (times[0], times[-1]), start, method, times, rtol=rtol, atol=atol).y.T
