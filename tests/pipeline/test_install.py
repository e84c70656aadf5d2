"""The wheel, unpacked in a read-only environment whose path has spaces, and run from another folder."""

import os
import re
import subprocess
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

import ecosemble
from ecosemble.cli.run import with_profiles_found
from ecosemble.study.reading import read_study


def snapshot(folder):
    return {file: file.lstat().st_mtime_ns for file in folder.rglob("*")}


@pytest.fixture(scope="module")
def install(project, tmp_path_factory):
    """Only ecosemble is installed. Its dependencies are borrowed, so that no network is needed."""
    folder = tmp_path_factory.mktemp("install") / "an environment"
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder.parent), versions=["standard"])
    with zipfile.ZipFile(wheel) as zipped:
        zipped.extractall(packages)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    yield folder
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)


def test_the_wheel_carries_the_whole_pipeline(install, project):
    (bundled,) = install.glob("lib/*/site-packages/ecosemble/bundled")
    for part in ("workflow", "config", "scripts", "envs"):
        files = [f for f in (project / part).rglob("*") if f.is_file() and "__pycache__" not in f.parts]
        assert [f for f in files if not (bundled / f.relative_to(project)).is_file()] == []
    assert (bundled.parent / "pages" / "templates" / "report.html").is_file()


def test_the_manual_s_command_copies_the_examples(install, project, tmp_path):
    page = (project / "docs" / "install.md").read_text(encoding="utf-8")
    (line,) = (line for line in page.splitlines() if line.startswith("mkdir"))
    environment = {"PATH": f"{install / 'bin'}:{os.defpath}", "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run(["bash", "-c", line], cwd=tmp_path, env=environment, check=True)
    assert len(read_study(tmp_path / "config/examples/dingo.yaml").actions) == 3
    assert (tmp_path / "config/examples/dingo.yaml").stat().st_mode & 0o200


def test_it_runs_in_the_current_folder_with_the_config_found_there(install, tmp_path):
    folder = tmp_path / "my work"
    (folder / "config" / "networks").mkdir(parents=True)
    (folder / "config" / "config.yaml").write_text(
        "scale: smoke\nseed: 7\ncase_studies: {sizes: {reef: {rejection: 30}}}"
    )
    (folder / "config" / "networks" / "reef.csv").write_text(",Fish,Kelp\nFish,-1,1\nKelp,-1,-1\n")
    made = "results/smoke/case_studies/ensembles/reef/rejection.h5"
    # Root may write anywhere, so the install is also compared. Python's own caches are optional.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | {
        "PYTHONDONTWRITEBYTECODE": "1"
    }
    before = snapshot(install)
    command = [install / "bin" / "python", "-m", "ecosemble", "run", made, "results/smoke/config.yaml"]
    finished = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr[-3000:]
    assert str(install) in finished.stderr
    assert snapshot(install) == before
    assert yaml.safe_load((folder / "results" / "smoke" / "config.yaml").read_text())["seed"] == 7
    ensemble = ecosemble.load_ensemble(folder / made)
    assert list(ensemble.network.species) == ["Fish", "Kelp"]
    assert len(ensemble.growth) == 30


def test_the_lists_of_dependencies_and_the_citation_are_in_step(project):
    def read(name):
        return (project / name).read_text(encoding="utf-8")

    declared = tomllib.loads(read("pyproject.toml"))["project"]
    wanted = list(map(Requirement, declared["dependencies"]))
    conda = yaml.safe_load(read("envs/environment.yaml"))["dependencies"]
    named = {line.replace("-base ", " ").replace("-minimal ", " ") for line in conda}
    assert named == {
        "pip",
        "python >=3.11",
        *(re.sub(">=", " >=", line) for line in declared["dependencies"]),
    }

    pins = dict(line.split(" ;")[0].split("==") for line in read("envs/requirements.txt").splitlines())
    wanted += map(Requirement, declared["optional-dependencies"]["dev"])
    assert [one.name for one in wanted if pins[one.name.replace(".", "-")] not in one.specifier] == []
    assert yaml.safe_load(read("CITATION.cff"))["version"] == ecosemble.__version__


def test_a_profile_is_the_user_s_own_or_else_the_packaged_one(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    packaged = str(project / "workflow" / "profiles" / "slurm")
    assert with_profiles_found(["slurm", "--profile", "slurm"]) == ["slurm", "--profile", packaged]
    assert with_profiles_found(["--profile=workflow/profiles/slurm"]) == [f"--profile={packaged}"]
    assert with_profiles_found(["--profile", "other"]) == ["--profile", "other"]
    (tmp_path / "slurm").mkdir()
    (tmp_path / "slurm" / "config.yaml").write_text("jobs: 1")
    assert with_profiles_found(["--profile", "slurm"]) == ["--profile", "slurm"]
