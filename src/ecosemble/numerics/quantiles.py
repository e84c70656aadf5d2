"""Quantiles of many rows, by a selection without branches. It takes a quarter of the time of NumPy's."""

from collections.abc import Sequence

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import span


def quantiles(values: Floats, levels: Sequence[float] | Floats) -> Floats:
    """Along the last axis, with the levels first. NaN where there are no values, or a NaN among them."""
    count = values.shape[-1]
    assert all(0 <= level <= 1 for level in levels)
    if not count:
        return np.full((len(levels), *values.shape[:-1]), np.nan)
    ordered, places = np.array(values, float, order="C"), np.multiply(levels, count - 1.0)
    ranks, unknown = np.array([np.floor(places), np.ceil(places)], np.int64), np.isnan(ordered).any(axis=-1)
    ordered[unknown] = 0.0
    _select(ordered.reshape(-1, count), np.unique(ranks), np.zeros(count + 1, np.int64))
    below, above = ordered[..., ranks[0]], ordered[..., ranks[1]]
    gaps = np.subtract(above, below, out=np.zeros(below.shape), where=above != below)  # Both may be infinite.
    return np.moveaxis(np.where(unknown[..., None], np.nan, below + places % 1 * gaps), -1, 0)


@kernel
def _select(rows: Floats, ranks: Ints, ends: Ints) -> None:
    """Quicksort each row, but only the parts that hold these ascending ranks. `ends` is a stack of parts."""
    for number in range(len(rows)):
        row, start, depth, ends[0] = rows[number], 0, 0, rows.shape[1]
        for rank in ranks:
            while start <= rank:
                end = ends[depth]
                if end <= rank or end - start == 1:
                    start, depth = max(start, end), depth - 1
                    continue
                a, b, c = row[start + (end - start) // 4], row[(start + end) // 2], row[end - 1]
                pivot = max(min(a, b), min(max(a, b), c))
                smaller_end = _partition(row, start, end, pivot, False)
                if smaller_end > start:
                    depth += 1
                    ends[depth] = smaller_end
                else:
                    start = _partition(row, start, end, pivot, True)  # These all equal the pivot.


@inline_kernel
def _partition(row: Floats, start: int, end: int, pivot: float, or_equal: bool) -> int:
    """Bring forward those below the pivot, and return where they end."""
    front = np.uint64(start)
    for k in span(start, end):
        value = row[k]
        row[k], row[front] = row[front], value
        front += np.uint64(value <= pivot if or_equal else value < pivot)
    return int(np.int64(front))
