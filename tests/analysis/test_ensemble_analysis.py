from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

from ecosemble import InputError, Network, compare, forecast, sample, sloppiness
from ecosemble.actions.bands import Bands
from ecosemble.analysis.comparison import ks_distance
from ecosemble.papers.claims import matches

CHAIN = Network(["Fox", "Rabbit", "Grass"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])


@pytest.fixture(scope="module")
def ensemble():
    return sample(CHAIN, 4000)


def test_forecast_bands_match_scipy():
    small, initial, times = sample(CHAIN, 101), [1.0, 2.0, 3.0], np.linspace(0, 4, 9)
    paths = [
        solve_ivp(
            lambda _, n, r=r, a=a: n * (r + a @ n), (0, 4), initial, "LSODA", times, rtol=1e-9, atol=1e-12
        ).y.T
        for r, a in zip(small.growth, small.matrices(), strict=True)
    ]
    result = forecast(small, initial, times)
    expected = np.quantile(paths, [0.025, 0.5, 0.975], axis=0, method="inverted_cdf")
    np.testing.assert_allclose(result.quantiles(), expected, rtol=0.006)
    assert (result.exploded, result.failed, set(result.running)) == (0, 0, {101})
    assert (
        result.table().query("species == 'Rabbit' and time == 4")["median"].item()
        == result.quantiles()[1, -1, 1]
    )


def test_members_that_explode_are_counted():
    mutualists = sample(Network("ab", [[-1, 1], [1, -1]]), 10)
    links = mutualists.links.copy()
    links[:3] = [-0.1, 1, 1, -0.1]
    result = forecast(replace(mutualists, links=links), [1, 1], [0, 50])
    assert (result.exploded, result.failed, result.running.tolist()) == (3, 0, [10, 7])


@pytest.mark.parametrize(("initial", "times"), [([1, 1], [0, 1]), ([1, -1, 1], [0, 1]), ([1, 1, 1], [1, 0])])
def test_a_bad_forecast_is_refused(ensemble, initial, times):
    with pytest.raises(InputError):
        forecast(ensemble, initial, times)


@given(st.integers(1, 300), st.floats(0.5, 4), st.integers(0, 999))
def test_distances_match_scipy(count, spread, seed):
    first, second = np.random.default_rng(seed).lognormal(0, spread, (2, count))
    expected = stats.ks_2samp(first, 2 * second, method="exact").statistic
    assert ks_distance(first, 2 * second) == pytest.approx(expected)
    ours, theirs = Bands(1, 1), Bands(1, 1)
    ours.add(first.reshape(-1, 1, 1))
    theirs.add(2 * second.reshape(-1, 1, 1))
    assert ours.distance(theirs).item() == pytest.approx(expected, abs=0.01 + 2 / count)


def test_sloppiness_finds_a_planted_combination(ensemble):
    rng = np.random.default_rng(0)
    growth, links = rng.lognormal(size=ensemble.growth.shape), -rng.lognormal(size=ensemble.links.shape)
    growth[:, 2] = np.sqrt(-links[:, 1]) * rng.lognormal(0, 0.01, len(links))
    planted = replace(ensemble, growth=growth, links=links)
    found = sloppiness(planted)
    assert found.formula(0) == "r[Grass] · α[Fox ← Rabbit]^-0.5"
    assert found.eigenvalues[0] == pytest.approx(1.25 / 0.01**2, rel=0.1)
    assert found.log_values(planted.parameters, 1).std() == pytest.approx(0.01 / np.log(10), rel=0.1)


def test_sloppiness_needs_enough_members():
    with pytest.raises(InputError, match="more distinct models"):
        sloppiness(sample(CHAIN, 5))


def test_compare_tells_the_same_distribution_from_another(ensemble):
    assert not compare(ensemble, sample(CHAIN, 4000, sampler="gibbs"))["differs"].any()
    other = compare(ensemble, sample(CHAIN, 4000, growth=(0, 4)))
    assert set(other.query("differs")["kind"]) == {"parameter", "equilibrium", "eigenparameter"}
    with pytest.raises(InputError, match="different species"):
        compare(ensemble, sample(Network("a", [[-1]]), 10))


@pytest.mark.parametrize(
    ("reproduced", "verdict"),
    [(0.1165, "reproduced"), (0.1175, "not checkable"), (0.119, "differs"), (np.nan, "differs")],
)
def test_a_published_number_is_judged_by_error_and_rounding(reproduced, verdict):
    assert (
        matches("id", "A.", published=0.11, rounding=0.005, reproduced=reproduced, error=0.001).verdict
        == verdict
    )
