"""Presses, steps in time and thresholds, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecosemble import InputError, Network, run_study
from ecosemble.study.reading import read_study

CHAIN = Network(["Fox", "Hare", "Grass"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])
STUDY = {"network": CHAIN, "priors": {"kind": "balanced", "turnover": [0.5, 2]}, "size": 100, "horizon": 6}


def run(action, **more):
    result = run_study(STUDY | {"actions": {"It": action}} | more)
    return result.tables["outcomes"].set_index("species"), next(iter(result.ensembles.values()))


def flow(growth, matrix, state, time, deaths=(0, 0, 0), held=(0, 0, 0), events=None):
    def slope(_, n):
        return n * (growth + matrix @ n - deaths) * (1 - np.array(held))

    return solve_ivp(slope, (0, time), state, rtol=1e-9, atol=1e-12, events=events)


def assert_like(outcomes, ensemble, plan):
    finals = np.array([plan(*member) for member in zip(ensemble.growth, ensemble.matrices(), strict=True)])
    ours = outcomes[["low_change", "median_change", "high_change"]].to_numpy().T
    assert ours == pytest.approx(np.quantile(finals - 1, [0.025, 0.5, 0.975], axis=0), abs=2e-4)
    return finals


def test_steps_repeats_and_windows():
    action = [
        {"at": 1, "until": 3, "every": 1, "pulse": {"Fox": 0.5}},
        {"at": 2, "until": 4, "harvest": {"Hare": 0.3}},
        {"at": 4, "until": 5, "control": {"Grass": 0.7}},
        {"at": 5, "press": {"Fox": 0.2}},
    ]

    def plan(growth, matrix):
        state = np.ones(3)
        for year in range(6):
            state = state * [0.5 if 1 <= year <= 3 else 1, 1, 1]
            state[2] = 0.7 if year == 4 else state[2]
            deaths = [-0.2 * (year == 5), 0.3 * (year in (2, 3)), 0]
            state = flow(growth, matrix, state, 1, deaths, [0, 0, year == 4]).y[:, -1]
        return state

    outcomes, ensemble = run(action)
    assert_like(outcomes, ensemble, plan)
    assert set(outcomes["role"]) == {"acted on"}


def test_a_population_below_its_threshold_stays_gone():
    def plan(growth, matrix):
        def crossing(_, n):
            return n[0] - 0.45

        crossing.terminal, state, left = True, np.ones(3), 6.0
        for deaths, spell in (([0.6, 0, 0], 2), ([0, 0, 0], 4)):
            path = flow(growth, matrix, state, spell, deaths, events=crossing)
            state, left = path.y[:, -1], left - path.t[-1]
            if path.status == 1:
                return flow(growth, matrix, state * [0, 1, 1], left).y[:, -1]
        return state

    outcomes, ensemble = run({"harvest": {"Fox": 0.6}, "until": 2}, gone_below={"Fox": 0.45})
    gone = (assert_like(outcomes, ensemble, plan)[:, 0] == 0).mean()
    assert 0 < gone < 1
    assert outcomes["chance_of_extinction"].tolist() == [gone, 0, 0]


def test_one_that_is_removed_and_put_back_is_there_today():
    outcomes, ensemble = run([{"eradicate": "Fox"}, {"at": 3, "introduce": {"Fox": 0.5}}])

    def plan(growth, matrix):
        return flow(growth, matrix, flow(growth, matrix, [0, 1, 1], 3).y[:, -1] + [0.5, 0, 0], 3).y[:, -1]

    assert_like(outcomes, ensemble, plan)
    assert outcomes["role"]["Fox"] == "acted on"


@pytest.mark.parametrize("priors", [{"kind": "uniform"}, {"kind": "qualitative"}])
def test_a_press_is_minus_the_inverse_of_the_community_matrix(priors):
    outcomes, ensemble = run({"press": {"Grass": "up", "Fox": "down"}}, priors=priors, size=500)
    response = -np.linalg.inv(ensemble.matrices() * ensemble.equilibrium[:, None]) @ [-1, 0, 1]
    assert outcomes["chance_of_decline"].tolist() == (response < 0).mean(axis=0).tolist()
    assert outcomes["median_change"].tolist() == pytest.approx(np.median(np.expm1(0.01 * response), axis=0))


def test_the_hares_of_dambacher_and_ramos_jiliberto(cases):
    study = {"network": cases / "hare.txt", "priors": {"kind": "qualitative"}, "size": 20_000}
    outcomes, _ = run({"press": {"Willow": "up"}}, **study)
    assert outcomes["chance_of_decline"]["Hare"] == pytest.approx(0.364, abs=0.012)
    assert outcomes["chance_of_rise"]["Lynx"] == 1


@pytest.mark.parametrize("sampler", ["rejection", "gibbs"])
def test_an_observed_press_keeps_the_models_that_agree(cases, sampler):
    study = {
        "network": cases / "hare.txt",
        "priors": {"kind": "qualitative"},
        "size": 4000,
        "sampler": sampler,
    }
    seen = {"responses": [{"press": {"Willow": "up"}, "fell": "Hare", "rose": "Willow"}]}
    outcomes, ensemble = run({"press": {"Willow": "up"}}, known=seen, **study)
    _, free = run({"press": {"Willow": "up"}}, **study | {"sampler": "rejection"})
    assert outcomes["chance_of_decline"]["Hare"] == 1
    assert ensemble.acceptance_rate == pytest.approx(
        0.364 * free.acceptance_rate, abs=4 * ensemble.acceptance_error + 0.01
    )


@pytest.mark.parametrize(
    ("action", "more", "message"),
    [
        ({"eradicate": "Fox", "at": 6}, {}, "at: 6 is not before the horizon"),
        ({"harvest": {"Fox": 1}, "at": 3, "until": 2}, {}, "until: 2 is not after"),
        ({"harvest": {"Fox": 1}, "every": 1}, {}, "nothing to repeat"),
        ([{"pulse": {"Fox": 0.5}, "until": 2}], {}, r"It\.0\.until: this step is done in one moment"),
        ({"pulse": {"Fox": 0.5}, "every": 1e-6}, {}, "use harvest"),
        ([{"control": {"Fox": 0.5}}, {"at": 1, "control": {"Fox": 0.2}}], {}, "holds Fox at the same time"),
        ([{"introduce": {"Fox": 0.5}}, {"at": 1, "control": {"Fox": 0.2}}], {}, "today there is none of Fox"),
        ({"press": {"Fox": "sideways"}}, {}, "Write up, down"),
        ({"press": {"Fox": 0}}, {}, "nothing is done"),
        ({"at": 1}, {}, "nothing is done"),
        ({"pulse": {"Fox": 0.5}}, {"gone_below": 0.1, "model": "gompertz"}, "takes the logarithm"),
        (
            {"pulse": {"Fox": 0.5}},
            {"known": {"responses": [{"eradicate": "Fox", "rose": "Hare"}]}},
            "after: 5",
        ),
    ],
)
def test_a_plan_that_cannot_be_meant_is_refused(action, more, message):
    with pytest.raises(InputError, match=message):
        read_study(STUDY | {"actions": {"It": action}} | more)


def test_a_threshold_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match="more than there is today of Fox, Hare and Grass"):
        run({"pulse": {"Fox": 0.5}}, gone_below=2)


def test_control_brings_back_no_dead():
    outcomes, _ = run([{"control": {"Fox": 0.5}}, {"at": 2, "eradicate": "Fox"}])
    assert outcomes["chance_of_extinction"]["Fox"] == 1
    outcomes, _ = run([{"pulse": {"Fox": 0.01}}, {"at": 2, "control": {"Fox": 0.5}}], gone_below=0.1)
    assert outcomes["chance_of_extinction"]["Fox"] == 1
    with pytest.raises(InputError, match="would undo this"):
        run([{"control": {"Fox": 0.5}}, {"at": 2, "pulse": {"Fox": 0.1}}])


def test_a_press_without_a_size_is_not_set_against_one_with():
    actions = {"Press": {"press": {"Fox": "down"}}, "Remove": {"eradicate": "Fox"}}
    in_days = {
        "priors": {"kind": "balanced", "turnover": 0.002},
        "horizon": 3650,
        "gone_below": {"Fox": 0.01},
    }
    tables = run_study(STUDY | in_days | {"actions": actions, "goals": "Hare"}).tables
    assert set(tables["choices"]["action"]) == {"Remove", "(no action)"}
    assert not tables["outcomes"].query("action == 'Press'")["chance_of_extinction"].any()


def test_the_larger_release_does_more_for_the_newcomer():
    actions = {"Two": {"introduce": {"Fox": 2}}, "Fifty": {"introduce": {"Fox": 50}}}
    study = STUDY | {"known": {"equilibrium": {"Fox": 100}}, "actions": actions, "goals": "Fox", "horizon": 2}
    assert run_study(study).tables["choices"]["action"].tolist() == ["Fifty", "Two", "(no action)"]
