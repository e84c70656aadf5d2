import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import ecosemble
from ecosemble.dynamics.models import allometric
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.network.food_web import FoodWeb
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import kernel

# Two plants that compete, a grazer of both, and an omnivore.
EATS = [(2, 0), (2, 1), (3, 1), (3, 2)]
SIGNS = np.array([[-1, -1, -1, 0], [-1, -1, -1, -1], [1, 1, 0, -1], [0, 1, 1, 0]])
WEB = Network(list("ABCD"), SIGNS)


@kernel
def evaluate(model, abundance, rates, slopes):
    model.rates(abundance, rates)
    model.rate_slopes(abundance, slopes)


def rates_and_slopes(model, abundance):
    rates, slopes = np.zeros(4), np.zeros((4, 4))
    evaluate(model, abundance, rates, slopes)
    return rates, slopes


def built(key, growth, matrix, *own):
    return MODELS[key].build(growth, matrix[SIGNS != 0], MODELS[key].wiring(WEB), *own)


def holling(n, growth, matrix, handling):
    eats = (matrix > 0) & (matrix.T < 0)
    satiety = 1 + handling * ((matrix * eats) @ n)
    return growth + (matrix / np.where(eats, satiety[:, None], np.where(eats.T, satiety, 1))) @ n


@given(st.integers(0, 2**32))
def test_saturating_rates_and_their_slopes_match_the_formula(seed):
    rng = np.random.default_rng(seed)
    (growth, handling, n), matrix = rng.uniform(0.1, 2, (3, 4)), SIGNS * rng.uniform(0.1, 2, (4, 4))
    rates, slopes = rates_and_slopes(built("saturating", growth, matrix, handling), n)
    moved = [
        [holling(n * np.exp(side * step), growth, matrix, handling) for step in 1e-6 * np.eye(4)]
        for side in (1, -1)
    ]
    np.testing.assert_allclose(rates, holling(n, growth, matrix, handling), atol=1e-12)
    np.testing.assert_allclose(slopes, np.subtract(*moved).T / 2e-6, atol=1e-7)


@given(st.integers(0, 2**32))
def test_with_the_masses_of_trophic_levels_the_allometric_model_is_that_of_fit(seed):
    rng, web, capacity = np.random.default_rng(seed), FoodWeb(list("ABCD"), EATS), 3.0
    half, n, matrix = rng.uniform(0.2, 2, 4), rng.uniform(0.1, 2, 4), np.zeros((4, 4))
    theirs = allometric.allometric_model(web)
    allometric.load(theirs, np.concatenate([half, np.full(4, 1.4), [capacity]]))
    matrix[:2, :2] = -1 / capacity
    for (i, j), density in zip(web.links, half, strict=True):
        matrix[i, j], matrix[j, i] = 1 / density, -1 / density / (0.45 if j < 2 else 0.85)
    ours = built("allometric", np.ones(4), matrix, 100.0 ** (0.6 * web.distance), np.full(4, 1.4))
    for found, expected in zip(rates_and_slopes(ours, n), rates_and_slopes(theirs, n), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-10)


def test_a_study_of_the_saturating_model_coexists_and_is_followed_as_by_scipy():
    pair = Network(["Hare", "Lynx"], [[-1, -1], [1, -1]])
    study = {"network": pair, "model": "saturating", "priors": {"handling": [0, 0.3]}, "size": 100}
    ensemble = ecosemble.run_study(study).ensembles["Saturating"]
    members = list(zip(ensemble.growth, ensemble.matrices(), ensemble.extra["handling"], strict=True))
    assert (
        max(abs(holling(n, *one)).max() for n, one in zip(ensemble.equilibrium, members, strict=True)) < 1e-8
    )
    ends = [
        solve_ivp(lambda _, n, one=one: n * holling(n, *one), (0, 1), [1, 1], rtol=1e-8).y[:, -1]
        for one in members
    ]
    found = ecosemble.forecast(ensemble, [1, 1], [0, 1]).table().query("time == 1")["median"]
    np.testing.assert_allclose(found, np.median(ends, axis=0), rtol=0.02)
