"""What was counted where and when, and what was done there."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from scipy import special

from ecosemble.events.kind import Step
from ecosemble.evidence.series.clock import Clock
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.priors.prior import Measured

OUTLIERS = 0.05  # the share of the values whose error is far larger than usual

# A count of 0 is scored as this, and a drawn count below it too.
_HALF_A_HEAD = 0.5
_LEAST_SPREAD = 0.05


@dataclass(frozen=True)
class Site:
    """A plot or a jar. Its steps have the series' own times."""

    name: str
    holds: Bools  # the species that are ever there
    at_first: Bools  # those that are there before the first step
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Records:
    """The first four arrays have an entry for each value, in order of site and then of time."""

    site: Ints
    species: Ints
    times: Floats
    values: Floats
    sites: tuple[Site, ...]
    # These have an entry for each species.
    counted: Bools  # whether its values are counts of individuals
    detection: Floats  # for the others: a value below this says only that it is below
    units: tuple[str, ...]
    outliers: float = OUTLIERS
    clock: Clock = Clock("")  # noqa: RUF009 (it is immutable)

    def only(self, kept: Bools) -> Self:
        return replace(
            self,
            site=self.site[kept],
            species=self.species[kept],
            times=self.times[kept],
            values=self.values[kept],
        )

    @property
    def ends(self) -> Floats:
        """The last time of each site, or minus infinity."""
        ends = np.full(len(self.sites), -np.inf)
        np.maximum.at(ends, self.site, self.times)
        return ends

    @property
    def held(self) -> Bools:
        """Of each value, whether its site holds its species.

        A held-out one may be of a species never seen there.
        """
        return np.array([site.holds for site in self.sites])[self.site, self.species]

    @property
    def floors(self) -> Floats:
        """Of each species: the least value that is told from 0."""
        return np.where(self.counted, _HALF_A_HEAD, self.detection)

    @property
    def logs(self) -> Floats:
        """The scale on which forecasts are scored."""
        return np.log(np.maximum(self.values, self.floors[self.species]))

    def readings(self) -> tuple[Floats, Floats, Bools]:
        """What each value says of the log abundance: a level, a variance, and whether it is only a ceiling.

        A Poisson count y has the likelihood of the logarithm of a Gamma(y) variable, and a count of 0 that of
        a ceiling with the same error as a count of 1. Each is taken as normal, with those moments.
        """
        counted, heads = self.counted[self.species], np.maximum(self.values, 1)
        return (
            np.where(counted, special.digamma(heads), self.logs),
            np.where(counted, special.polygamma(1, heads), 0.0),
            self.values < self.floors[self.species],
        )

    def measured(self) -> Measured:
        """A species without values takes the others' spread and pace."""
        size, logs = len(self.counted), self.logs
        abundance, spread, pace, jitter = np.full((4, size), np.nan)
        for i in np.unique(self.species):
            own = self.species == i
            abundance[i] = np.exp(logs[own]).mean()
            spread[i] = max(logs[own].std(), _LEAST_SPREAD)
            gaps = np.diff(self.times[own])
            apart = (np.diff(self.site[own]) == 0) & (gaps > 0)
            if apart.any():
                usual = np.median(gaps[apart])
                step = max(float(np.sqrt(np.mean(np.diff(logs[own])[apart] ** 2))), _LEAST_SPREAD)
                # For a cycle this is its angular frequency, and for noise about one over the gap.
                pace[i], jitter[i] = min(step / spread[i], 2.0) / usual, step / np.sqrt(usual)
        for each in (spread, pace, jitter):
            each[np.isnan(each)] = np.exp(np.nanmean(np.log(each)))
        return Measured(abundance, spread, pace, jitter)


@dataclass(frozen=True)
class Series:
    """A study's records, as it uses them."""

    records: Records
    hold_out: float  # The values from this time on are not fitted. Infinity if all are.
    starts: tuple[int, ...]  # the sites whose last states are today
    today: Bools  # the species that are there then
    words: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    ongoing: tuple[str, ...] = ()  # the events that go on today, in words

    @property
    def fitted(self) -> Records:
        return self.records.only(self.records.times < self.hold_out)
