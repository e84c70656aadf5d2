"""The lanes are held to `follow`, which takes other steps, in logarithms, and is itself held to SciPy."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ecosemble import Network
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.integration import EXPLODED, FAILED, OK
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.dynamics.schedule import Schedule
from ecosemble.dynamics.schedule_lanes import Journeys, follow_in_lanes, new_schedule_lanes
from ecosemble.sampling.ensemble import Members

MODEL, COUNT = MODELS["lotka_volterra"], 21
WITHOUT_LANES = replace(MODEL, linear_in=None)


def paths(network, model, parameters, initial, times, schedule):
    (found,) = simulate(
        Members(network, model, parameters, np.zeros(len(parameters), int)), initial, times, schedule, 1
    )
    return found


def by_lanes_alone(network, parameters, initial, times, schedule):
    out, status = np.empty((len(parameters), len(times), network.size)), np.full(len(parameters), FAILED)
    follow_in_lanes(new_schedule_lanes(network), Journeys(schedule, parameters, initial, times, out, status))
    return status == OK


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(1, 11), st.booleans())
def test_any_schedule_gives_the_same_paths(seed, size, with_thresholds):
    rng = np.random.default_rng(seed)
    signs = np.where(np.eye(size), -1, rng.choice([-1, 0, 1], (size, size), p=[0.35, 0.5, 0.15]))
    network, times = Network(list(map(str, range(size))), signs), np.linspace(1, 4, 7)
    links = signs[signs != 0] * rng.uniform(0, 1, (COUNT, (signs != 0).sum()))
    parameters = np.hstack([rng.uniform(-1, 2, (COUNT, size)), links])
    # Some moments fall on a time, on the last time, or after it.
    at = np.unique([0, *rng.choice([0.3, 0.5, 1.7, 2, 3, 5], 3)])

    def sometimes(values, usual):
        return np.where(rng.random((len(at), size)) < 0.2, rng.choice(values, (len(at), size)), usual)

    changes = (
        sometimes([0, 0.5, 3], 1.0),
        sometimes([0.4], 0.0),
        sometimes([0, 0.5], np.nan),
        sometimes([-1, 2], 0.0),
    )
    schedule = Schedule(at, *changes, with_thresholds * rng.choice([0, 0.05], size))
    initial = rng.uniform(0.2, 2, (COUNT, size)) * (rng.random((COUNT, size)) < 0.9)
    ours, expected = (
        paths(network, model, parameters, initial, times, schedule) for model in (MODEL, WITHOUT_LANES)
    )
    np.testing.assert_array_equal(ours.status, expected.status)
    np.testing.assert_allclose(ours.abundance, expected.abundance, rtol=1e-3)
    assert with_thresholds or by_lanes_alone(network, parameters, initial, times, schedule).any()


def test_the_eventful_members_are_left_to_the_general_integrator():
    network, times = Network(["A"], [[-1]]), np.array([0.0, 5.0])
    calm, lost, stiff, exploding = [1, -1], [-1, -1], [1e5, -1e5], [10, 0]
    parameters, initial = np.array([calm, lost, stiff, exploding], float), np.full((4, 1), 0.5)
    schedule = Schedule(np.zeros(1), *np.array([1, 0, np.nan, 0]).reshape(4, 1, 1), np.array([0.01]))
    assert by_lanes_alone(network, parameters, initial, times, schedule).tolist() == [
        True,
        False,
        False,
        False,
    ]
    found = paths(network, MODEL, parameters, initial, times, schedule)
    assert found.status.tolist() == [OK, OK, OK, EXPLODED]
    np.testing.assert_allclose(found.abundance[:3, -1, 0], [1 / (1 + np.exp(-5)), 0, 1], rtol=1e-6)
