"""What a run cost, and what software made it."""

import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata

import pandas as pd

from ecosemble import __version__

_LIBRARIES = "snakemake numba llvmlite numpy scipy pandas h5py cma nutpie matplotlib".split()  # noqa: SIM905


def run_times(jobs: Iterable[tuple[str, str, str]]) -> pd.DataFrame:
    """A row per rule, from each job's target, rule and benchmark file. A job without that file is untimed."""
    rows = [{"study": study, "rule": rule, **_measured(path)} for study, rule, path in jobs]
    table = pd.DataFrame(rows, columns=["study", "rule", "s", "max_rss"])
    by_rule = table.groupby(["study", "rule"], sort=False, as_index=False).agg(
        jobs=("s", "size"),
        jobs_timed=("s", "count"),
        seconds=("s", lambda seconds: seconds.sum(min_count=1)),
        longest_seconds=("s", "max"),
        peak_mb=("max_rss", "max"),
    )
    return by_rule.round(1)


def _measured(benchmark: str) -> dict[str, float]:
    with suppress(OSError, ValueError, IndexError):
        row = pd.read_csv(benchmark, sep="\t", usecols=["s", "max_rss"]).iloc[-1]
        return pd.to_numeric(row, errors="coerce").to_dict()
    return {}


def versions() -> dict[str, str]:
    found = {"ecosemble": __version__, "Python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    found["system"] = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return found


def now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
