"""Quantile bands of many trajectories, without keeping the trajectories.

Values are counted in fine bins of their logarithm. Counts add up in any order, so memory does not grow with
the members, and a quantile is right to within one bin: 0.6%.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import Floats, kernel

# Smaller and larger values are counted in the end bins.
SMALLEST, LARGEST = 1e-12, 1e12

_BINS_PER_DECADE = 400
_BINS = round(_BINS_PER_DECADE * math.log10(LARGEST / SMALLEST))


class Bands:
    def __init__(self, times: int, species: int) -> None:
        self._counts = np.zeros((times, species, _BINS), np.int32)

    def add(self, trajectories: Floats) -> None:
        """Count members × times × species. NaN, for a time that was not reached, is passed over."""
        _count(trajectories, self._counts)

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """Levels × times × species, among the members counted. NaN where there are none."""
        out = np.full((len(levels), *self._counts.shape[:2]), np.nan)
        for place in np.ndindex(self._counts.shape[:2]):
            counts = self._counts[place]
            cumulative = counts.cumsum()
            if cumulative[-1]:
                ranks = np.maximum(np.array(levels) * cumulative[-1], 1e-9)
                bins = np.searchsorted(cumulative, ranks)
                position = bins + 1 - (cumulative[bins] - ranks) / counts[bins]
                out[:, *place] = SMALLEST * 10 ** (position / _BINS_PER_DECADE)
        return out

    def distance(self, other: "Bands") -> Floats:
        """The Kolmogorov-Smirnov distance at each time and species."""

        def distribution(counts: NDArray[np.int32]) -> Floats:
            return counts.cumsum(axis=1) / counts.sum(axis=1, keepdims=True).clip(min=1)

        pairs = zip(self._counts, other._counts, strict=True)
        return np.array(
            [abs(distribution(ours) - distribution(theirs)).max(axis=1) for ours, theirs in pairs]
        )


@kernel
def _count(trajectories: Floats, counts: NDArray[np.int32]) -> None:
    for time in range(counts.shape[0]):
        for species in range(counts.shape[1]):
            for value in trajectories[:, time, species]:
                if not math.isnan(value):
                    position = _BINS_PER_DECADE * math.log10(min(max(value, SMALLEST), LARGEST) / SMALLEST)
                    counts[time, species, min(int(position), _BINS - 1)] += 1
