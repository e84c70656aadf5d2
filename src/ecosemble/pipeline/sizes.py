"""How a sweep is cut into jobs.

Each entry of a sweep's `sizes` is a size or a range such as 2-40, and has jobs of its own, so a new entry
recomputes no other. Draws and networks are seeded by their size and number, so the cuts change no result.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ecosemble.errors import InputError
from ecosemble.numerics.threads import chunks

MAX_SPECIES = 200  # of the papers' random networks, as in the config's schemas


def span_of(entry: int | str) -> range:
    """The numbers from the first to the last of '2-40', or the one number of '7'."""
    first, _, last = entry.partition("-") if isinstance(entry, str) else (str(entry), "", "")
    return range(int(first), int(last or first) + 1)


def checked_sizes(entries: Sequence[int | str], key: str) -> list[int]:
    """Every size that these entries name. `key` is their place in the config."""
    sizes: list[int] = []
    for entry in entries:
        span = span_of(entry)
        if not 2 <= span.start < span.stop <= MAX_SPECIES + 1:
            raise InputError(
                f"{key}: '{entry}' is not a size, or a rising range of them, from 2 to {MAX_SPECIES} species."
            )
        repeated = [size for size in span if size in sizes]
        if repeated:
            raise InputError(f"{key}: {repeated[0]} species are in '{entry}' and an earlier entry. Keep one.")
        sizes += span
    return sorted(sizes)


def job_spans(count: int, per_job: int) -> list[str]:
    """The numbers from 0 to count - 1, as one span for each job."""
    return [f"{part.start}-{part.stop - 1}" for part in chunks(count, per_job)]


def network_chunks(entries: Sequence[Mapping[str, Any]], per_job: int) -> list[dict[str, Any]]:
    """The sizes, the connectance and the span of network numbers of each job of `random_networks`."""
    for connectance in {entry["connectance"] for entry in entries}:
        sizes = [entry["sizes"] for entry in entries if entry["connectance"] == connectance]
        checked_sizes(sizes, f"random_networks.networks, at connectance {connectance:g}")
    return [
        {"sizes": entry["sizes"], "connectance": float(entry["connectance"]), "numbers": numbers}
        for entry in entries
        for numbers in job_spans(entry["count"], per_job)
    ]
