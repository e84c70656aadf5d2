import os
import shutil
import subprocess
import sys

import pytest

INNER = "from ecosemble.numerics.kernels import kernel\n@kernel\ndef inner():\n    return {}\n"
OUTER = """
from ecosemble.inner import inner
from ecosemble.numerics.kernels import kernel
@kernel
def outer():
    return inner() + 1
"""
CALL = "from ecosemble.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def call(project, tmp_path):
    """Call a kernel of a copy of the library in a new process. Returns its value and its cache hits."""
    package = shutil.copytree(project / "src" / "ecosemble", tmp_path / "ecosemble")
    (package / "inner.py").write_text(INNER.format(1))
    (package / "outer.py").write_text(OUTER)

    def run(cache=tmp_path / "cache"):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path), "ECOSEMBLE_CACHE": str(cache)}
        printed = subprocess.check_output([sys.executable, "-c", CALL], env=environment)
        return tuple(map(int, printed.split()))

    return run


def test_the_cache_is_used_and_survives_edits_and_damage(call, tmp_path):
    assert call() == (2, 0)
    assert call() == (2, 1)
    (tmp_path / "ecosemble" / "inner.py").write_text(INNER.format(50))
    assert call() == (51, 0)
    for entry in (tmp_path / "cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:500])
    assert call() == (51, 0)


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (tmp_path / "a file").touch()
    assert call(tmp_path / "a file" / "cache") == (2, 0)


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.compiler as c; del c.CompileResult._reduce",
        "import numba.core.compiler as c; c.CompileResult._rebuild = lambda: None",
        "import numba.core.cpu as c; c.CPUTargetOptions = object",
    ],
)
def test_a_changed_numba_compiles_plainly_and_warns(call, tmp_path, change):
    if "_rebuild" in change:
        call()
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "ECOSEMBLE_CACHE": str(tmp_path / "cache")}
    program = [sys.executable, "-c", f"import numba; {change}; {CALL}"]
    finished = subprocess.run(program, env=environment, capture_output=True, text=True)
    assert finished.stdout.split() == ["2", "0"], finished.stderr
    assert finished.stderr.count("compiled plainly") == 1
