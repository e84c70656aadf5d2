import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import root

from ecosemble.dynamics.integration import OK, integrate, new_integrator
from ecosemble.dynamics.model import evaluate
from ecosemble.papers.diversity_stability.roots import find_root, root_is_stable, root_work
from ecosemble.papers.diversity_stability.settling import (
    EXPLODES,
    INTEGRATOR_FAILED,
    KEEPS_MOVING,
    LOSES_SPECIES,
    SETTLES,
    fate,
)
from ecosemble.papers.diversity_stability.sublinear import Sublinear

SEEDS = st.integers(0, 2**32)


def model_of(growth, death, matrix, exponent=2 / 3, cap_below=0.0):
    effects = np.array(matrix, float).T.copy()
    return Sublinear(np.array(growth, float), np.array(death, float), effects, exponent, cap_below)


def random_model(rng, size, strength=0.3, cap_below=0.0):
    matrix = rng.uniform(-strength, strength, (size, size)) * (1 - np.eye(size))
    return model_of(rng.uniform(0.5, 1, size), rng.uniform(1, 3, size), matrix, cap_below=cap_below)


def change(model, n):
    """Eq. 3 of the report, with the cap."""
    growth = model.growth * n * np.maximum(n, model.cap_below) ** (model.exponent - 1)
    return growth - model.death * n + n * (model.effects.T @ n)


def differences(function, point):
    steps = np.diag(1e-6 * point)
    return np.array([(function(point + h) - function(point - h)) / (2 * h.sum()) for h in steps]).T


def fate_of(model, initial, floor=0.0):
    size = len(initial)
    return fate(model, new_integrator(size, 1e-5, 1e4, 500), root_work(size), False, np.array(initial), floor)


@given(SEEDS, st.integers(1, 11), st.sampled_from([0.0, 0.5]))
def test_rates_and_slopes_match_the_equation_and_its_finite_differences(seed, size, cap_below):
    rng = np.random.default_rng(seed)
    model, n = random_model(rng, size, cap_below=cap_below), rng.uniform(0.05, 2, size)
    rates, slopes = np.empty(size), np.empty((size, size))
    evaluate(model, n, rates, slopes)
    assert n * rates == pytest.approx(change(model, n))
    assert slopes == pytest.approx(differences(lambda m: change(model, m) / m, n) * n, abs=1e-7)


@given(SEEDS, st.integers(2, 30))
def test_stable_equilibria_match_scipy(seed, size):
    model, work = random_model(np.random.default_rng(seed), size), root_work(size)
    alone = (model.growth / model.death) ** 3
    expected = root(lambda x: change(model, np.exp(x)) / np.exp(x), np.log(alone), tol=1e-12)
    # Some draws have no root, and some only a distant, unstable one that either method may miss.
    assume(abs(expected.fun).max() < 1e-9)
    assume(np.linalg.eigvals(differences(lambda n: change(model, n), np.exp(expected.x))).real.max() < 0)
    assert find_root(model, work, alone)
    assert work.root == pytest.approx(np.exp(expected.x), rel=1e-6)


def test_stability_is_that_of_the_systems_jacobian_by_finite_differences():
    rng, verdicts = np.random.default_rng(0), []
    for size in rng.integers(2, 12, 300):
        model, work = random_model(rng, size, strength=0.6), root_work(size)
        # Death rates that put a root at a chosen point, which Newton's method must then recover.
        n = rng.uniform(0.2, 1.2, size)
        model = model._replace(death=model.death + change(model, n) / n)
        assert find_root(model, work, n * (1 + 1e-4))
        assert work.root == pytest.approx(n, rel=1e-6)
        jacobian = differences(lambda m, model=model: change(model, m), n)
        verdicts.append(root_is_stable(model, work))
        assert verdicts[-1] == (np.linalg.eigvals(jacobian).real.max() < 0)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("guess", [1e-20, 1e-3, 1e3, 1e10])
def test_newton_converges_from_far_away(guess):
    work = root_work(1)
    assert find_root(model_of([1], [2], [[0]]), work, np.array([guess]))
    assert work.root[0] == pytest.approx(1 / 8)


@pytest.mark.parametrize(
    "model",
    [
        model_of([1, 1], [1, 1], [[0, 1], [1, 0]]),  # mutualists that outgrow their deaths
        model_of([1, 1], [0, 0], [[0, 0], [0, 0]]),  # a residual that vanishes only at infinity
        model_of([1, np.nan], [1, 1], [[0, 0], [0, 0]]),
    ],
)
def test_newton_reports_no_root_where_there_is_none(model):
    assert not find_root(model, root_work(2), np.ones(2))


def test_integration_matches_scipy():
    model = random_model(np.random.default_rng(1), 7)
    initial, times, out = np.linspace(0.1, 1, 7), np.linspace(0, 10, 6), np.empty((6, 7))
    assert integrate(model, new_integrator(7, 1e-9, 1e6, 10_000), initial, times, out) == OK
    expected = solve_ivp(
        lambda _, n: change(model, n), (0, 10), initial, t_eval=times, rtol=1e-10, atol=1e-13
    )
    assert out == pytest.approx(expected.y.T, rel=1e-6)


def test_one_community_settles_or_explodes_according_to_its_start():
    mutualists = model_of([0.5, 0.5], [2, 2], [[0, 1], [1, 0]])
    assert fate_of(mutualists, [0.1, 0.1]) == SETTLES
    assert fate_of(mutualists, [3.0, 3.0]) == EXPLODES


def test_a_start_on_an_unstable_root_does_not_count_as_settling():
    competitors = model_of([1, 1], [0, 0], [[0, -1], [-1, 0]])
    assert fate_of(competitors, [1.0, 1.0]) == KEEPS_MOVING


def test_only_capped_growth_lets_a_species_die_out():
    arguments = [1, 0.1], [1, 1], np.zeros((2, 2))
    assert fate_of(model_of(*arguments), [1.0, 1.0], 1e-5) == SETTLES
    assert fate_of(model_of(*arguments, cap_below=0.01), [1.0, 1.0], 1e-5) == LOSES_SPECIES


def test_a_cycle_keeps_moving():
    # Below the cap this is Lotka and Volterra's predator and prey.
    model = model_of([2, 0], [1, 1], [[0, -10], [10, 0]], cap_below=1.0)
    assert fate_of(model, [0.2, 0.1]) == KEEPS_MOVING


def test_a_failure_of_the_integrator_is_an_outcome_of_its_own():
    assert fate_of(model_of([1, np.nan], [1, 1], np.zeros((2, 2))), [1.0, 1.0]) == INTEGRATOR_FAILED
