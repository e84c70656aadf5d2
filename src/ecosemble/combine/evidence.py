"""What is combined: the observations, and the outputs of each simulator."""

import math
from dataclasses import dataclass

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints


@dataclass(frozen=True)
class Source:
    """One table of logarithms, with a row for each year and a column for each output."""

    name: str
    years: Ints
    values: Floats  # NaN in a gap
    covariance: Floats  # of the errors in one year's outputs
    members: tuple[tuple[int, ...], ...]  # each output's species: several are summed on the natural scale


@dataclass(frozen=True)
class Evidence:
    species: tuple[str, ...]
    observations: Source
    simulators: tuple[Source, ...]
    log_base: float = math.e

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.observations, *self.simulators)

    @property
    def years(self) -> Ints:
        """Every year from the first that any source has to the last."""
        given = np.concatenate([source.years for source in self.sources])
        return np.arange(given.min(), given.max() + 1)

    def table(self, source: Source) -> Floats:
        """The source by year and species, with NaN wherever it has no output for that species alone."""
        years = self.years
        table = np.full((len(years), len(self.species)), np.nan)
        for column, members in zip(source.values.T, source.members, strict=True):
            if len(members) == 1:
                table[source.years - years[0], members[0]] = column
        return table


def log_sum(logs: Floats, base: float) -> Floats:
    """The logarithm of the sum on the natural scale, over the last axis."""
    return np.logaddexp.reduce(logs * math.log(base), axis=-1) / math.log(base)
