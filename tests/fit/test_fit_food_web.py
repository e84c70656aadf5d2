import re

import numpy as np
import pandas as pd
import pytest

from ecosemble import InputError, fit_food_web
from ecosemble.cli.main import main
from ecosemble.io.hdf5 import read_result

LINKS = pd.DataFrame({"consumer": ["snail"], "resource": ["algae"]})
BIOMASS = pd.DataFrame(
    np.random.default_rng(0).normal([0.13, 0.3], [0.01, 0.02], (12, 2)),
    pd.Index(range(12), name="time"),
    ["algae", "snail"],
)
QUICK = {"size": 40, "max_steps": 8, "threads": 1}


def test_the_function_on_frames_gives_what_the_command_gives_on_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fit = fit_food_web(LINKS, BIOMASS, hill=1.5, capacity=(0.5, 2), disturbances=[(8, 0.9)], seed=3, **QUICK)
    assert not list(tmp_path.iterdir())
    LINKS.to_csv("links.csv", index=False)
    BIOMASS.to_csv("biomass.csv")
    flags = "--hill 1.5 --capacity 0.5 2 --disturbance 8 0.9 --seed 3 --size 40 --max-steps 8"
    assert main(["fit", "links.csv", "biomass.csv", "--out", "command.h5", *flags.split()]) == 0

    stored = read_result("command.h5", "atn_posterior")
    for name in ("half_saturation", "hill", "capacity", "noise", "initial", "run"):
        np.testing.assert_array_equal(fit.posterior[name], stored[name])
    assert (fit.posterior["hill"].sel(link="snail eats algae") == 1.5).all()
    assert fit.posterior["consumer"].item() == "snail"
    pd.testing.assert_frame_equal(fit.parameters, pd.read_csv("command_parameters.csv"))
    pd.testing.assert_frame_equal(fit.curves, pd.read_csv("command_fit.csv"))
    printed = capsys.readouterr().out.splitlines()
    assert len(printed) == 6 and all(line in repr(fit) for line in printed[:-1])

    assert stored.attributes["warnings"][-1].endswith("Raise --max-steps.")
    assert fit.warnings[-1].endswith("Raise `max_steps`.") and fit.warnings[-1] in repr(fit)

    fit.parameters["mean"] = fit.curves["median"] = 0
    fit.save("function.h5")
    for ending in ("_parameters.csv", "_fit.csv"):
        assert (tmp_path / f"function{ending}").read_text() == (tmp_path / f"command{ending}").read_text()
    settings = read_result("function.h5", "atn_posterior").attributes["settings"]
    assert settings == stored.attributes["settings"] | {"links": "a data frame", "biomass": "a data frame"}


def test_a_warning_about_a_table_is_returned_and_a_late_save_spares_the_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    BIOMASS.to_csv("lake_fit.csv")
    fit = fit_food_web(LINKS.assign(weight=0.5), "lake_fit.csv", **QUICK)
    assert fit.warnings[0].startswith("links: ") and "not used: weight" in fit.warnings[0]
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(InputError, match="would overwrite your table"):
        fit.save(tmp_path / "lake.h5")
    assert [file.name for file in tmp_path.iterdir()] == ["lake_fit.csv"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"biomass": BIOMASS.assign(snail=-1)},
            "biomass, row 0, column 'snail': a biomass of -1 is negative",
        ),
        ({"biomass": BIOMASS.rename(columns={"snail": "snails"})}, "Did you mean 'snail'?"),
        ({"biomass": BIOMASS.set_axis(range(2000, 2012))}, "name it with rename_axis()"),
        ({"biomass": BIOMASS.to_numpy()}, "biomass is of type ndarray"),
        ({"links": LINKS.assign(resource=None).set_axis([7])}, "links, row 7, column 'resource': this cell"),
        ({"links": LINKS.assign(resource="snail")}, "links: No food chain"),
        ({"links": [("snail", "algae")]}, "links is of type list"),
        ({"capacity": 0.01}, "Give `capacity` and `half_saturation` in your units"),
        ({"hill": (1, 2, 3)}, "`hill` takes one number or two"),
        ({"hill": "1.5"}, "`hill` is '1.5'. Give a number"),
        ({"hill": {1.5, 2}}, "`hill` is {"),
        ({"start": "stedy"}, "Did you mean 'steady'?"),
        ({"disturbances": (8, 0.5)}, "Give a list of pairs"),
        ({"disturbances": [(99, 0.5)]}, "`disturbances` takes a time no later"),
        ({"size": 40.5}, "`size` is 40.5. Give a whole number"),
        ({"out": True}, "`out` is of type bool"),
    ],
)
def test_bad_input_is_refused_in_the_words_of_python(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        fit_food_web(**{"links": LINKS, "biomass": BIOMASS} | changes)
