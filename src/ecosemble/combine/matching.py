"""Matching the sources' columns to one list of species, and checking that the sources can be compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ecosemble.combine.evidence import Evidence, Source
from ecosemble.combine.series import Series
from ecosemble.combine.source_tables import find
from ecosemble.errors import InputError, suggestion
from ecosemble.numerics.kernels import Floats
from ecosemble.progress import log

# The filter keeps a covariance of the state for every year, in every running chain.
_MOST_STORED_NUMBERS = 50_000_000
_MOST_YEARS = 2000


@dataclass(frozen=True)
class NamedSource:
    name: str
    series: Series
    covariance: Floats
    sums: Mapping[str, Sequence[str]] = field(default_factory=dict)
    driver: str = ""

    def parts(self) -> list[Sequence[str]]:
        """The species in each column."""
        parts: list[Sequence[str]] = [[name] for name in self.series.names]
        for name, members in self.sums.items():
            if (column := find(name, self.series.names)) is not None:
                parts[column] = members
        return parts


def match_sources(
    observations: NamedSource,
    simulators: Sequence[NamedSource],
    unobserved: Sequence[str] = (),
    log_base: float = math.e,
    linear: bool = False,
    before: float = math.inf,
) -> Evidence:
    """The species are those of the observations, and then the `unobserved` ones. The fit will see the
    observations before the year `before`.
    """
    species: list[str] = []
    for name in [*(name for part in observations.parts() for name in part), *unobserved]:
        if find(name, species) is None:
            species.append(name)
    named = [observations, *simulators]
    sources = [_source(source, species) for source in named]
    evidence = Evidence(tuple(species), sources[0], tuple(sources[1:]), log_base, linear)
    _check_size(named, evidence)
    _check_distinct(simulators, evidence.simulators)
    _check_overlap(named, evidence.before(before).sources)
    simulated = {j for run in evidence.simulators for members in run.members for j in members}
    seen = {j for members in evidence.observations.members for j in members}
    if alone := [species[j] for j in sorted(seen - simulated)]:
        log.warning(
            f"{observations.series.table.path}: no simulator gives {', '.join(alone)}, which only the "
            "observations then inform. If a column is no species, choose the others with columns."
        )
    return evidence


def _source(source: NamedSource, species: Sequence[str]) -> Source:
    series, members = source.series, []
    for output, names in enumerate(source.parts()):
        places: list[int] = []
        for name in names:
            if (place := find(name, species)) is None:
                raise series.error(
                    f"'{name}' is not a species of the observations. {suggestion(name, species)} "
                    "Otherwise give its species with rename, leave it out with columns or where, list it "
                    "under 'unobserved', or list its parts under this simulator's 'sums'.",
                    output,
                )
            if place in places:
                raise series.error(f"'sums' lists '{name}' twice. Remove one.", output)
            places.append(place)
        members.append(tuple(places))
    order = np.argsort(series.years)
    years, values = series.years[order], series.values[order]
    return Source(source.name, years, values, source.covariance, tuple(members), source.driver)


def _check_distinct(named: Sequence[NamedSource], runs: Sequence[Source]) -> None:
    """Two runs that agree exactly, and have no error, would be taken for a consensus that is beyond doubt."""
    for (_, earlier), (source, run) in combinations(zip(named, runs, strict=True), 2):
        if run.label == earlier.label:
            raise source.series.table.error(f"the run '{run.label}' is given twice. Remove or rename one.")
        same = run.members == earlier.members and np.array_equal(run.years, earlier.years)
        exact = not (run.has_errors or earlier.has_errors)
        if same and exact and np.array_equal(run.values, earlier.values, equal_nan=True):
            raise source.series.table.error(
                f"the outputs of '{run.label}' are the same as those of '{earlier.label}'. Leave one out."
            )


def _check_overlap(named: Sequence[NamedSource], sources: Sequence[Source]) -> None:
    """Each simulator must overlap the observations, directly or through others, to learn its discrepancy."""
    cells = [
        {(s.years[row], j) for row, output in np.argwhere(np.isfinite(s.values)) for j in s.members[output]}
        for s in sources
    ]
    linked, waiting = set(cells[0]), list(range(1, len(sources)))
    while joining := [index for index in waiting if cells[index] & linked]:
        linked.update(*(cells[index] for index in joining))
        waiting = [index for index in waiting if index not in joining]
    for index in waiting:
        years, observed = sources[index].years, sorted(year for year, _ in cells[0])
        raise named[index].series.table.error(
            f"the simulator '{sources[index].label}' ({years[0]} to {years[-1]}) overlaps nothing: it has no "
            f"species in a year with the observations ({observed[0]} to {observed[-1]}), or with a simulator "
            "that overlaps them. Check its years, extend its run, or leave it out."
        )


def _check_size(named: Sequence[NamedSource], evidence: Evidence) -> None:
    years = evidence.years
    used = {
        (own, j)
        for run in evidence.simulators
        for own in evidence.discrepancies_of(run)
        for members in run.members
        for j in members
    }
    states = 2 * (len(evidence.species) + len(used))
    if len(years) > _MOST_YEARS or len(years) * states**2 > _MOST_STORED_NUMBERS:
        longest = max(named, key=lambda source: np.ptp(source.series.years))
        raise InputError(
            f"The study is too large: {states} states over the years {years[0]} to {years[-1]}. "
            f"Check the years in {longest.series.table.path}, which spans the most, or group the species."
        )
