import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from ecosemble import InputError, combine_simulators
from ecosemble.cli.main import main
from ecosemble.combine.figures import forecast_figure
from ecosemble.combine.study import read_study
from ecosemble.io.yaml_files import read_yaml

BRIEF = {"chains": 2, "warmup": 20, "draws": 12, "extensions": 0, "target_accept": 0.8, "seed": 5}
SURVEY = pd.DataFrame({"year": [2000, 2001, 2002], "Cod": [90, 85, 97]})


def small(**observations):
    return {
        "scale": "natural",
        "observations": {"table": SURVEY, "sd": 0.1} | observations,
        "simulators": {"One": {"table": SURVEY.assign(year=[2001, 2002, 2003]), "sd": 0.1}},
    }


def test_the_function_on_frames_gives_what_the_command_gives_on_files(project, tmp_path, capsys):
    folder = project / "config" / "examples" / "combine"
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in BRIEF.items()]
    assert main(["combine", str(folder / "study.yaml"), "--out", str(tmp_path / "command"), *flags]) == 0
    printed = capsys.readouterr()

    def frame(name, **options):
        return pd.read_csv(folder / f"{name}.csv", comment="#", **options)

    study = read_yaml(folder / "study.yaml")
    study["observations"] = {"table": frame("survey"), "sd": pd.Series(study["observations"]["sd"])}
    study["simulators"] = {
        "Size spectrum": {
            "table": frame("size_spectrum", index_col="year"),
            "covariance": frame("size_spectrum_covariance", index_col=0),
        },
        "Age structured": {"runs": [run for _, run in frame("age_structured_runs").groupby("run")]},
        "Food web": {
            "table": folder / "food_web.csv",
            "sd": np.float64(0.1),
            "sums": {"Flatfish": ("Sole", "Plaice")},
        },
    }
    combined = combine_simulators(study, **BRIEF, out=tmp_path / "function")

    with xr.open_dataset(tmp_path / "command/posterior.nc", group="posterior", engine="h5netcdf") as stored:
        xr.testing.assert_identical(combined.posterior, stored)
    for name, table in {"answers.csv": combined.answers, "forecast.csv": combined.forecast}.items():
        pd.testing.assert_frame_equal(table, pd.read_csv(tmp_path / "command" / name), check_dtype=False)
        assert (tmp_path / "function" / name).read_text() == (tmp_path / "command" / name).read_text()
    drawn = forecast_figure(combined._forecast, "", "", "")[1].reset_index(drop=True)
    pd.testing.assert_frame_equal(combined.forecast, drawn)
    lines = printed.out.splitlines()
    assert len(lines) == 6 and all(line in repr(combined) for line in lines[:-1])
    assert not combined.converged
    assert "raise --draws or --extensions" in printed.err
    assert combined.warnings[0].endswith("raise `draws` or `extensions`.")


def test_a_new_question_is_answered_on_the_scale_of_the_tables():
    combined = combine_simulators(small(table=SURVEY.assign(weather="calm")), **BRIEF)
    assert re.search("observations.table: these columns are left out.*weather", combined.warnings[0])
    share = float((combined.posterior["truth"].sel(year=2001) > np.log(88)).mean())
    assert 0 < share < 1
    assert combined.ask("cod in 2001 > 88")["probability"].tolist() == [share]
    with pytest.raises(InputError, match="In the question 'cod in 1990 > 88': the tables do not reach"):
        combined.ask("cod in 1990 > 88")


def test_a_mapping_s_paths_start_in_the_working_folder_and_are_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SURVEY.to_csv("forecast.csv", index=False)
    assert read_study(small(table="forecast.csv")).evidence.species == ("Cod",)
    with pytest.raises(InputError, match=r"is an input of this study.*another `out`"):
        combine_simulators(small(table="forecast.csv"), out=".")


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (small(table=SURVEY.assign(Cod=[9, 0, 9])), "observations.table, row 1, column 'Cod': 0 has no log"),
        (small(table=SURVEY.assign(year=[1, 2, 1])), "row 2: the year 1 is repeated from row 0"),
        (small(table=SURVEY.set_index("year").rename_axis(None).assign(Sole=1)), "rename_axis()"),
        (small(table=SURVEY.to_numpy()), "at observations.table is of type ndarray"),
        (small(sd=SURVEY), "at observations.sd: a data frame does not belong here"),
        (small(sd=pd.Series([0.1, 0.2], ["Cod", "Cod"])), "a name is given twice"),
        (small(sd=np.nan), "at observations.sd"),
        (small() | {"simulators": {"table": SURVEY}}, "at simulators.table: a data frame does not belong"),
        (small() | {"question": []}, "the study: unknown key 'question'. Did you mean 'questions'?"),
        (SURVEY, "The study is of type DataFrame"),
    ],
)
def test_a_bad_study_is_refused_with_its_place(study, words):
    with pytest.raises(InputError, match=re.escape(words)):
        combine_simulators(study)


@pytest.mark.parametrize("option", [{"chains": 1}, {"draws": "many"}, {"target_accept": 1}, {"seed": None}])
def test_a_bad_option_is_named_as_a_keyword(option):
    with pytest.raises(InputError, match=f"`{next(iter(option))}` is"):
        combine_simulators(small(), **option)
