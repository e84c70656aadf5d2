"""What was written against a release still runs, and what was stored with one still opens."""

import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from releases.record import names_in, options, outputs, signatures

from ecosemble import load_ensemble, save_ensemble
from ecosemble.pipeline.archive import unpack
from ecosemble.study.reading import read_study

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/interface.json"))
TARGETS = ["all", "figures", "archive", "studies", "case_studies", "random_networks", "constraint_sets"]
TARGETS += ["diversity_stability", "atn_recovery", "multi_simulator", "validation"]
ENSEMBLES = {
    "0.1.0": ["plain", "constrained", "lotka_volterra"],
    "0.2.0": [
        "uncertain",
        "holling",
        "farm.ensembles.lotka_volterra_balanced",
        "farm.ensembles.lotka_volterra_qualitative",
        "monitoring.ensembles.lotka_volterra",
    ],
}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, part):
    entries = json.loads((release / "interface.json").read_text())
    found = {key.partition(" ")[2]: value for key, value in entries.items() if key.startswith(f"{part} ")}
    assert found
    return found


def lost(before, now):
    return [(key, name) for key, names in before.items() for name in names if name not in now[key]]


def test_every_call_is_still_taken(release):
    today = signatures()
    for name, before in recorded(release, "signatures").items():
        positional = [parameter for parameter in before if parameter[1] != "KEYWORD_ONLY"]
        assert today[name][: len(positional)] == positional, name
        assert all(parameter in today[name] for parameter in before), name
        assert all(parameter in before or parameter[2] is not None for parameter in today[name]), name


def test_every_option_and_target_is_still_there(release, snakemake, tmp_path):
    assert lost(recorded(release, "options"), options()) == []
    assert set(TARGETS) <= set(snakemake(tmp_path, "--list-target-rules").stdout.split())


def test_its_program_and_commands_write_all_that_they_wrote(release, tmp_path):
    before, today = recorded(release, "outputs"), outputs(release, tmp_path / "run")
    assert before.keys() <= today.keys()
    assert lost(before, today) == []


@pytest.mark.parametrize(
    ("version", "name", "candidates", "actions"),
    [
        ("0.1.0", "every_key", 3, 4),
        ("0.2.0", "every_key_balanced", 2, 3),
        ("0.2.0", "every_key_flows", 1, 1),
        ("0.2.0", "every_key_series", 3, 1),
    ],
)
def test_its_study_files_are_read(version, name, candidates, actions):
    study = read_study(Path(__file__).parent / version / "inputs" / f"{name}.yaml")
    assert (len(study.candidates), len(study.actions)) == (candidates, actions)


@pytest.mark.parametrize(("version", "name"), [(key, name) for key in ENSEMBLES for name in ENSEMBLES[key]])
def test_its_ensembles_open_whole(tmp_path, version, name):
    file = Path(__file__).parent / version / "ensembles" / f"{name}.h5"
    ensemble = load_ensemble(file)
    save_ensemble(ensemble, tmp_path / "again.h5")
    with h5py.File(file, locking=False) as stored, h5py.File(tmp_path / "again.h5") as again:
        np.testing.assert_array_equal(ensemble.links, stored["links"])
        for key in stored.attrs.keys() - {"package_version", "format_version"}:
            np.testing.assert_equal(again.attrs[key], stored.attrs[key], key)
        for key in names_in(file):
            if isinstance(stored.get(key), h5py.Dataset):
                np.testing.assert_array_equal(again[key], stored[key], key)


def test_its_archive_redraws_over_newer_figures(release, project, tmp_path):
    archive, folder = release / "ecosemble-smoke.zip", tmp_path / "redrawn"
    unpack(archive, folder)
    stale = folder / "results/smoke/random_networks/figures/figure_4.png"
    stale.parent.mkdir()
    for file in map(stale.with_suffix, (".png", ".pdf", ".csv")):
        file.write_text("stale")
        os.utime(file, (4_000_000_000,) * 2)

    command = [sys.executable, "-m", "ecosemble", "redraw", archive, "--out", folder]
    environment = os.environ | {"PYTHONPATH": str(project / "src")}
    finished = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr[-3000:]
    assert stale.read_bytes().startswith(b"\x89PNG")
    figures = list(folder.glob("results/smoke/*/figures/*.png"))
    page = (folder / "results/smoke/report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == len(figures) > 50
