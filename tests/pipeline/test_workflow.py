"""The workflow as a whole: what it writes, what it reruns, and what it refuses."""

import os
import re
from contextlib import contextmanager

import pandas as pd
import pytest
import yaml

from ecosemble.pipeline.config import resolve_config


@contextmanager
def edited(file, change):
    original = file.read_bytes()
    times = file.stat()
    file.write_text(change(original.decode()), encoding="utf-8")
    try:
        yield
    finally:
        file.write_bytes(original)
        os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))


@pytest.fixture
def planned(smoke, snakemake, checkout):
    """The rules that a further run of the case studies would start."""
    smoke("case_studies")

    def plan(*config):
        finished = snakemake(checkout, "case_studies", "--dry-run", config=config, checkout=checkout)
        assert finished.returncode == 0, finished.stderr
        return set(re.findall(r"^(?:local)?rule (\w+):", finished.stdout + finished.stderr, re.MULTILINE))

    return plan


def test_an_edit_to_figure_code_only_redraws(planned, checkout):
    with edited(checkout / "src/ecosemble/figures/style.py", lambda text: text.replace("#0072B2", "#0072B3")):
        assert planned() == {"case_studies", "draw_semiarid", "draw_phillip_island", "draw_reef"}


def test_an_edit_to_a_sampler_reruns_what_depends_on_it(planned, checkout):
    with edited(checkout / "src/ecosemble/sampling/moves/rows.py", lambda text: text + "\nCHANGED = 1\n"):
        assert planned() >= {"sample_case", "summarise_case", "judge_cases", "draw_reef"}


def test_a_setting_reruns_only_the_rules_that_use_it(planned):
    rules = planned("case_studies={forecast: {horizon: 2}}")
    assert "summarise_case" in rules
    assert not any(rule.startswith("sample") for rule in rules)


def test_without_a_target_everything_is_planned(snakemake, tmp_path):
    finished = snakemake(tmp_path, "--dry-run")
    planned = set(re.findall(r"^(?:local)?rule (\w+):", finished.stdout + finished.stderr, re.MULTILINE))
    assert planned >= {"sample_case", "draw_simulators", "gather_claims"}


def test_everything_builds_and_a_second_run_does_nothing(smoke, snakemake, checkout):
    results = smoke("all")
    again = snakemake(checkout, checkout=checkout)
    assert "Nothing to be done" in again.stdout + again.stderr
    assert again.stderr.splitlines()[-1] == f"The report is {results / 'report.html'}"

    claims = pd.read_csv(results / "claims.csv")
    assert list(claims) == [
        "id",
        "study",
        "claim",
        "published",
        "reproduced",
        "error",
        "verdict",
        "kind",
        "reason",
    ]
    assert claims["id"].is_unique
    assert set(claims["verdict"]) <= {"reproduced", "differs", "not checkable"}
    assert set(claims["study"]) == set(yaml.safe_load((results / "config.yaml").read_text())) - {
        "scale",
        "seed",
    }


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (
            "config/config.yaml",
            lambda text: text + "case_studies: {sises: 1}",
            "unknown key 'sises'. Did you mean 'sizes'",
        ),
        (
            "config/config.yaml",
            lambda text: text + "case_studies: {prior: {growth: [5, 0]}}",
            "at prior.growth: [5, 0] does not rise",
        ),
        ("config/config.yaml", lambda text: text + "a: [", "config/config.yaml, line"),
        ("config/networks/reef.csv", lambda text: text.replace(",-1", ",x", 1), "reef.csv, line 2"),
    ],
)
def test_bad_input_gets_one_message_and_no_traceback(snakemake, checkout, file, change, message):
    with edited(checkout / file, change):
        finished = snakemake(checkout, "--dry-run", checkout=checkout)
    assert finished.returncode != 0
    (line,) = (finished.stdout + finished.stderr).strip().splitlines()
    assert message in line


def test_a_copied_file_of_scales_may_lack_keys(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config" / "scales").mkdir(parents=True)
    (tmp_path / "config/scales/case_studies.yaml").write_text("standard: {forecast: {horizon: 7}}")
    settings = resolve_config(project, ["case_studies"], {"scale": "smoke"})["case_studies"]
    assert settings["forecast"] == {"horizon": 7, "members": 100}


@pytest.mark.parametrize("scale", ["smoke", "standard", "paper"])
def test_every_scale_of_every_study_meets_its_schema(project, scale):
    studies = [file.stem for file in (project / "config" / "scales").glob("*.yaml")]
    assert set(resolve_config(project, studies, {"scale": scale})) == {"scale", "seed", *studies}
