"""One evaluation of the ATN likelihood, against SciPy's integration of the same models to t = 2000."""

import sys

import numpy as np
from timing import PROJECT, begin_table, print_row, timed

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.simulation import Simulator
from ecosemble.fit.target import Target, Walker
from ecosemble.fit.tempering import Run
from ecosemble.numerics.streams import generator
from ecosemble.papers.atn_recovery.synthetic import HALVING, draw_ecosystem, observe

sys.path.append(str(PROJECT / "tests"))
from plain_atn import by_scipy

WEBS = {"TN3": (10, Bounds()), "TN4": (25, Bounds(hill=(1.5, 1.5), capacity=(10, 10)))}
# The faster of these is the baseline. The tolerances are those of the paper's solver.
SOLVERS, RTOL, ATOL = ("LSODA", "RK45"), 1e-3, 1e-6


def measure(name: str, guilds: int, bounds: Bounds) -> None:
    ecosystem, rng = draw_ecosystem(guilds, 0.15, bounds, generator(0, "atn", name)), generator(0)
    web, (training, test) = ecosystem.web, observe(ecosystem, 0.3, rng)
    target = Target(web, training, bounds)
    run = Run(target, 4, rng)
    while not run.tempered:
        run.temper_a_stage()
    for _ in range(50):
        run.extend(1)
    positions = np.vstack(np.stack(run.states, axis=1))[:, : run.walker.size]
    models, some = target.parameters(positions), target.parameters(positions[::20])

    def by_solver(method: str) -> float:
        _, seconds = timed(
            lambda: [by_scipy(web, p, 1.0, [0, *training.times], method, RTOL, ATOL) for p in some]
        )
        return seconds / len(some)

    baseline = min(map(by_solver, SOLVERS))
    disturbed, simulator = Walker(Target(web, test, bounds, disturbances=(HALVING,)), rng), Simulator(web)
    ways = {
        "published losses: steady state": lambda: simulator.steady_states(models, training.typical),
        "likelihood and gradient, steady data": lambda: run.walker.particles(positions),
        "likelihood and gradient, disturbed data": lambda: disturbed.particles(positions),
        "full integration to t = 2000": lambda: simulator.settle(models),
    }
    print_row(guilds, "SciPy to t = 2000", f"{baseline * 1e6:,.0f}", 1)
    for way, work in ways.items():
        seconds = min(timed(work)[1] for _ in range(2)) / len(models)
        print_row(guilds, way, f"{seconds * 1e6:,.0f}", f"{baseline / seconds:,.0f}")


begin_table(["guilds", "work", "µs per model", "times cheaper than SciPy"])
for name, (guilds, bounds) in WEBS.items():
    measure(name, guilds, bounds)
