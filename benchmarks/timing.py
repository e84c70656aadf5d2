"""What the benchmarks share. Run them on an idle machine; each prints a Markdown table."""

import platform
import resource
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from ecosemble.numerics.threads import available_threads

Outcome = TypeVar("Outcome")
PROJECT = Path(__file__).resolve().parents[1]


def timed(work: Callable[[], Outcome]) -> tuple[Outcome, float]:
    began = time.perf_counter()
    outcome = work()
    return outcome, time.perf_counter() - began


def peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def begin_table(columns: Sequence[str]) -> None:
    print(f"\n{platform.machine()}, {available_threads()} cores, Python {platform.python_version()}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
