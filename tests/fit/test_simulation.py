import numpy as np
from plain_atn import by_scipy

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.outcomes import EXTINCT, SOLVED, UNSTEADY
from ecosemble.fit.simulation import SAME_STATE, Simulator
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.identifiability import sensitivities
from ecosemble.papers.atn_recovery.synthetic import TEST_TIMES, TRAINING_TIMES, is_bistable, observe

PAIR = FoodWeb(["algae", "snail"], [(1, 0)])


def test_the_true_dynamics_match_scipy_through_the_disturbance(ecosystem):
    web, parameters = ecosystem.web, ecosystem.parameters
    before = by_scipy(web, parameters, 1.0, np.array([0, *TRAINING_TIMES, 2001, 2002, 2003]))
    after = by_scipy(web, parameters, before[-1] * np.where(web.is_producer, 1, 0.5), TEST_TIMES[2:])
    np.testing.assert_allclose(ecosystem.dynamics, np.vstack([before[1:-1], after]), rtol=1e-6)


def test_a_pair_settles_at_its_closed_form():
    algae = 0.4 * 7 ** (-1 / 1.5)
    snail = 0.45 * algae * (1 - algae) / (0.314 * 100**-0.15)
    simulator, parameters = Simulator(PAIR), np.array([[0.4, 1.5, 1.0]])
    for states, outcomes in (simulator.steady_states(parameters, np.ones(2)), simulator.settle(parameters)):
        assert outcomes[0] == SOLVED
        np.testing.assert_allclose(states[0], [algae, snail], rtol=1e-5)


def test_starving_and_cycling_pairs_are_rejected_both_ways():
    simulator, parameters = Simulator(PAIR), np.array([[5.0, 1.5, 1.0], [0.74, 1.0, 1.0]])
    assert simulator.settle(parameters, 0.2)[1].tolist() == [EXTINCT, UNSTEADY]
    assert simulator.steady_states(parameters, np.full(2, 0.2))[1].tolist() == [EXTINCT, UNSTEADY]


def test_an_extinct_guild_stays_extinct():
    # The snail could recover, once the algae have.
    paths, outcomes = Simulator(PAIR).follow(
        np.array([[0.4, 1.5, 1.0]]), [1e-4, 1.5e-6], np.array([0, 50.0, 500])
    )
    assert outcomes[0] == EXTINCT
    np.testing.assert_allclose(paths[0, 1:], [[1, 0], [1, 0]], rtol=1e-4)


def test_an_outcome_that_depends_on_the_start_is_bistable():
    class LosesTheRare(Simulator):
        def settle(self, parameters, origin=1.0):
            return super().settle(parameters, [origin, origin if origin == 1 else 1e-7])

    parameters = np.array([0.4, 1.5, 1.0])
    assert is_bistable(LosesTheRare(PAIR), parameters)
    assert not is_bistable(Simulator(PAIR), parameters)


def test_the_shortcut_agrees_with_integration_over_the_prior(ecosystem):
    simulator = Simulator(ecosystem.web)
    parameters = Bounds().draw(ecosystem.web, 600, np.random.default_rng(1))
    (states, quick), (settled, full) = (
        simulator.steady_states(parameters, ecosystem.dynamics[0]),
        simulator.settle(parameters),
    )
    both = (quick == SOLVED) & (full == SOLVED)
    assert both.sum() >= max(10, 0.9 * (full == SOLVED).sum())
    np.testing.assert_allclose(states[both], settled[both], rtol=SAME_STATE)


def test_noise_has_its_cv_and_is_cut_at_zero(ecosystem):
    rng = np.random.default_rng(2)
    ratios = np.array([observe(ecosystem, 0.7, rng)[0].biomass / ecosystem.dynamics[0] for _ in range(100)])
    np.testing.assert_allclose([(ratios == 0).mean(), (ratios > 1.7).mean()], [0.0766, 0.1587], atol=0.008)


def test_steady_data_see_no_more_directions_than_there_are_guilds(ecosystem):
    ranks = {name: (values > 0.01).sum() for name, values in sensitivities(ecosystem, Bounds(), 0.3).items()}
    assert 5 < ranks["steady"] <= 10 < ranks["disturbed"]
