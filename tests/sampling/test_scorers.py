"""The scores in lanes are held to those of the judge, which takes one model at a time."""

import numpy as np
import pytest

from ecosemble import Constraints, read_network
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.judge import discrepancy
from ecosemble.sampling.moves.random_walk import score_particles
from ecosemble.sampling.smc_eem import levels_of, new_run
from ecosemble.sampling.target import Target

CASES = {
    "feasible and stable": ("semiarid", Constraints(positive=True, stable=True), (0, 5)),
    "several feedback groups": ("phillip_island", Constraints(positive=True, stable=True), (0, 5)),
    "bounded equilibrium": ("semiarid", Constraints(equilibrium=(1, 20), stable=True), (-5, 5)),
    "stable alone": ("semiarid", Constraints(stable=True), (-5, 5)),
    "abundances": ("three_species", Constraints(abundance=(2, 15), period=1), (-5, 5)),
    "rates too": ("semiarid", Constraints(abundance=(0.2, 15), rates=(-6, 6), period=1), (-5, 5)),
    "stiff": ("three_species", Constraints(abundance=(1e-3, 1e4), period=3), (1000, 5000)),
}


@pytest.mark.parametrize("case", CASES)
def test_lanes_score_as_the_judge_does_at_every_level(project, case):
    name, constraints, growth = CASES[case]
    target = Target(problem_of(read_network(project / f"config/networks/{name}.csv"), constraints, growth))
    run, judge, seen = new_run(target, 301, 0, 1, 10**9, "smc"), target.new_bench().judge, []

    def compare():
        found = run.particles._replace(distance=np.empty(301))
        for threshold in (np.inf, np.median(run.particles.distance), 0.0):
            score_particles(target, found, 1, threshold)
            expected = np.array([discrepancy(judge, row, threshold) for row in found.coordinates])
            kept = expected <= threshold * (1 - 1e-6)
            np.testing.assert_allclose(found.distance[kept], expected[kept], rtol=1e-6, atol=1e-10)
            assert (found.distance[expected > threshold * (1 + 1e-6)] > threshold).all()
            seen.extend(expected[kept])

    compare()
    for _ in zip(range(4), levels_of(run, target, 1), strict=False):
        compare()
    assert max(seen) > 0
    assert case == "several feedback groups" or 0.0 in seen
