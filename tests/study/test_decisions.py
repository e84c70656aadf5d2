"""From a real question to the sentences that open the page."""

import html
import logging
import re
import time

import numpy as np
import pandas as pd
import pytest
import yaml

from ecosemble import InputError, Network, run_study
from ecosemble.actions.choices import rank_actions
from ecosemble.cli.main import main
from ecosemble.progress import progress_bar
from ecosemble.sampling import outlook
from ecosemble.study.cautions import cautions
from ecosemble.study.conclusions import verdicts_of
from ecosemble.study.reading import read_study


def case(cases, name, **more):
    return yaml.safe_load((cases / name).read_text()) | {"network": cases / "island.csv"} | more


def text_of(page):
    body = page.read_text(encoding="utf-8").partition("<main>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", body)).split())


def test_head_counts_get_an_answer_in_their_own_units(cases):
    study = case(cases, "head_counts.yaml", priors={"kind": "balanced"})
    today = run_study(study).tables["forecasts"].query("action == '(no action)' and time == 0")
    for row in today.itertuples():
        low, high = study["known"]["equilibrium"][row.species]
        assert low < row.low < row.high < high


def test_under_the_uniform_prior_they_are_refused_at_once(cases):
    with pytest.raises(InputError, match=r"do not fit the units.*kind: balanced"):
        read_study(cases / "head_counts.yaml")
    assert any(
        "do not fit the units" in line
        for line in cautions(read_study(case(cases, "head_counts.yaml", max_evaluations=10)))
    )
    modest = case(cases, "head_counts.yaml", known={"equilibrium": [1, 50]})
    assert not any("units" in line for line in cautions(read_study(modest)))


def test_cats_starve_without_food(cases):
    def cats(**more):
        study = case(cases, "no_food.yaml", priors={"kind": "balanced"}, **more)
        assert not any("without food" in line for line in cautions(read_study(study)))
        return run_study(study).tables["outcomes"].set_index("species").loc["Cat"]

    assert cats()["chance_of_decline"] == 1
    assert cats(horizon=10_000)["high_change"] < -0.999


def test_the_page_warns_of_what_the_inputs_hide(cases, tmp_path):
    study = {"network": cases / "who_eats_whom.csv", "size": 100}
    assert "--prey" in text_of(run_study(study, tmp_path).page)
    fed = read_study(study | {"network": {"file": cases / "who_eats_whom.csv", "prey": "rows"}})
    assert ["consumers can live without food" in line for line in cautions(fed)] == [True]


def test_the_page_opens_with_the_decision(cases, tmp_path):
    actions = {"Feed": {"press": {"Willow": 0.1}}, "Cull": {"control": {"Lynx": 0.5}}}
    study = {"network": cases / "hare.txt", "priors": {"kind": ["balanced", "qualitative"]}, "size": 300}
    result = run_study(study | {"actions": actions, "goals": ["Lynx"]}, tmp_path)
    assert text_of(result.page).startswith("In short For more Lynx, “Feed” ranks first.")
    assert sorted(file.name for file in (tmp_path / "ensembles").iterdir()) == [
        "lotka_volterra_balanced.h5",
        "lotka_volterra_qualitative.h5",
    ]
    assert all(set(table["prior"]) == {"balanced", "qualitative"} for table in result.tables.values())
    assert result.tables["choices"].query("prior == 'balanced'")["action"].tolist() == [
        "Feed",
        "(no action)",
        "Cull",
    ]


def test_a_conclusion_must_hold_under_every_prior():
    declines = {
        "sure": [0.95, 0.99],
        "probable": [0.95, 0.8],
        "split": [0.74, 0.24],
        "toss": [0.5, 0.6],
        "up": [0, 0.1],
    }
    rows = [
        (name, "", chance, 1 - chance, 0, -0.5, 0.1, 0.5)
        for name, each in declines.items()
        for chance in each
    ]
    rows += [("tiny", "", 1, 0, 0, -0.002, -0.001, -0.0005)] * 2
    columns = ["species", "role", *(f"chance_of_{way}" for way in ("decline", "rise", "no_change"))]
    outcomes = pd.DataFrame(rows, columns=[*columns, "low_change", "median_change", "high_change"])
    assert verdicts_of(outcomes, sized=True)["verdict"].tolist() == [
        "very likely falls",
        "likely falls",
        "disputed",
        "open",
        "very likely rises",
        "slight",
    ]


def test_actions_are_ranked_member_by_member():
    ratios = {"none": np.ones((4, 2)), "cull": np.array([[2, 0.5], [2, 0.5], [0, 1], [1, 1.0]])}
    table = rank_actions(ratios, np.array([1.0, -1.0]), np.zeros(4, int)).set_index("action")
    assert table["benefit"]["cull"] == pytest.approx((2 * np.log(2) - np.log(10) / 2) / 4)
    assert table["chance_best"].to_dict() == {"cull": 2.5 / 4, "none": 1.5 / 4}
    assert table["chance_of_harm"].to_dict() == {"cull": 0.25, "none": 0}


def test_all_actions_are_compared_on_the_same_members():
    # Only the grazer keeps the two plants, which help each other, in check.
    web = Network(["Grazer", "A", "B"], [[-1, 1, 1], [-1, -1, 1], [-1, 1, -1]])
    actions = {"Remove": {"eradicate": "Grazer"}, "Nudge": {"pulse": {"A": 0.99}}}
    outcomes = run_study({"network": web, "actions": actions, "size": 500}).tables["outcomes"]
    counts = outcomes.groupby("action")[["compared", "exploded"]].first()
    assert counts["exploded"]["Nudge"] == 0 < counts["exploded"]["Remove"]
    assert set(counts["compared"]) == {500 - counts["exploded"]["Remove"]}


def test_a_new_study_runs_as_it_is_and_every_comment_can_be_switched_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "web.csv").write_text(
        'predator,prey\n"Owl: #1",no\nno,"1,5 ""grass"""\nMoth,"1,5 ""grass"""\n'
    )
    (tmp_path / "studies").mkdir()
    assert main(["new", "web.csv", "--out", "studies/owl.yaml"]) == 0
    assert main(["new", "web.csv", "--out", "studies/owl.yaml"]) == 2
    file = tmp_path / "studies/owl.yaml"
    outcomes = run_study(file).tables["outcomes"]
    assert set(outcomes["prior"]) == {"balanced"}
    assert outcomes["action"].unique().tolist() == ["Remove Owl: #1", "Halve no"]
    optional = (
        r"(?m)^( *)# (?=  |turnover|species|equilibrium|not_pop|responses|A lasting|Yearly|goals|gone_below)"
    )
    file.write_text(re.sub(optional, r"\1", file.read_text(encoding="utf-8")), encoding="utf-8")
    assert len(read_study(file).actions) == 4


@pytest.mark.parametrize(
    ("total", "words"), [(10**6, r"has 1 of 1,000,000 models, and needs about \d+ "), (None, "no estimate")]
)
def test_a_slow_search_says_how_long_it_will_take(monkeypatch, caplog, total, words):
    monkeypatch.setattr(outlook, "FIRST_WORD", 0.05)
    monkeypatch.setattr(logging.getLogger("ecosemble"), "propagate", True)
    with outlook.outlook("The cure."), progress_bar("Rejection", total, "models") as bar:
        bar.update()
        deadline = time.monotonic() + 30
        while not caplog.records and time.monotonic() < deadline:
            time.sleep(0.01)
    assert re.search(f"{words}.*The cure", caplog.text)
