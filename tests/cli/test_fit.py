import numpy as np
import pandas as pd
import pytest
from plain_atn import by_scipy

from ecosemble.cli.main import main
from ecosemble.io.hdf5 import read_result
from ecosemble.network.food_web import FoodWeb

WEB = FoodWeb(["algae", "snail"], [(1, 0)])
TRUTH = np.array([0.4, 1.5, 1.0])
QUICK = ["--size", "200", "--max-steps", "32", "--threads", "1"]


def write(folder, times, biomass):
    rng = np.random.default_rng(0)
    noisy = rng.normal(biomass, 0.08 * biomass.mean(axis=0)).clip(min=0)
    noisy[rng.random(noisy.shape) < 0.1] = np.nan
    pd.DataFrame(noisy, pd.Index(times, name="time"), WEB.guilds).to_csv(folder / "biomass.csv")
    (folder / "links.csv").write_text("consumer,resource\nsnail,algae\n")
    return ["fit", str(folder / "links.csv"), str(folder / "biomass.csv"), "--out", str(folder / "lake.h5")]


@pytest.fixture
def steady(tmp_path):
    return write(tmp_path, np.arange(20.0), by_scipy(WEB, TRUTH, 1.0, np.arange(0, 1200.0, 50))[4:])


def test_moving_data_in_other_units_are_fitted_by_integration(tmp_path, capsys):
    times = np.append(0, np.sort(np.random.default_rng(1).uniform(0, 25, 39)))
    command = write(tmp_path, 2000 + times / 4, 50 * by_scipy(WEB, TRUTH, [0.8, 0.05], times))
    units = ["--growth-rate", "4", "--capacity", "25", "100", "--half-saturation", "2.5", "50"]
    assert main([*command, *units, *QUICK]) == 0
    assert "by integration from unknown initial biomasses" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "lake_parameters.csv").drop([3, 4])
    assert (np.abs(table["mean"] - [20, 1.5, 50, 40, 2.5]) < 3.5 * table.sd).all()
    assert table.contraction[0] > 0.9
    stored = read_result(tmp_path / "lake.h5", "atn_posterior")
    assert stored["half_saturation"].shape == (200, 1)
    assert not any("MISSES" in warning for warning in stored.attributes["warnings"])
    assert (tmp_path / "lake_fit.png").stat().st_size > 10_000


def test_steady_data_take_the_shortcut(steady, tmp_path):
    assert main([*steady, "--hill", "1.5", *QUICK]) == 0
    stored = read_result(tmp_path / "lake.h5", "atn_posterior")
    assert stored.attributes["start"] == "steady"
    assert stored.attributes["shortcut_gap"] < 1e-3
    assert stored["half_saturation"].mean() == pytest.approx(0.4, abs=0.025)
    assert (stored["hill"] == 1.5).all()


def test_a_model_that_cannot_reach_the_data_says_so(steady, capsys):
    assert main([*steady, "--half-saturation", "0.9", "1", *QUICK]) == 0
    said = capsys.readouterr().err
    assert "THE MODEL MISSES THE DATA of algae" in said and "known.series" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--capacity", "0.01"], "which a capacity of 0.01 cannot hold"),
        (["--half-saturation", "1", "0.1"], "the lower one first"),
        (["--hill", "0.5", "2"], "at least 1"),
        (["--hill", "1", "2", "3"], "one number or two"),
        (["--growth-rate", "nan"], "must be a positive number"),
        (["--growth-rate", "1e6"], "can be integrated"),
        (["--disturbance", "99", "0.5"], "no later than the last one (19)"),
        (["--size", "0"], "--size is from 20"),
        (["--seed", "-1"], "The seed must be"),
    ],
)
def test_bad_options_are_refused_before_fitting(steady, tmp_path, capsys, options, message):
    assert main([*steady, *options]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("lake*"))


def test_an_input_is_never_overwritten(steady, tmp_path, capsys):
    steady[2] = str((tmp_path / "biomass.csv").rename(tmp_path / "lake_fit.csv"))
    assert main(steady) == 2
    assert "would overwrite your table" in capsys.readouterr().err


def test_every_disturbance_and_every_blank_row_is_used(steady, tmp_path):
    with (tmp_path / "biomass.csv").open("a") as file:
        file.write("22.25,,\n30,,\n")
    events = ["--disturbance", "25", "0.1", "--disturbance", "10", "0.98", "--disturbance", "21", "0.5"]
    assert main([*steady, *events, *QUICK]) == 0
    snails = pd.read_csv(tmp_path / "lake_fit.csv").query("guild == 'snail'").set_index("time")["median"]
    assert 22.25 in snails.index and snails.index[-1] == 30
    steps = snails / snails.shift()
    assert steps[[10.0, 21.0, 25.0]].tolist() == pytest.approx([0.98, 0.5, 0.1], rel=1e-3)


def test_gause_s_predator_is_missed_and_the_units_are_not_blamed(shared_data, tmp_path, capsys):
    table = pd.read_csv(shared_data / "series" / "gause_1934_book_f32.csv")
    table[["Day", "Individuals_Prey", "Individuals_Predator"]].to_csv(tmp_path / "b.csv", index=False)
    (tmp_path / "l.csv").write_text("consumer,resource\nIndividuals_Predator,Individuals_Prey\n")
    files = [str(tmp_path / "l.csv"), str(tmp_path / "b.csv"), "--out", str(tmp_path / "g.h5")]
    assert main(["fit", *files, "--capacity", "20", "200", "--half-saturation", "1", "100", *QUICK]) == 0
    warnings = capsys.readouterr().err
    assert "Individuals_Predator has a course that the fit does not follow" in warnings
    assert "The data cycle" in warnings and "in your units" not in warnings


def test_an_option_that_is_given_twice_is_pointed_out(steady, capsys):
    assert main([*steady, "--size", "100", "--size=0"]) == 2
    assert "--size is given more than once" in capsys.readouterr().err


def test_a_field_sheet_is_read_by_its_flags(steady, tmp_path, capsys):
    wide = pd.read_csv(tmp_path / "biomass.csv").rename(columns={"time": "when", "snail": "S"})
    long = wide[["when", "S"]].melt("when", var_name="code", value_name="grams").assign(depth=2)
    sheet = pd.concat([long.assign(pond="a"), long.assign(pond="b", grams=9.0), long[:1].assign(pond="c")])
    sheet.to_csv(tmp_path / "biomass.csv", index=False)
    flags = ["--time", "when", "--species", "code", "--value", "grams", "--rename", "S=snail", *QUICK]
    assert main([*steady, *flags]) == 2
    assert "'algae' is in the feeding links but not here" in (said := capsys.readouterr().err)
    assert "--unmeasured" in said
    assert main([*steady, *flags, "--unmeasured", "Algae", "--where", "pond=a", "pond=c"]) == 0
    assert "replicates, although they differ in pond" in capsys.readouterr().err
    stored = read_result(tmp_path / "lake.h5", "atn_posterior")["data"]["biomass"]
    np.testing.assert_allclose(stored[1:, 1], wide["S"].dropna())
