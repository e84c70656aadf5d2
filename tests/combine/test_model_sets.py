"""Reading sets of simulators as their authors keep them, and the priors that a study gets."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecosemble import InputError
from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.nuts import sample_tape
from ecosemble.combine.prior_check import draw_data, prior_check, prior_warnings
from ecosemble.combine.study import read_study
from ecosemble.combine.tape import Tape
from ecosemble.sampling.nuts_chains import Effort

SEEN = pd.DataFrame({"year": [2000, 2001, 2002], "Cod": [9.0, 8, 7], "Sole": [1.0, 2, 3]})
RUNS = [("boats", "warm"), ("boats", "cold"), ("ocean", "cold")]
LONG = {"simulator": "model", "driver": "climate"}


def long_table(seed=0):
    rows = [(*run, name, year) for run in RUNS for name in ("Cod", "Sole") for year in range(2001, 2005)]
    table = pd.DataFrame(rows, columns=["model", "climate", "species", "year"])
    table = table.query("model != 'ocean' or species != 'Sole'")
    return table.assign(value=np.random.default_rng(seed).uniform(1, 20, len(table)).round(2))


def read(simulators, seen=None, **keys):
    observations = {"table": SEEN} | (seen or {})
    return read_study({"scale": "natural", "observations": observations, "simulators": simulators} | keys)


def tables(evidence):
    return {(run.name, run.driver): evidence.table(run) for run in evidence.simulators}


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_one_long_table_a_column_for_each_model_and_separate_tables_agree(seed):
    long = long_table(seed).sample(frac=1, random_state=seed)
    by_model = long.pivot(index=["climate", "species", "year"], columns="model", values="value").reset_index()
    wide = long.pivot(index=["model", "climate", "year"], columns="species", values="value")
    own = {run: {"table": wide.loc[run].dropna(axis=1)} for run in RUNS}
    forms = [
        {"all": {"table": long} | LONG},
        {"all": {"table": by_model, "simulator_columns": ["boats", "ocean"], "driver": "climate"}},
        {
            model: {"table": long, "where": {"model": model}, "driver": "climate"}
            for model in ("boats", "ocean")
        },
        {
            "boats": {"drivers": {"warm": own[RUNS[0]], "cold": own[RUNS[1]]}},
            "ocean": {"drivers": {"COLD": own[RUNS[2]]}},
        },
    ]
    expected = {run: np.log(wide.loc[run].reindex(range(2000, 2005)).to_numpy()) for run in RUNS}
    for form in forms:
        np.testing.assert_equal(tables(read(form).evidence), expected)


def test_errors_are_estimated_only_where_none_are_given():
    entry = {"table": long_table()} | LONG
    unknown, known = read({"all": entry}), read({"all": entry | {"sd": {"sole": 2, "cod": 3}}}, {"sd": 0.1})
    assert (unknown.priors.drivers, unknown.priors.pairs, unknown.priors.unknown_errors) == (2, 3, True)
    assert (known.priors.drivers, known.priors.pairs, known.priors.unknown_errors) == (2, 0, False)
    assert [run.covariance.diagonal().tolist() for run in known.evidence.simulators] == [[9, 4], [9, 4], [9]]
    shapes = EnsembleModel(unknown.evidence, unknown.priors).tape.reported
    assert shapes["individual_persistence"][0].shape == shapes["driver_persistence"][0].shape == (2, 2)


def test_a_stray_name_and_a_column_that_no_simulator_gives_are_pointed_out(caplog):
    table = long_table()
    table.loc[0, "model"] = "baots"
    read({"all": {"table": table} | LONG}, {"table": SEEN.assign(depth=40)})
    assert "'baots' under 'warm' has only the year 2001" in caplog.text
    assert "no simulator gives depth" in caplog.text


def test_columns_of_models_need_no_species_if_only_one_is_observed():
    models = pd.DataFrame({"year": [2001, 2002], "a": [1, 2], "b": [3, 4], "rain": [5, 6]})
    evidence = read({"all": {"table": models, "simulator_columns": ["a", "b"]}}, {"columns": "Cod"}).evidence
    assert {run.name: np.exp(run.values).round().ravel().tolist() for run in evidence.simulators} == {
        "a": [1, 2],
        "b": [3, 4],
    }


@pytest.mark.parametrize(
    "times",
    [
        {"date": ["2000-03-01", "2000-12-31", "2001-01-01"]},
        {"Year": [2000, 2000, 2001], "Month": [3, 12, 1]},
        {"plot": ["a", "a", "a"], "Date": [36586, 36891, 36892]},
    ],
)
def test_dates_are_averaged_over_each_calendar_year(times, caplog):
    sheet = pd.DataFrame(times | {"Cod": [0, 6, 5]})
    (run,) = read({"one": {"table": sheet}}).evidence.simulators
    assert run.years.tolist() == [2000, 2001]
    np.testing.assert_allclose(np.exp(run.values).ravel(), [3, 5])
    assert "1 to 2 values are averaged" in caplog.text


@pytest.mark.parametrize(
    "sheet",
    [
        pd.DataFrame({"year": [1, 2], "stock": ["North", "North"], "SSB": [3, 4]}),
        pd.DataFrame({"step": [1, 2], "Stock": [3, 4]}),
        pd.DataFrame({"Jahr": [1, 2], "Maritime fish": [3, 4]}),
    ],
)
def test_a_table_of_the_first_release_is_still_wide(sheet):
    entry = {"table": sheet, "sd": 0.1}
    evidence = read({"one": entry}, entry, scale="log").evidence
    assert evidence.species == (sheet.columns[-1],)
    assert evidence.observations.values.ravel().tolist() == [3, 4] and evidence.years.tolist() == [1, 2]


def test_a_linear_scale_takes_any_number_and_its_priors_follow_the_unit():
    def study(unit):
        seen = SEEN.assign(Cod=unit * (SEEN["Cod"] - 8))
        question = f"2 * cod + sole in 2001 > {-unit}"
        return read({"one": {"table": seen[1:]}}, {"table": seen}, scale="linear", questions=[question])

    small, large = study(1), study(1e6)
    assert large.evidence.observations.values[:, 0].tolist() == [1e6, 0, -1e6]
    np.testing.assert_allclose(large.priors.own_variance / small.priors.own_variance, [1e12, 1])
    truth = np.random.default_rng(0).normal(size=(50, 3, 2))
    np.testing.assert_array_equal(small.questions[0].holds(truth), 2 * truth[:, 1].sum(axis=1) > -1)
    # Five values of cod are a million times as large, so their density is that much lower each.
    models = [EnsembleModel(one.evidence, one.priors) for one in (small, large)]
    one, other = (model.new_density()(np.array(model.tape.start))[0] for model in models)
    assert one - other == pytest.approx(5 * np.log(1e6))


def test_priors_by_species_reach_the_model_and_the_check_draws_from_the_same():
    chosen = {key: {"sole": 0.01} for key in ("own_variance", "truth_step_scale", "observation_variance")}
    study = read({"one": {"table": SEEN[1:]}}, priors=chosen | {"individual_variance": {"Cod": 2}})
    tape, rng = Tape(), np.random.default_rng(0)
    study.priors.parameters(tape, 2, 1).report(tape)
    draws = sample_tape(tape, Effort(2, 150, 700, 0.8, 4, 0), 0)[0]

    def step_variance(name, kept):
        return (
            2 * draws[f"{name}_covariance"].diagonal(axis1=-2, axis2=-1) / (1 + draws[f"{kept}_persistence"])
        )

    walk = draws["truth_step_covariance"].diagonal(axis1=-2, axis2=-1)
    seen = walk + step_variance("own", "own") + 2 * draws["observation_sd"] ** 2
    run = walk + step_variance("shared", "shared") + step_variance("individual", "individual")[:, :, 0]
    for j in range(2):
        steps = np.diff(draw_data(study.evidence, study.priors, j, 20_000, rng), axis=1)[:, 0]
        expected = [np.log(variances[..., j]).mean() - 1.2704 for variances in (seen, run)]  # E log χ²₁
        np.testing.assert_allclose(np.log(steps**2).mean(axis=1), expected, atol=0.15)
    assert np.median(seen[..., 0]) > 10 * np.median(seen[..., 1])


def test_the_check_warns_of_a_prior_that_is_too_tight_for_one_species():
    far = {"one": {"table": SEEN.assign(Cod=SEEN["Cod"] * 1e5, Sole=SEEN["Sole"] * 1e5)}}

    def warnings(**priors):
        study = read(far, priors=priors)
        return prior_warnings(prior_check(study.evidence, study.priors, np.random.default_rng(0)))

    assert warnings() == []
    (words,) = warnings(shared_long_term_sd={"Cod": 0.1}, long_term_variance=0.01)
    assert re.search("shared gap is larger.* for Cod. .*raise shared_long_term_sd", words)


@pytest.mark.parametrize(
    ("entry", "keys", "message"),
    [
        ({}, {}, "row 8: the year 2001 is repeated from row 0. The rows differ in climate.*with driver"),
        ({"simulator": "modle"}, {}, "Did you mean 'model'"),
        (LONG | {"driver": "model"}, {}, "name the same column"),
        (LONG | {"drivers": {"a": {}}}, {}, "both driver, a table's column, and drivers"),
        (LONG | {"simulator_columns": "value"}, {}, "both simulator and simulator_columns"),
        (
            LONG | {"rename": {"Sole": "Dab"}},
            {},
            "row 4, column 'species': 'Dab' is not a species of the obs",
        ),
        (
            LONG | {"table": long_table().replace("warm", "")},
            {},
            "row 0, column 'climate': this row has no name",
        ),
        ({"table": SEEN, "drivers": {"a": {}, "A": {}}}, {}, "the run 'all, a' is given twice"),
        ({"table": SEEN, "drivers": {"a": {}, "b": {}}}, {}, "'all, b' are the same as those of 'all, a'"),
        ({"table": SEEN, "simulator_columns": ["Cod"]}, {}, "another must name each row's species"),
        (LONG, {"priors": {"start_sd": {"Code": 1}}}, "priors.start_sd: .*Did you mean 'Cod'"),
        (LONG, {"priors": {"own_variance": 1}, "own_variation": False}, "has no effect"),
    ],
)
def test_a_doubtful_set_is_refused(entry, keys, message):
    with pytest.raises(InputError, match=message):
        read({"all": {"table": long_table()} | entry}, **keys)


def test_the_shared_sets_are_read_as_saved(shared_data):
    outputs, catches = (shared_data / "simulators" / f"fishmip_{name}.csv" for name in ("outputs", "catches"))
    seen = {"table": catches, "where": {"LME": 22}, "rename": {"rec_obs": "Catch"}}
    entry = {"table": outputs, "where": {"LME": 22}, "rename": {"Value": "Catch"}}
    evidence = read({"FishMIP": entry | {"simulator": "MEMs", "driver": "ESMs"}}, seen).evidence
    assert (len(evidence.simulator_names), len(evidence.drivers), evidence.species) == (2, 4, ("Catch",))
    for run, rows in pd.read_csv(outputs).query("LME == 22").groupby(["MEMs", "ESMs"]):
        np.testing.assert_allclose(np.exp(tables(evidence)[run][rows["Year"] - 1950, 0]), rows["Value"])

    folder = shared_data / "north_sea"
    entries = {
        key: {"table": folder / f"SSB_{key}.csv", "covariance": folder / f"Sigma_{key}.csv"}
        for key in ("obs", "ewe", "lm", "miz", "fs")
    }
    seen = entries.pop("obs")
    assert read(entries, seen, scale="log").evidence.species == ("N.pout", "Herring", "Cod", "Sole")
