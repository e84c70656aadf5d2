import numpy as np
import pytest
from constrained_cases import by_scipy
from hypothesis import given
from hypothesis import strategies as st
from plain_numpy import matrices_of

from ecosemble import Constraints, Network
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.series import new_columns
from ecosemble.dynamics.watch import begin, lotka_volterra_strayed, new_watch, strayed
from ecosemble.evidence.constraints import check_constraints

TIMES = np.linspace(0, 1, 5001) ** 2


def food_chain(size, seed, speed=1.0):
    rng = np.random.default_rng(seed)
    network = Network(map(str, range(size)), np.eye(size, k=1) - np.eye(size) - np.eye(size, k=-1))
    links = float(speed) * network.signs[network.signs != 0] * rng.uniform(0.1, 1, 3 * size - 2)
    matrix = matrices_of(network.signs, links[None])[0]
    growth, initial = -matrix @ rng.uniform(5, 20, size), rng.uniform(5, 20, size)
    return network, np.concatenate([growth, links, initial]), by_scipy(growth, matrix, initial, TIMES)


def discrepancies(network, parameters, threshold=np.inf, **ranges):
    """By the Taylor steps, and by the steps that serve any model."""
    ranges = {
        part: dict(zip(network.species, np.transpose(two), strict=True)) for part, two in ranges.items()
    }
    limits = check_constraints(Constraints(**ranges, initial=(0, 1e6), period=1), network)
    watch = new_watch(*limits.abundance, *limits.rates)
    growth, links, initial = np.split(parameters, [network.size, network.parameter_count])
    model = LotkaVolterra(growth, links, network.link_index)
    begin(watch, initial)
    fast = lotka_volterra_strayed(model, new_columns(watch.series), watch, 1.0, threshold)
    begin(watch, initial)
    return np.array([fast, strayed(model, watch, 0.0, 1.0, threshold)])


@given(st.integers(1, 18), st.integers(0, 10**6), st.sampled_from(["abundance", "rates"]), st.integers(0, 1))
def test_a_limit_just_inside_an_extreme_is_crossed_and_one_just_outside_is_not(size, seed, part, side):
    network, parameters, (abundance, rates) = food_chain(size, seed)
    values = abundance if part == "abundance" else rates
    margin = 1e-4 * abundance if part == "abundance" else np.full_like(rates, 2e-3)
    ranges = np.array([(values - margin).min(axis=0), (values + margin).max(axis=0)])
    assert (discrepancies(network, parameters, **{part: ranges}) == 0).all()
    one = seed % size
    ranges[side, one] = (values - margin)[:, one].max() if side else (values + margin)[:, one].min()
    if ranges[0, one] < ranges[1, one]:
        assert (discrepancies(network, parameters, **{part: ranges}) > 0).all()


@pytest.mark.parametrize("speed", [1, 3000], ids=["mild", "stiff"])
def test_the_discrepancy_is_the_integral_of_the_distances_outside(speed):
    network, parameters, (abundance, _) = food_chain(5, 3, speed)
    limits = np.array([[11.0] * 5, [13.0] * 5])
    integral = np.trapezoid(np.maximum(np.maximum(11 - abundance, abundance - 13), 0).sum(axis=1), TIMES)
    assert discrepancies(network, parameters, abundance=limits) == pytest.approx([integral] * 2, rel=0.01)
    stopped = discrepancies(network, parameters, integral / 100, abundance=limits)
    assert ((integral / 100 < stopped) & (stopped < integral)).all()


def test_an_explosion_is_infinite_and_an_extinction_is_not():
    network, open_above = Network("AB", [[-1, 1], [1, -1]]), np.array([[0, 0], [np.inf, np.inf]])
    mutualists = np.array([1, 1, -0.1, 1, 1, -0.1, 5, 5.0])
    assert (discrepancies(network, mutualists, abundance=open_above) == np.inf).all()
    vanishing = np.array([-2000, 1, -1, 0.1, 0.1, -1, 5, 5.0])
    assert (discrepancies(network, vanishing, abundance=open_above) == 0).all()
