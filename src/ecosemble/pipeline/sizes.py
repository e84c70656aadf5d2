"""How a sweep is cut into jobs.

Each entry of a sweep's `sizes` is a size or a range such as 2-40, and has jobs of its own, so a new entry
recomputes no other. Draws and networks are seeded by their size and number, so the cuts change no result.
"""

from collections.abc import Sequence

from ecosemble.errors import InputError
from ecosemble.numerics.threads import chunks


def span_of(entry: int | str) -> range:
    """The numbers from the first to the last of '2-40', or the one number of '7'."""
    first, _, last = entry.partition("-") if isinstance(entry, str) else (str(entry), "", "")
    return range(int(first), int(last or first) + 1)


def checked_sizes(entries: Sequence[int | str], key: str, largest: int) -> list[int]:
    """Every size that these entries name. `key` is their place in the config."""
    sizes: list[int] = []
    for entry in entries:
        span = span_of(entry)
        if not 2 <= span.start < span.stop <= largest + 1:
            raise InputError(
                f"{key}: '{entry}' is not a size, or a rising range of sizes, from 2 to {largest} species."
            )
        repeated = [size for size in span if size in sizes]
        if repeated:
            raise InputError(f"{key}: {repeated[0]} species are in '{entry}' and an earlier entry. Keep one.")
        sizes += span
    return sorted(sizes)


def job_spans(count: int, per_job: int) -> list[str]:
    """The numbers from 0 to count - 1, as one span for each job."""
    return [f"{part.start}-{part.stop - 1}" for part in chunks(count, per_job)]
