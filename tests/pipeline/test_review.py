"""What a reviewer gets from the smoke run: the reports, the archive, and the map of figures."""

import base64
import io
import os
import re
import subprocess
import sys
import zipfile
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from PIL import Image


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute, tag=None):
        return [found[attribute] for name, found in self.tags if attribute in found and tag in (None, name)]


def exhibits(results):
    return sorted([*results.glob("*/figures/*.png"), *results.glob("*/table_*.csv")])


@pytest.fixture(scope="module")
def results(smoke):
    return smoke("all")


def test_the_report_has_the_claims_then_every_figure_then_the_run(results):
    page, claims = Page(results / "report.html"), pd.read_csv(results / "claims.csv")
    papers = [f"paper-{number}" for number in range(1, 7)]  # The sixth is the validation.
    assert page.values("id", "section") == ["summary", "claims", *papers, "settings", "versions", "run-times"]
    assert sorted(page.values("data-verdict")) == sorted(claims["verdict"])
    assert all(claim.split(" [")[0] in page.text for claim in claims["claim"])
    shown = page.values("id", "figure")
    assert sorted(shown) == sorted(f"{f.relative_to(results).parts[0]}-{f.stem}" for f in exhibits(results))
    assert shown.index("case_studies-figure_s9") + 1 == shown.index("case_studies-figure_s10")
    assert "Figure S10. The Great Barrier Reef: the nine stiffest combinations" in page.text
    assert "smoke scale" in page.text


def test_the_report_needs_no_other_file(results):
    page = Page(results / "report.html")
    assert set(page.values("href")) <= {"data:,", *(f"#{name}" for name in page.values("id"))}
    embedded = [base64.b64decode(src.removeprefix("data:image/png;base64,")) for src in page.values("src")]
    sizes = [Image.open(io.BytesIO(png)).size for png in embedded]
    assert sorted(sizes) == sorted(Image.open(png).size for png in results.glob("*/figures/*.png"))


def test_the_run_times_are_those_of_the_benchmarks(results):
    times = pd.read_csv(results / "run_times.csv").set_index("rule")
    seconds = [pd.read_csv(file, sep="\t")["s"][0] for file in results.glob("benchmarks/summarise_case/*")]
    assert times.at["summarise_case", "jobs"] == 3
    assert times.at["summarise_case", "seconds"] == pytest.approx(sum(seconds), abs=0.06)
    assert times["jobs"].equals(times["jobs_timed"])


def test_snakemake_s_own_report_has_every_figure_table_and_rule(results, snakemake, checkout, tmp_path):
    finished = snakemake(checkout, "--report", tmp_path / "report.zip", checkout=checkout)
    assert finished.returncode == 0, finished.stderr[-3000:]
    assert "Missing metadata" not in finished.stderr
    with zipfile.ZipFile(tmp_path / "report.zip") as zipped:
        held = {zipped.read(name) for name in zipped.namelist() if not name.endswith("/")}
        page = zipped.read("report/report.html").decode()
    wanted = [*exhibits(results), results / "claims.csv", results / "run_times.csv"]
    assert [file for file in wanted if file.read_bytes() not in held] == []
    assert all(f'"{rule}"' in page for rule in pd.read_csv(results / "run_times.csv")["rule"])


def test_an_archive_redraws_the_same_figures_whatever_its_dates(results, smoke, checkout, tmp_path):
    smoke("archive")
    with zipfile.ZipFile(checkout / "results" / "ecosemble-smoke.zip") as zipped:
        zipped.extractall(tmp_path / "handed over")
        assert not [name for name in zipped.namelist() if name.endswith((".png", ".pdf"))]
    for number, file in enumerate(sorted(tmp_path.rglob("*"))):
        os.utime(file, (4_000_000_000 * (number % 2),) * 2)

    command = [sys.executable, "-m", "ecosemble", "redraw", "handed over", "--cores", "2"]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "ECOSEMBLE_CACHE": str(tmp_path / "jit")}
    finished = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr[-3000:]
    redrawn = tmp_path / "handed over-redrawn" / "results" / "smoke"
    assert finished.stderr.splitlines()[-1] == f"The report is {redrawn / 'report.html'}"
    for png in results.glob("*/figures/*.png"):
        again = redrawn / png.relative_to(results)
        assert again.with_suffix(".csv").read_bytes() == png.with_suffix(".csv").read_bytes(), png
        assert again.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        # The layout's solver rounds differently from run to run, which can move a line by a pixel.
        assert (np.asarray(Image.open(again)) != np.asarray(Image.open(png))).mean() < 0.005, png
    assert not (tmp_path / "jit").exists(), "a kernel was compiled, so something was computed"
    assert (redrawn / "run_times.csv").read_bytes() == (results / "run_times.csv").read_bytes()


def test_the_map_of_figures_gives_each_file_its_rule_and_number(project, snakemake, tmp_path):
    plan = snakemake(tmp_path, "--dry-run", config=["multi_simulator={north_sea: download}"])
    jobs = re.findall(r"rule (\w+):\n(?:    input: .*\n)?    output: (.*)", plan.stdout + plan.stderr)
    made = {
        (rule, file.removeprefix("results/smoke/"))
        for rule, outputs in jobs
        for file in outputs.split(", ")
        if re.search(r"\.png$|/table_\w+\.csv$", file)
    }
    page = (project / "docs" / "figures.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([^|]+) \|[^|]+\| `(\w+)` \| `(\S+)` \|$", page, re.MULTILINE)
    assert len(rows) > 50
    assert sorted((rule, file) for _, rule, file in rows) == sorted(made)
    for number, _, file in rows:
        numbered = re.search(r"/((figure|table)_\w+)\.", file)
        assert number.lower() == (numbered[1].replace("_", " ") if numbered else "extra")
    assert all((project / path).is_file() for path in re.findall(r"`((?:src|config)/\S+)`", page))
