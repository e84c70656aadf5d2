import numpy as np

from ecosemble.dynamics.models.allometric import allometric_model, load
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.outcomes import EXTINCT, EXTINCTION_THRESHOLD, SOLVED
from ecosemble.fit.simulation import Simulator
from ecosemble.fit.steady import steady_state, steady_work


def test_lanes_end_as_single_searches_do(ecosystem):
    web, guess = ecosystem.web, ecosystem.dynamics[0].copy()
    parameters = Bounds(capacity=(0.5, 2)).draw(web, 403, np.random.default_rng(0))
    states, outcomes = Simulator(web).steady_states(parameters, guess)
    assert {SOLVED, EXTINCT} <= set(outcomes)
    model, work = allometric_model(web), steady_work(web.size)
    for row, state, outcome in zip(parameters, states, outcomes, strict=True):
        load(model, row)
        assert steady_state(model, work, guess, EXTINCTION_THRESHOLD) == outcome
        np.testing.assert_allclose(state, work.biomass if outcome == SOLVED else np.nan, rtol=1e-8)
