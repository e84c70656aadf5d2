"""The commands, programs and links that the docs show.

Commands run as they are written, but for options that make them small. The workflow is only planned here,
since other tests build every target.
"""

import functools
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from releases.record import options, signatures

import ecosemble
from ecosemble.cli.main import COMMANDS, main
from ecosemble.study.reading import read_study

ROOT = Path(__file__).resolve().parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "config/README.md",
    ROOT / "results/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]

SMALL = {
    "check": [],
    "new": [],
    "study": [],  # the files are made small
    "sample": ["--size", "500"],
    "fit": ["--size", "200", "--max-steps", "16"],
    "combine": ["--chains", "2", "--warmup", "40", "--draws", "20"],
}
# These need an install, a finished run or a cluster, so the file that sets that up runs their like.
TESTED_IN = {
    "pip ": "pipeline/test_install.py",
    "mkdir -p config": "pipeline/test_install.py",
    "ecosemble redraw": "pipeline/test_archive.py",
    "snakemake --report": "pipeline/test_review.py",
}
NOT_RUN = ("uv pip compile", "python benchmarks/", "apt-get ", "tmux ")


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [
        (page.name, block) for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))
    ]


LINES = [line for _, block in blocks("sh") for line in block.replace("\\\n", "").splitlines()]
SHOWN = list(dict.fromkeys(shlex.join(shlex.split(line, comments=True)) for line in LINES))
PLANNED = [
    line for line in SHOWN if line.startswith(("snakemake", "ecosemble run")) and "--report" not in line
]
RUN = [line for line in SHOWN if line.startswith("ecosemble ") and line.split()[1] in SMALL]
MADE = [line for line in SHOWN if line.split()[:1] == ["make"]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    shutil.copytree(ROOT / "config", folder / "config")
    for file in (folder / "config" / "examples").glob("*.yaml"):
        file.write_text(
            re.sub(r"(?m)^size: \d+", "size: 256", file.read_text(encoding="utf-8")), encoding="utf-8"
        )
    return folder


@pytest.fixture(scope="module")
def run(folder):
    @functools.cache
    def once(line):
        _, command, *arguments = shlex.split(line)
        before = set(folder.iterdir())
        with chdir(folder):
            assert main([command, *arguments, *SMALL[command]]) == 0
        return set(folder.iterdir()) - before

    return once


def test_no_command_is_passed_over():
    others = set(SHOWN) - {*PLANNED, *RUN, *MADE}
    assert [line for line in others if not line.startswith((*TESTED_IN, *NOT_RUN))] == []
    assert all((ROOT / "tests" / file).is_file() for file in TESTED_IN.values())
    assert {line.split()[1] for line in SHOWN if line.startswith("ecosemble ")} == set(COMMANDS)
    for page in PAGES:
        for script in re.findall(r"benchmarks/\w+\.py", page.read_text(encoding="utf-8")):
            assert (ROOT / script).is_file(), page.name


@pytest.mark.parametrize("line", RUN)
def test_a_command_runs_and_writes_something(run, line):
    assert run(line)


@pytest.mark.parametrize("line", PLANNED)
def test_the_workflow_plans_work(folder, line):
    arguments = shlex.split(line.removeprefix("snakemake").removeprefix("ecosemble run"))
    command = [sys.executable, "-m", "ecosemble", "run", *arguments, "--dry-run"]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr[-2000:]
    assert "Job stats" in finished.stdout + finished.stderr


@pytest.mark.parametrize("line", MADE)
def test_make_knows_the_target(line):
    finished = subprocess.run(
        [*shlex.split(line), "--dry-run", "--always-make"], cwd=ROOT, capture_output=True, text=True
    )
    assert finished.returncode == 0, finished.stderr
    assert ".venv/bin/" in finished.stdout


@pytest.mark.parametrize(("page", "program"), blocks("python"), ids=lambda value: value[:20])
def test_a_program_runs(folder, run, capsys, page, program):
    if page == "combine.md":
        run(next(line for line in RUN if line.startswith("ecosemble combine")))
    names = {}
    with chdir(folder):
        exec(program, names)
    if "growth" in names:
        ones = np.ones(2)
        assert names["growth"](ones, ones, np.array([[-1, 1], [-1, -1.0]]), ones).tolist() == [0.5, -1]
    else:
        assert capsys.readouterr().out


@pytest.mark.parametrize(
    "text",
    [text for page, text in blocks("yaml") if page in ("tutorial.md", "study.md", "priors.md")],
    ids=lambda text: text[:20],
)
def test_the_manuals_studies_are_read(folder, text):
    with chdir(folder / "config" / "examples"):
        assert read_study({"network": "../networks/phillip_island.csv"} | yaml.safe_load(text)).known_words()


def test_the_dingo_example(run):
    (results,) = run("ecosemble study config/examples/dingo.yaml")
    outcomes = pd.read_csv(results / "outcomes.csv")
    assert (outcomes["compared"] > 0.98 * 256).all()
    released = outcomes.query("action == 'Release dingoes'")
    assert (released.query("species == 'Large herbivores'")["chance_of_decline"] > 0.5).all()
    assert pd.read_csv(results / "forecasts.csv").query("species == 'Dingo'")["high"].max() < 500
    ensemble = ecosemble.load_ensemble(results / "ensembles/lotka_volterra.h5")
    assert (ensemble.equilibrium[:, 0] == 0).all()
    balance = ensemble.growth + np.einsum("mij,mj->mi", ensemble.matrices(), ensemble.equilibrium)
    assert abs(balance[:, 1:]).max() < 1e-6


def test_the_phillip_island_example(run):
    (results,) = run("ecosemble study config/examples/phillip_island.yaml")
    uncertain = pd.read_csv(results / "links.csv").query("prior_presence < 1")
    assert len(uncertain) == 13
    assert (pd.read_csv(results / "outcomes.csv")["compared"] > 0.98 * 256).all()
    assert uncertain["presence"].between(0.02, 0.98).all()
    page = (results / "study.html").read_text(encoding="utf-8")
    assert all(
        name in page for name in ecosemble.read_network(ROOT / "config/networks/phillip_island.csv").species
    )
    assert page.count("data:image/png") == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def in_code_type():
    """The words that the manual sets in code type, outside its examples and the generated reference."""
    written = [page for page in PAGES if page.name != "reference.md"]
    prose = (re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8")) for page in written)
    return [span for text in prose for span in re.findall(r"`([^`]+)`", text)]


@pytest.mark.parametrize("name", ecosemble.__all__)
def test_every_public_name_is_documented_with_its_parameters(name):
    if name not in signatures():
        assert name in in_code_type()
        return
    wanted = {parameter for parameter, *_ in signatures()[name]}
    calls = [span for span in in_code_type() if span.removeprefix("ecosemble.").startswith(f"{name}(")]
    assert any(wanted <= set(re.findall(r"\w+", call)) for call in calls), calls


def test_every_option_is_documented():
    flags = {flag.split()[0] for of_command in options().values() for flag in of_command}
    assert flags - set(re.findall(r"--[\w-]+", " ".join(in_code_type()))) == set()


def test_the_commands_use_no_flag_that_only_gnu_tools_have():
    tools = r"\b(cp|mv|rm|mkdir|chmod|sed|ls|tar)\b[^&|;]* --\w"
    assert [line for line in LINES if re.search(tools, line)] == []
