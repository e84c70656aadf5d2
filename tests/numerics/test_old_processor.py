"""The kernels are compiled for the first x86-64, which has no AVX and no fused multiply-add."""

import os
import platform
import subprocess
import sys

import pytest

# Each holds vectors or lanes to NumPy, LAPACK, SciPy or the kernels of one model.
CHECKS = [
    "numerics/test_elementary.py",
    "numerics/test_linear.py",
    "numerics/test_simd.py",
    "numerics/test_streams.py",
    "dynamics/test_schedule_lanes.py",
    "sampling/test_scorers.py",
    "sampling/test_gibbs_slices.py::test_a_hard_network_turns_to_slices_and_matches_rejection",
]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="It needs a processor that can run that code.")
def test_the_kernels_are_right_without_avx(project, tmp_path):
    environment = os.environ | {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        f"--basetemp={tmp_path / 'inner'}",
        *CHECKS,
    ]
    finished = subprocess.run(command, cwd=project / "tests", env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout[-3000:]
