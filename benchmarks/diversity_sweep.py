"""The sublinear sweep under the report's priors, beside a NumPy/SciPy loop on some of the same draws.

Both do the same work for each draw: look for a root, test its stability, and integrate to the outcome.
"""

import argparse

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root
from threadpoolctl import threadpool_limits
from timing import begin_table, print_row, timed

from ecosemble.numerics.threads import in_threads
from ecosemble.papers.diversity_stability.communities import SETTINGS, draw_communities
from ecosemble.papers.diversity_stability.diversity import sublinear_series
from ecosemble.papers.diversity_stability.outcomes import STABLE, UNSTABLE
from ecosemble.papers.diversity_stability.settling import SETTLES

SETTING = SETTINGS["uniform"]
SIZES = range(100, 1, -1)


def with_scipy(growth: np.ndarray, death: np.ndarray, matrix: np.ndarray, initial: np.ndarray) -> bool:
    """Whether the dynamics settle. The stopping rules and the tolerance are those of the kernels."""
    power = SETTING.exponent - 1

    def rates(x: np.ndarray) -> np.ndarray:
        return growth * np.exp(power * x) - death + matrix @ np.exp(x)

    def slopes(x: np.ndarray) -> np.ndarray:
        return matrix * np.exp(x) + np.diag(power * growth * np.exp(power * x))

    def exploded(_: float, x: np.ndarray) -> float:
        return x.max() - np.log(100)

    def arrived(_: float, x: np.ndarray) -> float:
        return np.abs(x - found.x).max() - 0.01 if stable else np.abs(rates(x)).max() - 1e-4

    exploded.terminal = arrived.terminal = True
    start = np.log(initial)
    found = root(rates, start, jac=slopes)
    stable = found.success and np.linalg.eigvals(slopes(found.x)).real.max() < 0
    if arrived(0, start) < 0:
        return True
    options = {"jac": lambda _, x: slopes(x), "rtol": 1e-6, "atol": 3e-3, "events": [exploded, arrived]}
    return solve_ivp(lambda _, x: rates(x), (0, 500), start, "LSODA", **options).t_events[1].size > 0


def scipy_loop(draws: range) -> list[bool]:
    return [
        with_scipy(drawn.growth[d], drawn.death[d], drawn.effects[d].T, drawn.initial[d])
        for size in SIZES
        for drawn in draw_communities(SETTING, size, draws, 0)
        for d in range(len(drawn.growth))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10_000)
    parser.add_argument(
        "--compared", type=int, default=25, help="draws per size on one core. They are drawn 25 at a time"
    )
    arguments = parser.parse_args()
    few, many = range(arguments.compared), range(arguments.draws)
    sublinear_series(SETTING, 2, few, 0)

    with threadpool_limits(1), np.errstate(all="ignore"):
        theirs, scipy_seconds = timed(lambda: scipy_loop(few))
        ours, seconds = timed(lambda: [sublinear_series(SETTING, size, few, 0) for size in SIZES])
        whole, all_seconds = timed(
            lambda: in_threads(lambda size: sublinear_series(SETTING, size, many, 0), SIZES, None)
        )
    begin_table(["run", "draws", "seconds", "ms per draw"])
    for name, draws, spent in [
        ("NumPy/SciPy loop, one core", few, scipy_seconds),
        ("kernels, one core", few, seconds),
        ("kernels, all cores", many, all_seconds),
    ]:
        count = len(SIZES) * len(draws)
        print_row(name, f"{count:,}", f"{spent:.1f}", f"{1000 * spent / count:.2f}")
    agreed = np.concatenate([series.fate == SETTLES for series in ours]) == theirs
    print(f"\nThe two agree on whether the dynamics settle in {agreed.sum()} of {agreed.size} draws.")

    begin_table(["species", "root found", "stable root found", "settles"])
    for series in whole[::-1]:
        if series.size in (2, 5, 10, 15, 20, 30, 50, 75, 100):
            shares = np.isin(series.root, (STABLE, UNSTABLE)), series.root == STABLE, series.fate == SETTLES
            print_row(series.size, *(f"{share.mean():.4f}" for share in shares))


if __name__ == "__main__":
    main()
