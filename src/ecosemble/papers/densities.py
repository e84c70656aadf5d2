"""Marginal densities of several samples on shared bins, as a table to plot."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ecosemble.numerics.kernels import Floats


def density_table(
    panels: Sequence[str], samples: Mapping[str, Floats], ranges: Floats, bins: int
) -> pd.DataFrame:
    """Histograms with a row per panel, series and bin. Each sample has a column per panel.

    A density is relative to the whole sample, so values outside the range, or NaN, lower it.
    """
    parts = []
    for column, (panel, (low, high)) in enumerate(zip(panels, ranges, strict=True)):
        for series, values in samples.items():
            counts, edges = np.histogram(values[:, column], bins, (low, high))
            density = counts / len(values) / (edges[1] - edges[0])
            parts.append((np.full(bins, panel), np.full(bins, series), (edges[1:] + edges[:-1]) / 2, density))
    columns = map(np.concatenate, zip(*parts, strict=True))
    return pd.DataFrame(dict(zip(["panel", "series", "value", "density"], columns, strict=True)))


def central_ranges(values: Floats, widen: float = 0.1) -> Floats:
    """For each column, the range of the central 99%, widened by this share of it on both sides."""
    low, high = np.nanquantile(values, [0.005, 0.995], axis=0)
    return np.column_stack([low - widen * (high - low), high + widen * (high - low)])


def log10_where_positive(values: Floats) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan))
