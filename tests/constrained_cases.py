"""The two systems of the constraint sets, and their trajectories by methods that share no code with ours."""

from pathlib import Path

import numpy as np
from plain_numpy import matrices_of
from scipy.integrate import solve_ivp

from ecosemble import Constraints, Network, read_network

GROWTH = (-5, 5)
CHAIN = Network("ABC", [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])
CHAIN_POPULATIONS = {"A": (5, 15), "B": (0, 25), "C": (0, 30)}
CHAIN_RATES = {"A": (-1, 1), "B": (-2, 2), "C": (-6, 6)}

SEMIARID = read_network(Path(__file__).resolve().parents[1] / "config" / "networks" / "semiarid.csv")
SEMIARID_POPULATIONS = dict(
    zip(
        SEMIARID.species,
        [(10, 100), (10, 500), (10, 600), (50, 1000), (100, 1000), (100, 1000), (0, 10), (0, 1000)],
        strict=True,
    )
)
SEMIARID_RATES = dict.fromkeys(SEMIARID.species, (-36, 12))


def four_sets(populations, rates):
    return {
        1: Constraints(positive=True, stable=True),
        2: Constraints(equilibrium=populations, stable=True),
        3: Constraints(abundance=populations, period=1),
        4: Constraints(abundance=populations, rates=rates, period=1),
    }


def sides(ranges):
    return np.array(list(ranges.values()), float).T


def by_scipy(growth, matrix, initial, times):
    """Abundances and per-capita rates, each times × species."""
    solution = solve_ivp(
        lambda _, x: growth + matrix @ np.exp(x),
        (times[0], times[-1]),
        np.log(initial),
        "LSODA",
        times,
        rtol=1e-11,
        atol=1e-11,
    )
    abundance = np.exp(solution.y.T)
    return abundance, growth + abundance @ matrix.T


def plain_chain_rejection(with_rates, draws, steps=200):
    """Rows of growth, links and initial populations that pass, by fixed Runge-Kutta steps in NumPy."""
    rng, (lower, upper) = np.random.default_rng(1), sides(CHAIN_POPULATIONS)
    slowest, fastest = sides(CHAIN_RATES) if with_rates else (-np.inf, np.inf)
    links = CHAIN.signs[CHAIN.signs != 0] * rng.random((draws, 7))
    rows = np.hstack([rng.uniform(*GROWTH, (draws, 3)), links, rng.uniform(lower, upper, (draws, 3))])
    n, matrices, h = rows[:, -3:], matrices_of(CHAIN.signs, links), 1 / steps

    def rates(n):
        return rows[:, :3] + np.einsum("mij,mj->mi", matrices, n)

    for step in range(steps + 1):
        g = rates(n)
        inside = ((lower <= n) & (n <= upper) & (slowest <= g) & (g <= fastest)).all(axis=1)
        rows, matrices, n = rows[inside], matrices[inside], n[inside]
        if step < steps:
            slopes = [n * g[inside]]
            for share in (0.5, 0.5, 1):
                trial = n + share * h * slopes[-1]
                slopes.append(trial * rates(trial))
            n = n + h / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])
    return rows
