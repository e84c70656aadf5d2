"""Biomass over time."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ecosemble.numerics.kernels import Bools, Floats, Ints


@dataclass(frozen=True)
class Observations:
    """`biomass` is times × guilds, with NaN for a gap. The times ascend, and may repeat."""

    times: Floats
    biomass: Floats
    blank_times: tuple[float, ...] = ()  # of rows with no value, at which only a prediction is wanted
    origin: datetime | None = None  # if the times were dates, they are days since this

    @property
    def counts(self) -> Ints:
        return np.isfinite(self.biomass).sum(axis=0)

    @property
    def typical(self) -> Floats:
        """Each guild's mean. A guild that was never seen gets the geometric mean of the others."""
        means = np.nansum(self.biomass, axis=0) / np.maximum(self.counts, 1)
        return np.where(means > 0, means, np.exp(np.log(means[means > 0]).mean()))

    def at(self, rows: Bools) -> "Observations":
        return Observations(self.times[rows], self.biomass[rows])
