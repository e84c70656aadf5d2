import numpy as np
import pytest
from plain_numpy import equilibria_of, matrices_of
from scipy import stats

from ecosemble import Network, read_network, sample
from ecosemble.numerics.streams import generator, new_streams
from ecosemble.priors.box import network_box
from ecosemble.sampling.screen import DRAWS_AT_ONCE, passes, plan_screen, read_lane, screen_draws, screen_work


def screened(network, prior, blocks):
    """Every draw in double precision, and whether the screen passed it."""
    screen, rng = plan_screen(network, prior), generator(0)
    lanes, (stream,) = screen_work(screen, rng), new_streams(rng, 1)
    draws, passed = np.empty((blocks, DRAWS_AT_ONCE, prior.low.size)), np.empty((blocks, DRAWS_AT_ONCE), bool)
    for block in range(blocks):
        screen_draws(screen, lanes)
        for lane in range(DRAWS_AT_ONCE):
            read_lane(screen, lanes, lane, prior, stream, draws[block, lane])
            passed[block, lane] = passes(lanes, lane)
    return draws.reshape(-1, prior.low.size), passed.ravel()


@pytest.mark.parametrize("seed", range(6))
def test_the_screen_keeps_every_feasible_draw_and_little_else(seed):
    rng, size = np.random.default_rng(seed), 3 + seed
    signs = rng.choice([-1, 0, 1], (size, size))
    np.fill_diagonal(signs, -1)
    signs[0, :2], signs[1, 0] = (0, 1), -1
    network = Network(range(size), signs)
    draws, passed = screened(network, network_box(network, (-5, 5)), 600)
    feasible = (equilibria_of(matrices_of(signs, draws[:, size:]), draws[:, :size]) > 0).all(axis=1)
    assert feasible.any()
    assert passed[feasible].all()
    assert passed[~feasible].mean() < 0.2


def test_the_lanes_draw_independently_from_the_prior(project):
    network = read_network(project / "config" / "networks" / "phillip_island.csv")
    prior = network_box(network)
    units = (screened(network, prior, 500)[0] - prior.low) / (prior.high - prior.low)
    assert stats.kstest(units, "uniform", axis=0).pvalue.min() > 1e-5
    beside_next_lane = np.hstack([units[:-1], units[1:]])
    correlations = np.corrcoef(beside_next_lane, rowvar=False) - np.eye(2 * units.shape[1])
    assert abs(correlations).max() < 5.5 / len(units) ** 0.5


def test_a_prior_beyond_single_precision_is_sampled_without_the_screen():
    network = Network("ab", [[-1, 0], [-1, -1]])
    assert plan_screen(network, network_box(network, (0, 1e10))) is None
    # Feasibility compares two products of two uniforms, so by symmetry half the draws pass.
    ensemble = sample(network, 5000, sampler="rejection", growth=(0, 1e10))
    assert abs(ensemble.acceptance_rate - 0.5) < 4 * ensemble.acceptance_error
