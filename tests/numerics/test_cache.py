import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

INNER = "from ecosemble.numerics.kernels import kernel\n@kernel\ndef inner():\n    return {}\n"
SLOW_INNER = """
import time
from numba.extending import overload
def inner(): ...
@overload(inner)
def slowly():
    time.sleep(2)
    return lambda: 1
"""
OUTER = """
from ecosemble.inner import inner
from ecosemble.numerics.kernels import kernel
@kernel
def outer():
    return inner() + 1
"""
PLUG_IN = """
from typing import NamedTuple
class Line(NamedTuple):
    start: tuple
    def height(self, x):
        return self.start[0][0, 1] + self.start[1] * {} * x
"""
CALLER = """
import importlib, numpy as np, numba
from ecosemble.numerics.callbacks import Signature, unpacked
from ecosemble.numerics.kernels import compile_methods, kernel
class Shape:
    def height(self, x): ...
compile_methods(Shape)
def enter(data, x):
    return unpacked(data).height(x)
heights = Signature(enter, numba.float64)
at = heights.call
@kernel
def generic(callback):
    return int(at(callback, (3,)))
def outer():
    return generic(heights.bind(importlib.import_module("ecosemble.inner").Line((np.ones((2, 2)), True))))
outer.whole = generic.whole
"""
CALL = "from ecosemble.outer import outer; print(outer(), sum(outer.whole.stats.cache_hits.values()))"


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


def test_jobs_that_start_together_compile_a_kernel_once(call, tmp_path):
    # Typing this one takes two seconds, so that the others arrive meanwhile.
    (tmp_path / "ecosemble" / "inner.py").write_text(SLOW_INNER)
    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(lambda _: call(), range(3))) == [(2, 0), (2, 1), (2, 1)]
    assert not list((tmp_path / "cache").glob("*.lock"))


def test_a_callback_is_cached_and_notices_an_edit(call, tmp_path):
    package = tmp_path / "ecosemble"
    (package / "outer.py").write_text(CALLER)
    for factor, expected in [(2, (7, 0)), (2, (7, 1)), (3, (10, 1))]:
        (package / "inner.py").write_text(PLUG_IN.format(factor))
        assert call() == expected


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (tmp_path / "a file").touch()
    assert call(tmp_path / "a file" / "cache") == (2, 0)


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.compiler as c; del c.CompileResult._reduce",
        "import numba.core.compiler as c; c.CompileResult._rebuild = lambda: None",
        "import numba.core.cpu as c; c.CPUTargetOptions = object",
        "import numba.core.codegen as c; c.JITCodeLibrary = object",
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
