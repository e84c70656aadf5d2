import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests stay in one process, and so do all that share the checkout. Those go first."""
    for item in items:
        shares = "checkout" in item.fixturenames
        item.add_marker(
            pytest.mark.xdist_group("checkout" if shares else f"{item.path.parent.name}-{item.path.stem}")
        )
    items.sort(key=lambda item: "checkout" not in item.fixturenames)


@pytest.fixture(scope="session")
def project():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def cases(project):
    """Small invented inputs, each of a kind that was once read or answered wrongly."""
    return project / "tests" / "cases"


@pytest.fixture(scope="session")
def shared_data(project):
    folder = project.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("other people's data files are not ours to ship, and are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def snakemake(project):
    """Run Snakemake at the smoke scale in a folder, and return the finished process."""

    def run(folder, *arguments, config=(), checkout=project):
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
        command += ["--snakefile", checkout / "Snakefile", "--config", "scale=smoke", *config]
        # Jobs this short would save no checkpoint, and a state that cannot be saved would go unseen.
        environment = {
            **os.environ,
            "PYTHONPATH": str(checkout / "src"),
            "ECOSEMBLE_CHECKPOINT_SECONDS": "0.2",
        }
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def checkout(project, tmp_path_factory):
    """A copy of the pipeline, in which tests may run and edit things."""
    folder = tmp_path_factory.mktemp("checkout")
    for part in ("config", "envs", "scripts", "src", "workflow"):
        shutil.copytree(project / part, folder / part)
    shutil.copy(project / "Snakefile", folder)
    return folder


@pytest.fixture(scope="session")
def smoke(snakemake, checkout):
    """Build a target at the smoke scale and return results/smoke. All tests share the one checkout."""

    @functools.cache
    def build(target):
        finished = snakemake(checkout, target, checkout=checkout)
        assert finished.returncode == 0, finished.stderr[-4000:]
        return checkout / "results" / "smoke"

    return build


@pytest.fixture(scope="session")
def ecosystem():
    import numpy as np

    from ecosemble.fit.bounds import Bounds
    from ecosemble.papers.atn_recovery.synthetic import draw_ecosystem

    return draw_ecosystem(10, 0.15, Bounds(), np.random.default_rng(0))
