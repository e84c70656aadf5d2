import numpy as np
import pandas as pd
import pytest
from plain_series import PAIR, kalman, our_filter, path, sheet, study_of
from scipy import special, stats
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import ecosemble
from ecosemble.cli.main import main
from ecosemble.network.network import Network
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

ONE = Network(["Rat"], [[-1]])
GROWTH, MATRIX = np.array([0.9, -0.6]), np.array([[-0.002, -0.04], [0.02, -0.002]])


def cycles(count=30, seed=0):
    rng, times = np.random.default_rng(seed), np.arange(float(count))
    logs = path(lambda n: GROWTH + n @ MATRIX.T, np.array([80.0, 12.0]), 0.08, times, rng)
    return sheet(2000 + times, np.exp(logs + rng.normal(0, 0.08, logs.shape)))


def fitted(study):
    plan = read_study(study)
    return sample_candidate(plan, plan.candidates[0], None)


@pytest.mark.parametrize("sampler", ["nuts", "gibbs"])
def test_both_samplers_match_importance_sampling_with_kalmans_likelihood(sampler):
    rng, times = np.random.default_rng(0), np.arange(6.0)
    logs = rng.normal(1, 0.4, (6, 1))
    priors = {"kind": "uniform", "growth": [0, 2], "strength": [0.3, 1.5]}
    study = study_of(
        sheet(times, np.exp(logs), ["Rat"]), ONE, {"outliers": 0}, model="gompertz", priors=priors
    )
    box, (made, ours) = read_study(study).candidates[0].problem.box, our_filter(study)
    draws = rng.uniform(box.low, box.high, (20_000, 4))
    assert ours(draws[0]) == pytest.approx(
        kalman(draws[0, :1], draws[:1, 1:2], *draws[0, 2:, None], made.start, times, logs), abs=1e-3
    )
    exact = special.softmax([ours(draw) for draw in draws]) @ draws
    ensemble = fitted(study | {"sampler": sampler, "size": 2000})
    found = np.hstack(
        [ensemble.parameters, ensemble.extra["process_noise"], ensemble.extra["observation_error"]]
    )
    assert (
        abs(found.mean(axis=0) - exact) < 4 * found.std(axis=0) / ensemble.diagnostics.smallest_ess**0.5
    ).all()


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    actions = {"Trap lynx": {"harvest": {"Lynx": 0.3}}}
    study = study_of(cycles(), model=["lotka_volterra", "gompertz"], actions=actions, size=400)
    return ecosemble.run_study(study, tmp_path_factory.mktemp("cycles"), hold_out=2020)


def test_the_true_model_is_recovered_and_gets_the_weight(result):
    low, high = np.quantile(result.ensembles["Lotka-Volterra"].parameters, [0.001, 0.999], axis=0)
    truth = np.append(GROWTH, MATRIX)
    assert ((low < truth) & (truth < high)).all()
    assert list(result.tables["weights"]["weight"] > 0.9) == [True, False]
    assert "weight" in result.tables["outcomes"]
    assert "Lotka-Volterra predicts the series best" in result.page.read_text()


def test_today_is_the_last_fitted_state_and_the_forecast_beats_the_baselines(result):
    today = np.median(result.ensembles["Lotka-Volterra"].extra["today"], axis=0)
    np.testing.assert_allclose(np.log(today), np.log(cycles().loc[19, ["Hare", "Lynx"]]), atol=0.2)
    scores = pd.read_csv(result.page.parent / "validation.csv")
    assert list(scores)[:5] == ["species", "method", "count", "crps", "coverage"]
    assert set(scores["count"]) == {10} and set(scores["origins"]) == {3}
    assert scores.groupby("method")["crps"].mean().idxmin() == "ecosemble"


def test_a_baseline_that_wins_is_named_and_held_out_values_change_no_forecast(tmp_path):
    stalled = cycles(24)
    stalled.loc[20:, ["Hare", "Lynx"]] = stalled.loc[19, ["Hare", "Lynx"]].to_numpy() * 1.01
    found = [
        ecosemble.run_study(study_of(table, size=100), out, hold_out=2020).tables["held_out"]
        for table, out in ((cycles(24), None), (stalled, tmp_path))
    ]
    pd.testing.assert_frame_equal(*(table[["low", "median", "high"]] for table in found))
    page = (tmp_path / "study.html").read_text()
    assert "The random walk beats this forecast" in page and "too narrow" in page


def test_the_result_depends_on_neither_the_threads_nor_the_units():
    one = ecosemble.run_study(study_of(cycles(15), size=100), threads=1).ensembles["Lotka-Volterra"]
    two = ecosemble.run_study(study_of(cycles(15), size=100), threads=2).ensembles["Lotka-Volterra"]
    np.testing.assert_array_equal(one.extra["today"], two.extra["today"])
    other = fitted(
        study_of(cycles(15).assign(Hare=lambda t: t["Hare"] * 1e6, time=lambda t: t["time"] * 365), size=100)
    )
    assert (abs(np.mean(other.growth * 365 - one.growth, axis=0)) < 0.5 * one.growth.std(axis=0)).all()


def test_other_knowledge_holds_beside_the_series():
    known = {"coexist": True, "responses": [{"press": {"Hare": "up"}, "rose": "Lynx"}]}
    unsure = Network(PAIR.species, PAIR.signs, uncertain=np.eye(2, dtype=bool))
    ensemble = fitted(study_of(cycles(15), unsure, known=known, size=200))
    jacobians = ensemble.matrices() * ensemble.equilibrium[:, None]
    assert ensemble.sampler == "nuts"
    assert (ensemble.equilibrium > 0).all() and (np.linalg.eigvals(jacobians).real < 0).all()
    assert 0 < (ensemble.links[:, 0] == 0).mean() < 1


def test_a_harvest_that_goes_on_is_learned_from_and_goes_on_in_the_forecast():
    rng, times = np.random.default_rng(0), np.arange(15.0)
    before = path(lambda n: 1 - n / 100, np.array([100.0]), 0.02, times, rng)
    after = path(lambda n: 0.5 - n / 100, np.exp(before[-1]), 0.02, times, rng)
    table = sheet(np.arange(29.0), np.exp(np.vstack([before, after[1:]])), ["Rat"])
    series, actions = {"events": [{"at": 14, "harvest": {"Rat": 0.5}}]}, {"Stop": {"press": {"Rat": 0.5}}}
    tables = ecosemble.run_study(study_of(table, ONE, series, actions=actions, size=200)).tables
    ends = tables["forecasts"].query("time == 10 and measure == 'abundance'").set_index("action")["median"]
    assert ends.to_dict() == pytest.approx({"(no action)": 50, "Stop": 100}, rel=0.06)


@pytest.mark.parametrize(
    ("event", "action", "without", "with_it"),
    [
        ({"at": 4, "control": {"Rat": 0.5}}, {"at": 2, "harvest": {"Rat": 0.2}}, 50, 80),
        ({"at": 4, "every": 3, "introduce": {"Rat": 1}}, {"eradicate": "Rat"}, 100, 0),
    ],
)
def test_an_action_ends_the_control_or_the_restocking_that_would_undo_it(event, action, without, with_it):
    values = np.where(np.arange(8) < 4, 100, without) * np.exp(np.random.default_rng(0).normal(0, 0.005, 8))
    priors = {"kind": "uniform", "growth": 1, "strength": 0.01}
    study = study_of(
        sheet(np.arange(8.0), values, ["Rat"]), ONE, {"events": [event]}, priors=priors, size=100
    )
    forecasts = ecosemble.run_study(study | {"actions": {"Act": action}}).tables["forecasts"]
    ends = forecasts.query("time == 10 and measure == 'abundance'")["median"]
    assert list(ends) == pytest.approx([without, with_it], rel=0.05)


def test_an_empty_site_is_forecast_from_its_release(tmp_path):
    values = 100 * np.exp(np.random.default_rng(0).normal(0, 0.02, (12, 1)))
    table = pd.concat(
        [sheet(np.arange(12.0), values * k, ["Rat"]).assign(plot=k) for k in (0, 1)], ignore_index=True
    )
    series = {"events": [{"at": 9, "introduce": {"Rat": 10}, "sites": 0}]}
    study = study_of(table, ONE, series, priors={"kind": "uniform", "growth": 1, "strength": 0.01}, size=100)
    table.loc[9:11, "Rat"] = 20.5
    ours = (
        ecosemble.run_study(study, tmp_path, hold_out=9)
        .tables["held_out"]
        .query("method == 'ecosemble' and site == '0'")
    )
    np.testing.assert_allclose(np.exp(ours["median"]), 100 / (1 + 9 * np.exp(-np.arange(3))), rtol=0.04)


def test_a_forecast_has_the_process_noise_of_the_closed_form(tmp_path):
    table = sheet(np.arange(6.0), np.exp(np.random.default_rng(0).normal(size=(6, 1))), ["Rat"])
    priors = {"kind": "uniform", "growth": 0, "strength": 0.8}
    ensemble = fitted(study_of(table, ONE, model="gompertz", priors=priors, size=4000))
    ensemble.extra["process_noise"][:] = 0.5
    ecosemble.save_ensemble(ensemble, tmp_path / "rats.h5")
    bands = ecosemble.forecast(ecosemble.load_ensemble(tmp_path / "rats.h5"), [1], [0, 0.3, 2, 20]).table()[
        1:
    ]
    spread = 0.5 * np.sqrt(-np.expm1(-1.6 * bands["time"]) / 1.6)
    np.testing.assert_allclose(
        np.log(bands["high"] / bands["low"]), 2 * stats.norm.ppf(0.975) * spread, rtol=0.07
    )


def test_past_events_act_on_held_out_forecasts_as_in_the_fit():
    times = np.arange(16.0)
    values = 100 * np.exp(np.random.default_rng(0).normal(0, 0.02, (16, 1)))
    events = [{"at": 12, "pulse": {"Rat": 0.5}}, {"at": 13, "until": 20, "control": {"Rat": 0.1}}]
    priors = {"kind": "uniform", "growth": 1, "strength": 0.01}
    study = study_of(sheet(times, values, ["Rat"]), ONE, {"events": events}, priors=priors, size=200)
    ours = ecosemble.run_study(study, hold_out=11).tables["held_out"].query("method == 'ecosemble'")
    regrown = 100 / (1 + np.exp(-1))
    np.testing.assert_allclose(np.exp(ours["median"]), [100, 50, *[0.1 * regrown] * 3], rtol=0.03)


REAL = {
    "hudson-bay-lynx-hare.csv": (["Hare", "Lynx"], {}, (8, 12)),
    "gause_1934_book_f32.csv": (["Individuals_Prey", "Individuals_Predator"], {}, (5, 11)),
    "huffaker_1963.csv": (["Prey", "Predator"], {}, (12, 26)),
}


@pytest.mark.parametrize("file", REAL)
def test_real_predators_and_prey_are_fitted_with_cycles_of_their_period(shared_data, file):
    names, series, (shortest, longest) = REAL[file]
    ensemble = fitted(study_of(shared_data / "series" / file, Network(names, PAIR.signs), series, size=200))
    rest = np.linalg.solve(ensemble.matrices(), -ensemble.growth[..., None])[..., 0]
    turning = np.linalg.eigvals(ensemble.matrices() * rest[:, None]).imag.max(axis=1) * (rest > 0).all(axis=1)
    assert (turning > 0).mean() > 0.8 and (ensemble.growth[:, 1] < 0).all()
    assert shortest < 2 * np.pi / np.median(turning) < longest


def test_least_squares_from_the_fitted_rates_explains_lynx_and_hare(shared_data):
    """One path without noise reaches an R² of 0.96, and a search from the fit must lie in its basin."""
    file = shared_data / "series" / "hudson-bay-lynx-hare.csv"
    pelts = pd.read_csv(file, comment="#", skipinitialspace=True)[["Hare", "Lynx"]].to_numpy()
    ensemble, years = fitted(study_of(file, PAIR, size=200)), np.arange(len(pelts))

    def misses(free):
        growth, matrix = free[:2], np.array([[0, free[2]], [free[3], 0]])
        path = solve_ivp(
            lambda _, n: n * (growth + matrix @ n), years[[0, -1]], free[4:], t_eval=years, rtol=1e-8
        )
        return (path.y.T - pelts).ravel()

    start = [
        *np.median(ensemble.growth, axis=0),
        *np.median(ensemble.matrices()[:, [0, 1], [1, 0]], axis=0),
        *pelts[0],
    ]
    best = least_squares(misses, start, x_scale=np.abs(start))
    assert round(1 - 2 * best.cost / ((pelts - pelts.mean(axis=0)) ** 2).sum(), 2) == 0.96


def test_the_command_takes_a_date_and_removes_stale_scores(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = cycles(14).assign(time=[f"{2000 + year}-06-01" for year in range(14)])
    table.to_csv("counts.csv", index=False)
    pd.DataFrame(PAIR.signs, PAIR.species, PAIR.species).to_csv("web.csv")
    (tmp_path / "s.yaml").write_text("network: web.csv\nsize: 100\nknown: {series: {table: counts.csv}}\n")
    assert not main(["study", "s.yaml", "--hold-out", "2011-06-01"])
    assert "held-out values" in capsys.readouterr().out
    assert set(pd.read_csv("s_results/validation.csv")["count"]) == {3}
    assert not main(["study", "s.yaml"])
    assert not (tmp_path / "s_results" / "validation.csv").exists()
    assert "No forecast here has been tested" in (tmp_path / "s_results" / "study.html").read_text()
