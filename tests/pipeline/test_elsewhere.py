"""The workflow after a reinstall, as a module of another workflow, and without its package."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile

import pytest

MODULE = """
module eco:
    snakefile: "{checkout}/workflow/Snakefile"
    config: config
    prefix: "inner"

use rule * from eco as eco_*

rule foreign:
    output: "inner/results/smoke/case_studies/table_9.csv"
    shell: "false"
"""


@pytest.fixture
def reinstalled(checkout, tmp_path):
    """The same code in another place, dated an hour ahead."""
    folder = tmp_path / "reinstalled"
    shutil.copytree(checkout, folder, ignore=shutil.ignore_patterns("results", ".snakemake", "__pycache__"))
    for file in folder.rglob("*"):
        os.utime(file, (time.time() + 3600,) * 2)
    return folder


def planned(finished):
    assert finished.returncode == 0, finished.stderr[-3000:]
    return set(re.findall(r"^(?:local)?rule (\w+):", finished.stdout + finished.stderr, re.MULTILINE))


def test_a_reinstall_reruns_nothing_and_an_edited_script_does(
    smoke, snakemake, checkout, reinstalled, tmp_path
):
    smoke("all")
    work = tmp_path / "work"
    for part in ("results", ".snakemake"):
        shutil.copytree(checkout / part, work / part)
    assert planned(snakemake(work, "--dry-run", checkout=reinstalled)) == set()
    with (reinstalled / "scripts" / "save_config.py").open("a") as script:
        script.write("print('edited')\n")
    assert planned(snakemake(work, "--dry-run", checkout=reinstalled)) - {"default"} == {
        "save_config",
        "write_report",
    }


def test_every_rule_hashes_its_own_script(project):
    for file in (project / "workflow" / "rules").glob("*.smk"):
        for rule in re.split(r"(?m)^(?:use )?rule ", file.read_text(encoding="utf-8")):
            for script in re.findall(r'"\.\./\.\./scripts/(\S+)"', rule):
                assert f'code=code_hash("{script}")' in rule, script


def test_a_redraw_can_run_no_other_rule(smoke, snakemake, checkout, reinstalled, tmp_path):
    smoke("archive")
    with zipfile.ZipFile(checkout / "results" / "ecosemble-smoke.zip") as zipped:
        zipped.extractall(tmp_path)
    folder = tmp_path / "ecosemble-smoke"
    allowed = ["copy_network", *json.loads((folder / "archive.json").read_text())["rules"]]
    plan = snakemake(
        folder, "write_report", "-n", "--forceall", "--allowed-rules", *allowed, checkout=reinstalled
    )
    assert planned(plan) == set(allowed)
    (folder / "results/smoke/multi_simulator/recovery.h5").unlink()
    plan = snakemake(folder, "write_report", "-n", "--allowed-rules", *allowed, checkout=reinstalled)
    assert "MissingInputException" in plan.stdout + plan.stderr


def test_as_a_module_with_a_prefix_the_report_and_the_archive_are_whole(smoke, checkout, tmp_path):
    smoke("archive")
    ours = tmp_path / "inner" / "results"
    shutil.copytree(checkout / "results", ours)
    for file in (ours / "smoke" / "report.html", ours / "ecosemble-smoke.zip"):
        file.unlink()
    (tmp_path / "Snakefile").write_text(MODULE.format(checkout=checkout))
    command = [sys.executable, "-m", "snakemake", "eco_all", "eco_archive", "-c2", "--config", "scale=smoke"]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    finished = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert planned(finished) == {"eco_all", "eco_write_report", "eco_archive"}

    def exhibits(results):
        return re.findall(
            r'<figure id="([^"]+)"', (results / "smoke/report.html").read_text(encoding="utf-8")
        )

    assert exhibits(ours) == exhibits(checkout / "results")
    assert any("table_" in name for name in exhibits(ours))
    assert (ours / "ecosemble-smoke.zip").read_bytes() == (
        checkout / "results/ecosemble-smoke.zip"
    ).read_bytes()


def test_without_the_package_it_passes_the_catalog_s_lint_and_asks_to_be_installed(project, tmp_path):
    hidden = "import sys; sys.modules['ecosemble'] = None; from snakemake.cli import main; main()"
    command = [sys.executable, "-c", hidden, "--snakefile", project / "workflow" / "Snakefile"]
    assert subprocess.run([*command, "--lint"], cwd=tmp_path, capture_output=True).returncode == 0
    finished = subprocess.run([*command, "-c1"], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode != 0
    assert "Install this repository with pip" in finished.stderr
    assert {"Snakemake", "workflow"} <= set((project / "README.md").read_text(encoding="utf-8").split())
