import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from plain_atn import biomass_slope

from ecosemble.dynamics.models.allometric import allometric_model, fed_parameter_slopes, flow_balance, load
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.circuits import draw_circuits
from ecosemble.papers.atn_recovery.niche import niche_web

webs_and_seeds = given(st.integers(5, 12), st.integers(0, 2**32))


def by_differences(function, point):
    return (
        np.array([function(point + step) - function(point - step) for step in 1e-6 * np.eye(len(point))]).T
        / 2e-6
    )


@webs_and_seeds
def test_rates_and_their_derivatives_follow_the_equations(size, seed):
    rng = np.random.default_rng(seed)
    web = niche_web(size, 0.2, rng)
    parameters, biomass = Bounds(capacity=(1, 10)).draw(web, 1, rng)[0], rng.uniform(0.01, 1, size)
    model, rates, slopes = allometric_model(web), np.empty(size), np.empty((size, size))
    load(model, parameters)

    def expected(values, at):
        return biomass_slope(web, values)(0, at) / at

    model.rates(biomass, rates)
    np.testing.assert_allclose(rates, expected(parameters, biomass), atol=1e-10)
    model.rate_slopes(biomass, slopes)
    np.testing.assert_allclose(
        slopes, by_differences(lambda x: expected(parameters, np.exp(x)), np.log(biomass)), atol=1e-6
    )
    weights, total = rng.normal(size=size), np.zeros_like(parameters)
    fed_parameter_slopes(model, biomass, weights, total)
    np.testing.assert_allclose(
        total, weights @ by_differences(lambda p: expected(p, biomass), parameters), atol=1e-5
    )


@webs_and_seeds
def test_circuits_span_the_flows_that_change_no_balance(size, seed):
    rng = np.random.default_rng(seed)
    web = niche_web(size, 0.2, rng)
    balance, circuits = flow_balance(web), draw_circuits(web, rng.uniform(0.01, 1, size), rng)
    np.testing.assert_allclose(circuits @ balance.T, 0, atol=1e-8)
    spanned = np.linalg.matrix_rank(circuits, tol=1e-7) if len(circuits) else 0
    assert spanned == len(web.links) - np.linalg.matrix_rank(balance)
