"""The workflow after a SIGKILL, with a damaged cache file, and on a full disk."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from ecosemble import load_ensemble
from ecosemble.io.checkpoints import INTERVAL_VARIABLE
from ecosemble.pipeline.job import CHECKPOINTS


def test_a_killed_run_resumes_and_equals_an_unbroken_one(smoke, snakemake, checkout, tmp_path):
    name = "case_studies/ensembles/phillip_island/smc.h5"
    unbroken, target = load_ensemble(smoke("case_studies") / name), f"results/smoke/{name}"
    command = [sys.executable, "-m", "snakemake", target, "--cores", "1", "--nolock", "--quiet", "all"]
    command += ["--snakefile", checkout / "Snakefile", "--config", "scale=smoke"]
    environment = {**os.environ, "PYTHONPATH": str(checkout / "src"), INTERVAL_VARIABLE: "0"}
    running = subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True)
    while running.poll() is None and not any((tmp_path / CHECKPOINTS).glob("*/*.smc-*")):
        time.sleep(0.01)
    os.killpg(running.pid, signal.SIGKILL)
    assert running.wait() == -signal.SIGKILL
    assert not (tmp_path / target).exists()

    finished = snakemake(tmp_path, target, "--rerun-incomplete", checkout=checkout)
    assert finished.returncode == 0, finished.stderr
    log = tmp_path / "results/smoke/logs/sample_case/phillip_island_smc.log"
    assert "Resuming from the checkpoint" in log.read_text()
    resumed = load_ensemble(tmp_path / target)
    np.testing.assert_array_equal(resumed.parameters, unbroken.parameters)
    assert resumed.summary() == unbroken.summary()
    assert not list((tmp_path / CHECKPOINTS).iterdir())


@pytest.mark.parametrize(("seed", "content", "resumes"), [(0, "a", True), (1, "a", False), (0, "b", False)])
def test_a_job_resumes_only_with_the_same_params_and_inputs(tmp_path, seed, content, resumes):
    script = """
import sys
from types import SimpleNamespace
from snakemake.iocontainers import Params
from ecosemble.pipeline.job import resumable_job
from ecosemble.io.resuming import resumable

params = Params(fromdict={"seed": sys.argv[1]})
request = SimpleNamespace(input=["input"], output=["out"], log=["log"], params=params, wildcards=[])
with resumable_job(request), resumable("runs", start=list) as checkpoint:
    checkpoint.state.append(1)
    checkpoint.reached()
    sys.exit(10 + len(checkpoint.state))
"""

    def runs_so_far(seed, content):
        (tmp_path / "input").write_text(content)
        command, environment = (
            [sys.executable, "-c", script, str(seed)],
            os.environ | {INTERVAL_VARIABLE: "0"},
        )
        return subprocess.run(command, cwd=tmp_path, env=environment).returncode - 10

    assert (runs_so_far(0, "a"), runs_so_far(seed, content)) == (1, 1 + resumes)


def test_a_damaged_cache_file_is_named_and_the_advice_works(smoke, snakemake, checkout, tmp_path):
    ensembles, target = "case_studies/ensembles/semiarid", "results/smoke/case_studies/summaries/semiarid.h5"
    source = smoke("case_studies") / ensembles
    file = shutil.copytree(source, tmp_path / "results/smoke" / ensembles) / "gibbs.h5"
    file.write_bytes(file.read_bytes()[:-100])

    failed = snakemake(tmp_path, target, checkout=checkout)
    assert failed.returncode != 0
    assert f"Error: {file.relative_to(tmp_path)} is damaged" in failed.stderr
    assert "To rebuild it, delete it and run the pipeline" in failed.stderr
    assert not (tmp_path / target).exists()

    file.unlink()
    assert snakemake(tmp_path, target, checkout=checkout).returncode == 0
    np.testing.assert_array_equal(load_ensemble(file).links, load_ensemble(source / "gibbs.h5").links)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_log_on_a_full_disk_hides_no_error(project):
    script = """
from ecosemble.errors import InputError
from ecosemble.pipeline.job import job
with job("/dev/full"):
    print("a line of the log")
    raise InputError("the real trouble")
"""
    environment = {**os.environ, "PYTHONPATH": str(project / "src")}
    finished = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (1, "Error: the real trouble\n")
