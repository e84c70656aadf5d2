"""The cost of one semiarid trajectory, beside SciPy's solve_ivp on the same models.

    python benchmarks/trajectories.py results/standard/constraint_sets/ensembles/semiarid/set_[34].auto.h5

The models are members, so ours runs the whole period and checks every limit on the way. SciPy only
integrates, at the same relative tolerance. Errors are against SciPy's DOP853 at a tolerance of 10⁻¹².
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from timing import begin_table, print_row, timed

from ecosemble import Constraints, Ensemble, load_ensemble
from ecosemble.dynamics.watch import TOLERANCE
from ecosemble.numerics.kernels import Floats
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.target import Target

MODELS = 40
OUR_REPEATS = 250


def by_scipy(ensemble: Ensemble, period: float, method: str, tolerance: float) -> Floats:
    members = evenly_spaced(MODELS, len(ensemble))
    models = zip(
        ensemble.growth[members],
        ensemble.matrices()[members],
        ensemble.extra["initial"][members],
        strict=True,
    )
    solve = partial(
        solve_ivp, lambda _, n, r, a: n * (r + a @ n), (0, period), method=method, rtol=tolerance, atol=1e-12
    )
    return np.array([solve(y0=initial, args=(growth, matrix)).y[:, -1] for growth, matrix, initial in models])


def compare(file: Path) -> None:
    ensemble = load_ensemble(file)
    constraints = Constraints(**ensemble.settings["constraints"])
    target = Target(problem_of(ensemble.network, constraints, ensemble.settings["growth"]))
    models = np.hstack([ensemble.parameters, ensemble.extra["initial"]])[evenly_spaced(MODELS, len(ensemble))]
    exact, ends = by_scipy(ensemble, constraints.period, "DOP853", 1e-12), target.states("today", models, 1)
    ours = timed(partial(target.states, "today", np.tile(models, (OUR_REPEATS, 1)), 1))[1] / OUR_REPEATS
    runs = {"ecosemble": (ends, ours)} | {
        f"solve_ivp, {method}": timed(partial(by_scipy, ensemble, constraints.period, method, TOLERANCE))
        for method in ("RK45", "DOP853", "LSODA")
    }
    for name, (found, seconds) in runs.items():
        error = abs(found / exact - 1).max()
        print_row(file.stem, name, f"{1e6 * seconds / MODELS:,.1f}", f"{seconds / ours:.0f}", f"{error:.0e}")


if __name__ == "__main__":
    begin_table(["ensemble", "integrator", "µs per trajectory", "times ours", "largest relative error"])
    for argument in sys.argv[1:]:
        compare(Path(argument))
