"""What is combined: the observations, and the outputs of each simulator."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints


@dataclass(frozen=True)
class Source:
    """One table on the modelled scale, with a row for each year and a column for each output."""

    name: str
    years: Ints
    values: Floats  # NaN in a gap
    covariance: Floats  # of the errors in one year's outputs; all 0 if the user gave none
    members: tuple[tuple[int, ...], ...]  # each output's species: several are summed on the natural scale
    driver: str = ""  # of a simulator's run. Runs of one simulator have the same `name`

    @property
    def label(self) -> str:
        return f"{self.name}, {self.driver}" if self.driver else self.name

    @property
    def has_errors(self) -> bool:
        return bool(self.covariance.any())


@dataclass(frozen=True)
class Evidence:
    species: tuple[str, ...]
    observations: Source
    simulators: tuple[Source, ...]  # a run for each simulator, or for each of its drivers
    log_base: float = math.e
    linear: bool = False  # whether the values are modelled as they are, and not as logarithms

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.observations, *self.simulators)

    @property
    def years(self) -> Ints:
        """Every year from the first that any source has to the last."""
        given = np.concatenate([source.years for source in self.sources])
        return np.arange(given.min(), given.max() + 1)

    @property
    def simulator_names(self) -> list[str]:
        return list(dict.fromkeys(run.name for run in self.simulators))

    @property
    def drivers(self) -> list[str]:
        return list(dict.fromkeys(run.driver for run in self.simulators if run.driver))

    @property
    def pairs(self) -> list[str]:
        """The runs that need a discrepancy of their own.

        A simulator's and a driver's discrepancies never add up exactly, and these have no error to hold the
        rest.
        """
        return [run.label for run in self.simulators if run.driver and not run.has_errors]

    def discrepancies_of(self, run: Source) -> list[int]:
        """Among those of the simulators, then the drivers, and then the pairs."""
        groups = (self.simulator_names, self.drivers, self.pairs)
        every = [(kind, name) for kind, names in enumerate(groups) for name in names]
        return [every.index(own) for own in enumerate((run.name, run.driver, run.label)) if own in every]

    def table(self, source: Source) -> Floats:
        """The source by year and species, with NaN wherever it has no output for that species alone."""
        years = self.years
        table = np.full((len(years), len(self.species)), np.nan)
        for column, members in zip(source.values.T, source.members, strict=True):
            if len(members) == 1:
                table[source.years - years[0], members[0]] = column
        return table

    def total(self, values: Floats) -> Floats:
        """The sum of the species on the last axis, on the modelled scale."""
        return np.asarray(values.sum(axis=-1)) if self.linear else log_sum(values, self.log_base)

    def before(self, year: float) -> Self:
        """With gaps for the observations from this year on."""
        seen = self.observations
        values = np.where(seen.years[:, None] < year, seen.values, np.nan)
        return replace(self, observations=replace(seen, values=values))

    def sizes(self) -> tuple[Floats, Floats]:
        """Each species' root mean square and standard deviation over all tables.

        Logarithms have 1 for both.
        """
        if not self.linear:
            return np.ones(len(self.species)), np.ones(len(self.species))
        sizes = []
        for j in range(len(self.species)):
            columns = [
                (len(members), column / len(members))
                for source in self.sources
                for column, members in zip(source.values.T, source.members, strict=True)
                if j in members and np.isfinite(column).any()
            ]
            # A sum stands in, shared evenly, only for a species that is never given alone.
            fewest = min((count for count, _ in columns), default=0)
            values = np.concatenate([column for count, column in columns if count == fewest] or [[0.0]])
            size = math.sqrt(np.nanmean(values**2)) or 1.0
            sizes.append((size, max(float(np.nanstd(values)), 1e-4 * size)))
        return np.array(sizes)[:, 0], np.array(sizes)[:, 1]


def log_sum(logs: Floats, base: float) -> Floats:
    """The logarithm of the sum on the natural scale, over the last axis."""
    return np.logaddexp.reduce(logs * math.log(base), axis=-1) / math.log(base)
