"""The counts by which the two published samplers are compared with their papers."""

import numpy as np
import pytest

from ecosemble import Constraints, Network
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.random_walk import RandomWalk, particles_from_prior
from ecosemble.sampling.smc_eem import FIRST_HORIZONS, levels_of, new_run
from ecosemble.sampling.target import Target


@pytest.fixture(scope="module")
def target():
    network = Network(["Fox", "Hare"], [[-1, 1], [-1, -1]])
    return Target(problem_of(network, Constraints(abundance=(5, 15), period=1), (-5, 5)))


def test_a_proposal_is_simulated_only_if_the_prior_lets_it_through(target):
    rng = np.random.default_rng(0)
    particles = particles_from_prior(target, 500, rng, 1)
    counts = {
        threshold: RandomWalk.fitted_to(particles.odds, target, threshold).move(
            particles, np.arange(500), 20, rng, 1
        )
        for threshold in (np.inf, 0.0)
    }
    # With no threshold only the prior rejects, and a walk so scaled passes it about a quarter of the time.
    assert counts[np.inf][0] == counts[np.inf][1] == pytest.approx(2700, rel=0.2)
    assert 5 * counts[0.0][0] < counts[0.0][1] == pytest.approx(2700, rel=0.2)


@pytest.mark.parametrize("sampler", FIRST_HORIZONS)
def test_time_is_counted_to_the_horizon_and_a_longer_horizon_only_for_what_it_adds(target, sampler):
    run = new_run(target, 500, 0, 1, 10**7, sampler)
    horizon, simulations, walked = run.horizon, 500, 0.0
    for _ in levels_of(run, target, 1):
        walked += horizon * (run.simulations - simulations - 500 * (run.horizon > horizon))
        horizon, simulations = run.horizon, run.simulations
    assert run.periods == pytest.approx(500 + walked)
    assert 500 < run.simulations < run.evaluations / 2
    assert (run.periods == run.simulations) == (sampler == "smc")
