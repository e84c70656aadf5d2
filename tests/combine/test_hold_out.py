from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dense_ensemble import Dense, Known, random_covariance, random_study
from scipy import stats

from ecosemble import InputError, combine_simulators
from ecosemble.cli.main import main
from ecosemble.combine.fit import Fit, draw_states
from ecosemble.combine.hold_out import held_out_forecasts
from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.priors import Process
from ecosemble.combine.study import read_study
from ecosemble.sampling.nuts_chains import Effort

BRIEF = {"chains": 2, "warmup": 20, "draws": 12, "extensions": 0, "target_accept": 0.8, "threads": 1}
YEARS = np.arange(2000, 2012)
SEEN = pd.DataFrame({"year": YEARS, "Cod": np.sin(YEARS), "Sole": np.cos(YEARS)})
ONE = pd.DataFrame({"year": YEARS, "Cod": 0.1 * (YEARS % 3), "Sole": 0.1 * (YEARS % 4)})
OTHER = pd.DataFrame({"year": YEARS[:-2], "Cod": 1 + 0.1 * (YEARS[:-2] % 2)})


def study(seen=SEEN, **one):
    simulators = {"one": {"table": ONE} | one, "other": {"table": OTHER}}
    return {"scale": "log10", "observations": {"table": seen, "sd": 0.3}, "simulators": simulators}


def test_the_forecasts_from_each_origin_are_those_of_the_dense_normal():
    rng, evidence = np.random.default_rng(0), read_study(study()).evidence
    own = Process(random_covariance(2, rng), np.array([0.9, 0.5]))
    priors = Known(replace(random_study(rng, species=2)[1], own_variation=own))
    points, fitted = np.empty((8, 500, 0)), evidence.before(2006)
    fit = Fit(fitted, draw_states(EnsembleModel(fitted, priors), points, 0, 1), {}, {}, None, points)
    table = held_out_forecasts(evidence, 2006, fit, priors, Effort(), 0, 1)

    assert table["origin"].unique().tolist() == [2006, 2009]
    for origin, rows in table.query("method == 'ecosemble'").groupby("origin"):
        dense = Dense(evidence.before(origin), priors.values)
        truth = dense.states["truth"][rows["time"] - 2000, (rows["species"] == "Sole").to_numpy(int)]
        mean, sd = truth @ dense.mean, np.sqrt(np.diag(truth @ dense.covariance @ truth.T) + 0.3**2)
        for column, share in (("low", 0.05), ("median", 0.5), ("high", 0.95)):
            assert abs((rows[column] / np.log(10) - stats.norm(mean, sd).ppf(share)) / sd).max() < 0.13
    plain = table.query("method == 'simulators_mean' and origin == 2006 and species == 'Cod'")
    expected = pd.concat([ONE, OTHER]).groupby("year")["Cod"].mean().loc[2006:]
    np.testing.assert_allclose(plain["median"] / np.log(10), expected)
    np.testing.assert_allclose(plain["crps"] / np.log(10), abs(expected - np.sin(expected.index)))


def test_the_fit_never_sees_what_is_held_out_and_says_when_it_fails():
    jumped = SEEN.assign(Cod=SEEN["Cod"] + 9 * (YEARS >= 2009))
    one, other = (
        combine_simulators(study(seen) | {"scale": "linear"}, hold_out=2009, **BRIEF)
        for seen in (SEEN, jumped)
    )
    xr.testing.assert_identical(one.posterior, other.posterior)
    pd.testing.assert_frame_equal(one.prior_check, other.prior_check)
    assert "They are too narrow" in other.summary() and "too narrow" in other.warnings[-1]
    assert other.answers["question"][0] == "Cod in 2011 > Cod in 2008"


def test_with_sums_each_origin_is_fitted_and_the_simulators_are_scored_where_they_speak():
    summed = study(
        table=ONE[["year", "Sole"]].rename(columns={"Sole": "Both"}), sums={"Both": ["Cod", "Sole"]}
    )
    combined = combine_simulators(summed, hold_out=2006, **BRIEF)
    counts = combined.validation.set_index(["species", "method"])[["count", "count_all_origins"]]
    assert counts.loc["Sole"].to_numpy().tolist() == [[6, 9]] * 3
    assert counts.loc["Cod", "simulators_mean"].tolist() == [4, 5]
    assert "simulators' plain mean" in combined.summary()


def test_the_command_writes_the_scores_and_a_later_run_removes_them(project, tmp_path, capsys):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in BRIEF.items()]
    file = project / "config/examples/combine/drivers.yaml"
    command = ["combine", str(file), "--out", str(tmp_path), *flags]
    assert main([*command, "--hold-out", "2012"]) == 0
    table, every = (pd.read_csv(tmp_path / name) for name in ("validation.csv", "held_out.csv"))
    assert list(table)[:5] == ["species", "method", "count", "crps", "coverage"]
    assert table["method"].tolist() == ["ecosemble", "random_walk", "mean", "simulators_mean"]
    np.testing.assert_allclose(
        table["crps"], every.query("origin == 2012").groupby("method", sort=False)["crps"].mean()
    )
    assert "held-out values" in capsys.readouterr().out and (tmp_path / "held_out.png").exists()
    with xr.open_dataset(tmp_path / "posterior.nc", group="posterior", engine="h5netcdf") as stored:
        assert [stored.sizes[name] for name in ("simulator", "driver", "run")] == [2, 3, 5]
    assert main(command) == 0
    assert not [*tmp_path.glob("validation*"), *tmp_path.glob("held_out*")]


@pytest.mark.parametrize(
    ("given", "year", "message"),
    [
        (study(), 2002, "`hold_out` is 2002.*from 2003 to 2011"),
        (study(), 2012, "`hold_out` is 2012"),
        (study(), 2006.5, "Give a whole number"),
        (study() | {"simulators": {"late": {"table": ONE[8:]}}}, 2006, "'late' .* overlaps nothing"),
    ],
)
def test_a_year_that_leaves_nothing_to_fit_or_score_is_refused(given, year, message):
    with pytest.raises(InputError, match=message):
        combine_simulators(given, hold_out=year)
