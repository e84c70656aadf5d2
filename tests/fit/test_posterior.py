import numpy as np
import pytest
from scipy import stats

from ecosemble.errors import SamplingError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.chains import Move
from ecosemble.fit.circuits import draw_circuits
from ecosemble.fit.observations import Observations
from ecosemble.fit.posterior import Effort, sample_posterior, trapped_runs
from ecosemble.fit.simulation import Simulator
from ecosemble.fit.target import Target, Walker
from ecosemble.network.food_web import FoodWeb

# Two more links than independent balances, so flow can be rerouted.
WEB = FoodWeb(["algae", "moss", "snail", "shrimp"], [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2), (3, 3)])
BOUNDS = Bounds(capacity=(0.8, 1.5))
DATA = Observations(
    np.arange(3.0), np.array([[0.1, 0.15, 0.2, 0.1], [0.2, 0.0, 0.1, 0.15], [0.1, 0.2, np.nan, 0.05]])
)


def test_the_posterior_matches_importance_sampling_from_the_prior():
    rng = np.random.default_rng(0)
    parameters = BOUNDS.draw(WEB, 60_000, rng)
    states, outcomes = Simulator(WEB).steady_states(parameters, DATA.typical)
    parameters, states = parameters[outcomes == 0], states[outcomes == 0]
    # Each guild's noise is integrated out over its own quantiles.
    multiples, weights = 0.01 + 0.3 * np.exp(stats.norm.ppf((np.arange(30) + 0.5) / 30)), np.ones(len(states))
    for guild, column in enumerate(DATA.biomass.T):
        model = stats.norm(states[:, [guild]], np.nanmean(column) * multiples)
        terms = [model.pdf(value) if value > 0 else model.cdf(0) for value in column[~np.isnan(column)]]
        weights *= np.prod(terms, axis=0).mean(axis=1)
    weights /= weights.sum()
    expected = weights @ parameters
    spread = np.sqrt(weights @ (parameters - expected) ** 2)

    posterior = sample_posterior(Target(WEB, DATA, BOUNDS), Effort(3000, 16, 128), seed=1, threads=1)
    error = spread * np.sqrt((weights**2).sum() + 1 / posterior.diagnostics.ess[: len(spread)])
    assert not posterior.diagnostics.warning
    assert (np.abs(parameters.mean(axis=0) - expected) > 8 * error).any(), "the data should matter"
    assert (np.abs(posterior.parameters.mean(axis=0) - expected) < 4 * error).all()
    np.testing.assert_allclose(posterior.parameters.std(axis=0), spread, rtol=0.12)


@pytest.mark.parametrize("steady_start", [True, False])
def test_rerouting_leaves_the_prior_as_it_is(steady_start):
    rng = np.random.default_rng(2)
    walker = Walker(Target(WEB, DATA, BOUNDS, steady_start), rng)
    particles = walker.particles(rng.standard_normal((12_000, walker.size)))
    particles = particles[np.isfinite(particles[:, -1])]
    move = Move(0.0, np.eye(walker.size), 0.0, 0, draw_circuits(WEB, DATA.typical, rng), 6)
    moved = walker.chains(particles, 2, move)[0][:, 1]
    before, after = particles[:, :12], moved[:, :12]
    assert np.abs(after - before).mean(axis=0).min() > 0.1
    for change in (after - before, after**2 - before**2):
        assert np.abs(stats.ttest_1samp(change, 0).statistic).max() < 4
    if steady_start:
        np.testing.assert_allclose(moved[:, -5:], particles[:, -5:], rtol=1e-3)


def test_the_draws_do_not_depend_on_the_number_of_threads():
    one, two = (sample_posterior(Target(WEB, DATA, BOUNDS), Effort(60, 4, 8), 0, threads=n) for n in (1, 2))
    assert len(one.parameters) == 60
    np.testing.assert_array_equal(one.unknowns, two.unknowns)
    assert one.solves == two.solves


def test_a_run_is_trapped_only_if_both_its_fit_and_its_evidence_are_poorer():
    assert trapped_runs(np.array([100.0, 98, 60, 60]), [50.0, 45, 20, 55]) == [2]


def test_a_web_that_cannot_persist_is_given_up():
    chain = FoodWeb(["algae", "snail"], [(1, 0)])
    data = Observations(np.arange(2.0), np.full((2, 2), 0.1))
    with pytest.raises(SamplingError, match=r"keeps every guild alive.*'extinct': \d{6}"):
        sample_posterior(
            Target(chain, data, Bounds(half_saturation=(50, 100))), Effort(20, 4, 8), 0, threads=1
        )
