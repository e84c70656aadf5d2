"""From a file to a page: by the command, and in the workflow."""

import base64
import pickle
import re
from contextlib import suppress
from html.parser import HTMLParser

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml
from plain_study import write_web

from ecosemble import InputError, run_study
from ecosemble.figures.aside import drawn_aside
from ecosemble.io.hdf5 import write_result
from ecosemble.io.resuming import keeping
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_names_stay_text(tmp_path):
    names = ["<b>Kākāpō</b> & co", r"$\x_{$ {{7*7}}", "=SUM(A1)"]
    action = "<script>alert(1)</script> $^$"
    settings = {"network": write_web(tmp_path, names), "size": 100, "title": "<i>$_", "note": "$^ <u>"}
    result = run_study(settings | {"actions": {action: {"pulse": {names[2]: 0.5}}}}, tmp_path / "out")
    page = Page(result.page)
    assert not page.tags & {"b", "script", "i", "u"}
    assert all(text in page.text for text in [*names, action])
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    for file in (tmp_path / "out").rglob("*.csv"):
        assert not re.search(r'(^|,)"?=', file.read_text(encoding="utf-8"), re.MULTILINE)
    assert list(pd.read_csv(tmp_path / "out/outcomes.csv")["species"]) == [*names[:2], f"'{names[2]}"]
    held = next(address for address in page.addresses if address.startswith("data:text/csv"))
    assert base64.b64decode(held.partition(",")[2]) in {
        f.read_bytes() for f in (tmp_path / "out").glob("*.csv")
    }


def test_models_are_drawn_again_only_if_they_would_differ(web, tmp_path):
    def stamp(**settings):
        run_study({"network": web, "size": 100} | settings, tmp_path)
        return (tmp_path / "ensembles/lotka_volterra.h5").stat().st_mtime_ns

    first = stamp(actions={"Hunt": {"harvest": {"Fox": 1}}})
    (tmp_path / "figures" / "action_2024_plan.docx").touch()
    assert stamp(horizon=3) == first
    assert [file.name for file in (tmp_path / "figures").glob("action*")] == ["action_2024_plan.docx"]
    assert stamp(priors={"growth": [0, 4]}) != first


def test_an_ensemble_of_a_later_release_is_left_alone(web, tmp_path):
    file = tmp_path / "ensembles" / "lotka_volterra.h5"
    write_result(file, "ensemble", {}, format_version=99)
    before = file.read_bytes()
    with pytest.raises(InputError, match="format version 99"):
        run_study({"network": web, "size": 100}, tmp_path)
    assert file.read_bytes() == before


def test_an_edit_to_what_a_model_imports_makes_it_another_model(web, tmp_path):
    (tmp_path / "model.py").write_text("from parts import rate\ndef growth(n, r, A):\n    return rate.TOP\n")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "rate.py").write_text("from .numbers import TOP\n")

    def read(top):
        (tmp_path / "parts" / "numbers.py").write_text(f"TOP = {top}\n")
        study = read_study({"network": web, "model": {"function": f"{tmp_path}/model.py:growth"}})
        assert study.candidates[0].problem.model.load_function()(0, 0, 0) == top
        return study.sampling_digest("growth")

    assert read(1) == read(1) != read(20)


def test_a_listed_study_joins_the_workflow(snakemake, web, tmp_path):
    def run(share, *arguments):
        settings = {"network": web, "size": 200, "known": {"efficiency": 0.5}}
        settings["actions"] = {"Hold": {"control": {"Fox": share}}}
        (tmp_path / "my farm.yaml").write_text(yaml.safe_dump(settings))
        finished = snakemake(tmp_path, *arguments, config=["studies=[my farm.yaml]"])
        assert finished.returncode == 0, finished.stderr[-3000:]
        return set(re.findall(r"^(?:local)?rule (\w+):", finished.stdout + finished.stderr, re.MULTILINE))

    run(0.2, "studies")
    folder, alone = tmp_path / "results/smoke/studies/my farm", run_study(tmp_path / "my farm.yaml")
    with h5py.File(folder / "ensembles/lotka_volterra.h5") as file:
        assert np.array_equal(file["links"], alone.ensembles["Lotka-Volterra"].links)
    assert pd.read_csv(folder / "outcomes.csv")["median_change"].tolist() == pytest.approx(
        alone.tables["outcomes"]["median_change"].tolist()
    )
    assert "Hold" in Page(folder / "study.html").text
    planned = run(0.3, "--dry-run")
    assert {"weigh_own_actions", "write_own_page"} <= planned
    assert "sample_own_study" not in planned


def test_a_killed_search_resumes_to_the_same_models(web):
    class Store(dict):
        """Kills the job at every fifth save."""

        saves = 0

        def load(self, name):
            return pickle.loads(self[name]) if name in self else None

        def save(self, name, value):
            self[name], self.saves = pickle.dumps(value), self.saves + 1
            if self.saves % 5 == 0:
                raise KeyboardInterrupt
            return True

        def remove(self, name):
            self.pop(name, None)

    study = read_study(
        {"network": web, "size": 300, "sampler": "gibbs", "known": {"subwebs": [{"without": "Fox"}]}}
    )
    store, resumed = Store(), None
    while resumed is None:
        with suppress(KeyboardInterrupt), keeping(store, 0):
            resumed = sample_candidate(study, study.candidates[0], 1)
    unbroken = sample_candidate(study, study.candidates[0], 2)
    assert store.saves > 20
    assert np.array_equal(resumed.parameters, unbroken.parameters)
    assert (resumed.evaluations, resumed.acceptance_rate) == (unbroken.evaluations, unbroken.acceptance_rate)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_figure_drawn_aside_is_written_or_raises_here(tmp_path, threads):
    with drawn_aside((tmp_path / "web.png").touch, threads):
        pass
    assert (tmp_path / "web.png").exists()
    with pytest.raises(FileNotFoundError), drawn_aside((tmp_path / "no" / "web.png").touch, threads):
        pass
