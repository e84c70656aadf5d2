import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from ecosemble.dynamics.integration import EXPLODED, FAILED, OK, integrate, new_integrator
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra


def model_of(growth, matrix):
    matrix = np.array(matrix, float)
    return LotkaVolterra(np.array(growth, float), matrix[matrix != 0], np.argwhere(matrix).copy(order="C"))


def run(model, initial, times, max_steps=100_000):
    out = np.empty((len(times), len(initial)))
    integrator = new_integrator(len(initial), 1e-8, 1e12, max_steps)
    return integrate(model, integrator, np.array(initial, float), np.array(times, float), out), out


def by_scipy(growth, matrix, initial, times):
    def slope(_, x):
        return growth + matrix @ np.exp(x)

    solution = solve_ivp(slope, times[[0, -1]], np.log(initial), "LSODA", times, rtol=1e-11, atol=1e-11)
    return np.exp(solution.y.T)


def test_logistic_growth_matches_its_closed_form():
    times = np.linspace(0, 10, 101)
    status, out = run(model_of([2], [[-0.5]]), [0.01], times)
    assert status == OK
    np.testing.assert_allclose(out[:, 0], 4 / (1 + 399 * np.exp(-2 * times)), rtol=1e-6)


@given(st.integers(2, 8), st.integers(0, 2**32))
def test_random_food_webs_match_scipy(size, seed):
    rng = np.random.default_rng(seed)
    feeding = np.triu(rng.random((size, size)), 1)
    matrix = 0.5 * feeding - feeding.T - np.diag(rng.uniform(0.1, 1, size))
    growth, initial, times = rng.uniform(-1, 5, size), rng.uniform(0.1, 10, size), np.linspace(0, 5, 37)
    status, out = run(model_of(growth, matrix), initial, times)
    assert status == OK
    np.testing.assert_allclose(out, by_scipy(growth, matrix, initial, times), rtol=1e-5)


def test_a_stiff_member_needs_few_steps():
    growth, matrix = np.array([1e6, -0.5, 1.0]), np.array([[-1e6, -2e5, 0], [0.7, -0.1, 0.3], [0, -1, -0.2]])
    initial, times = np.array([3.0, 0.5, 2.0]), np.linspace(0, 20, 81)
    status, out = run(model_of(growth, matrix), initial, times, max_steps=2000)
    assert status == OK
    np.testing.assert_allclose(out, by_scipy(growth, matrix, initial, times), rtol=1e-5)


def test_an_absent_species_stays_absent():
    status, out = run(model_of([1e4, 3], [[-1e4, -1], [1, -1]]), [0.5, 0], [0, 1, 50])
    assert status == OK
    np.testing.assert_allclose(out[1:], [[1, 0], [1, 0]], rtol=1e-6)


def test_an_explosion_is_reported_with_the_times_before_it():
    # dn/dt = n² from 1 reaches infinity at t = 1.
    status, out = run(model_of([0], [[1]]), [1], [0, 0.5, 0.9, 1.1])
    assert status == EXPLODED
    assert out[:3, 0] == pytest.approx([1, 2, 10], rel=1e-6)
    assert np.isnan(out[3, 0])


def test_running_out_of_steps_is_a_failure():
    status, out = run(model_of([1, -1], [[0, -1], [1, 0]]), [3, 1], [0, 1000], max_steps=50)
    assert status == FAILED
    assert np.isnan(out[1]).all()
