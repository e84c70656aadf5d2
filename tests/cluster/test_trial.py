"""The guards and the comparison of the SLURM trial. `make slurm-trial` runs the trial itself."""

import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from cluster import one_node
from cluster.one_node import TrialError
from cluster.trial import compare

from ecosemble.io.hdf5 import write_result


@pytest.mark.parametrize(("options", "succeeds"), [([], False), (["--or-skip"], True)])
def test_a_machine_with_a_slurm_is_left_alone(project, tmp_path, options, succeeds):
    sbatch = tmp_path / "sbatch"
    sbatch.write_text(f"#!/bin/sh\necho > '{tmp_path}/touched'\n")
    sbatch.chmod(0o755)
    environment = {**os.environ, "PATH": str(tmp_path), "PYTHONPATH": str(project / "src")}
    command = [sys.executable, "-m", "cluster.trial", *options]
    finished = subprocess.run(command, cwd=project / "tests", env=environment, capture_output=True, text=True)
    assert (finished.returncode == 0) == succeeds
    assert f"has a SLURM set-up ({sbatch})" in finished.stdout + finished.stderr
    assert list(tmp_path.iterdir()) == [sbatch]


@pytest.fixture
def fit_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(
        one_node.shutil, "which", lambda name: name if name in ("apt-get", "dpkg-deb") else None
    )
    monkeypatch.setattr(one_node, "SYSTEM_CONFIGS", [tmp_path / "slurm.conf"])
    monkeypatch.setattr(one_node, "_running", set)
    monkeypatch.setattr(os, "environ", {"PATH": ""})
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], ["127.0.1.1"]))
    assert one_node.obstacle() is None


@pytest.mark.parametrize(
    ("owner", "name", "value", "reason"),
    [
        (os, "environ", {"SLURM_CONF": "slurm.conf"}, "$SLURM_CONF"),
        (one_node, "_running", lambda: {"slurmd"}, "a running slurmd"),
        (os, "geteuid", lambda: 1000, "as root"),
        (socket, "gethostbyname_ex", lambda name: (name, [], ["192.0.2.1"]), "not on loopback"),
    ],
)
def test_each_obstacle_is_named(fit_machine, monkeypatch, owner, name, value, reason):
    monkeypatch.setattr(owner, name, value)
    assert reason in one_node.obstacle()


def test_a_configuration_alone_counts_as_a_set_up(fit_machine, tmp_path):
    (tmp_path / "slurm.conf").touch()
    assert "slurm.conf" in one_node.obstacle()


def test_a_failed_start_leaves_no_process_and_no_folder(fit_machine, monkeypatch):
    started, bystander = [], subprocess.Popen(["/bin/sleep", "60"])

    def unpack(slurm):
        program = slurm.folder / "root" / "sleep"
        program.parent.mkdir()
        program.write_bytes(Path("/bin/sleep").read_bytes())
        program.chmod(0o755)
        job = subprocess.Popen(["/bin/sleep", "60"], env=slurm.environment)
        started.extend([slurm.folder, subprocess.Popen([program, "60"]), job])
        raise TrialError("half way")

    monkeypatch.setattr(one_node.Slurm, "unpack", unpack)
    with pytest.raises(TrialError, match="half way"), one_node.one_node_slurm(1):
        pass
    folder, daemon, job = started
    assert not folder.exists()
    assert daemon.wait(10) < 0
    assert job.wait(10) < 0
    assert bystander.poll() is None
    bystander.kill()
    bystander.wait()


@pytest.mark.parametrize(
    ("name", "growth", "seconds", "complaint"),
    [("a", 1.0, 9, None), ("a", np.nextafter(1, 2), 1, "a.h5 differs"), ("b", 1.0, 1, "not the same files")],
)
def test_the_comparison_allows_only_other_timings(tmp_path, name, growth, seconds, complaint):
    write_result(tmp_path / "cluster/a.h5", "ensemble", {"growth": [1.0]}, {"seconds": 1})
    write_result(tmp_path / f"local/{name}.h5", "ensemble", {"growth": [growth]}, {"seconds": seconds})
    with pytest.raises(TrialError, match=complaint) if complaint else nullcontext():
        assert compare(tmp_path / "cluster", tmp_path / "local") == 1
