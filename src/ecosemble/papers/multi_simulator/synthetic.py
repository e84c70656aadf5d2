"""Synthetic evidence with a known truth, from the paper's equations and without the filter's code."""

from dataclasses import dataclass

import numpy as np

from ecosemble.combine.distributions import covariance
from ecosemble.combine.evidence import Evidence, Source, log_sum
from ecosemble.combine.priors import Freezing, Parameters
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.papers.multi_simulator import end_of_fishing as case

# Invented, like every number below: each group's biomass in the reference year, in tonnes per km².
REFERENCE_BIOMASS = np.array([4.0, 0.15, 0.6, 0.35, 1.0])
# A fifth of the biomass, which is mid-range for the real simulators of the North Sea data.
_SIMULATOR_SD = 0.08


@dataclass(frozen=True)
class Synthetic:
    evidence: Evidence
    truth: Floats  # year, species
    best_guess: Floats  # simulator, year, species
    parameters: Parameters


def blank_source(
    name: str, years: Ints, members: tuple[tuple[int, ...], ...], sd: float, rho: float
) -> Source:
    """The shape of a source, for `simulate` to fill in."""
    errors = sd**2 * _equicorrelation(len(members), rho)
    return Source(name, years, np.zeros((len(years), len(members))), errors, members)


def simulate(
    design: Evidence, parameters: Parameters, rng: np.random.Generator, levels: Floats | None = None
) -> Synthetic:
    """Draw the states and the data. `parameters` holds numbers, and the design's gaps stay gaps.

    With a reference year, `levels` is the consensus in that year, and the truth there is zero.
    """
    years, species = design.years, len(design.species)
    freezing = parameters.freezing
    elapsed = np.maximum(years - freezing.year, 0) if freezing else np.zeros(len(years))

    def shocks(matrix: Floats, count: int) -> Floats:
        # Not by eigenvectors: those of a repeated eigenvalue differ from one processor to the next.
        return rng.multivariate_normal(np.zeros(len(matrix)), matrix, count, method="cholesky")

    def autoregression(persistence: Floats, innovations: Floats, pace: Floats) -> Floats:
        path = shocks(innovations, len(years)) * np.sqrt(pace)[:, None]
        path[0] = shocks(innovations / (1 - np.outer(persistence, persistence)), 1)[0]
        for time in range(1, len(years)):
            path[time] += (persistence + (1 - persistence) * (1 - pace[time])) * path[time - 1]
        return path

    steps = shocks(parameters.truth_steps, len(years))
    steps[0] = rng.normal(0, parameters.start_sd, species)
    truth = steps.cumsum(axis=0)
    shared = autoregression(parameters.shared_persistence, parameters.shared_covariance, np.ones(len(years)))
    long_term = rng.normal(0, parameters.shared_long_term_sd, species)
    if parameters.reference_year is not None:
        reference = parameters.reference_year - years[0]
        truth -= truth[reference]
        if levels is not None:
            long_term = -shared[reference] - levels
    consensus = truth - long_term - shared
    if freezing:
        after = elapsed > 0
        pace = np.exp(-freezing.consensus_rate * elapsed[after])
        moves = shocks(freezing.consensus_steps, after.sum()) * np.sqrt(pace)[:, None]
        consensus[after] = consensus[~after][-1] + moves.cumsum(axis=0)
        truth = consensus + long_term + shared

    rates = freezing.individual_rates if freezing else np.zeros(len(design.simulators))
    own = zip(parameters.individual_persistence, parameters.individual_covariance, rates, strict=True)
    short_term = [autoregression(kept, matrix, np.exp(-rate * elapsed)) for kept, matrix, rate in own]
    best_guess = consensus + shocks(parameters.long_term_covariance, len(rates))[:, None] + short_term

    def measured(source: Source, path: Floats) -> Source:
        rows = path[source.years - years[0]]
        exact = np.column_stack([log_sum(rows[:, list(group)], design.log_base) for group in source.members])
        values = np.where(np.isnan(source.values), np.nan, exact + shocks(source.covariance, len(rows)))
        return Source(source.name, source.years, values, source.covariance, source.members)

    simulators = tuple(map(measured, design.simulators, best_guess))
    evidence = Evidence(design.species, measured(design.observations, truth), simulators, design.log_base)
    return Synthetic(evidence, truth, best_guess, parameters)


def end_of_fishing_data(rng: np.random.Generator) -> Synthetic:
    """The paper's years and sums, under neutral names, with invented parameters of a plausible size."""
    groups, count = len(case.GROUPS), len(case.SIMULATORS)
    surveyed = np.arange(case.SURVEY_YEARS[0], case.SURVEY_YEARS[1] + 1)
    alone = tuple((group,) for group in range(groups))
    survey = blank_source("Survey", surveyed[surveyed != case.REFERENCE_YEAR], alone, case.SURVEY_SD, 0.0)
    simulators = tuple(
        blank_source(name, np.arange(first, last + 1), members, _SIMULATOR_SD, 0.3)
        for name, (first, last, members) in zip(
            case.NEUTRAL_SIMULATORS, case.SIMULATORS.values(), strict=True
        )
    )
    parameters = Parameters(
        start_sd=case.START_SD,
        truth_steps=0.05**2 * _equicorrelation(groups, 0.3),
        shared_long_term_sd=case.LEVEL_SD,
        shared_covariance=0.04**2 * _equicorrelation(groups, 0.3),
        shared_persistence=np.full(groups, 0.6),
        long_term_covariance=covariance(
            np.sqrt(case.VARIANCE_SCALES / case.VARIANCE_SHAPE), _equicorrelation(groups, 0.9)
        ),
        individual_covariance=covariance(
            rng.uniform(0.1, 0.2, (count, groups)), _equicorrelation(groups, 0.3)
        ),
        individual_persistence=rng.uniform(0.3, 0.8, (count, groups)),
        freezing=Freezing(
            case.LAST_FISHED, 0.15**2 * _equicorrelation(groups, 0.4), 0.3, rng.uniform(0.3, 1, count)
        ),
        reference_year=case.REFERENCE_YEAR,
    )
    return simulate(
        Evidence(case.NEUTRAL_GROUPS, survey, simulators, 10.0), parameters, rng, np.log10(REFERENCE_BIOMASS)
    )


def _equicorrelation(size: int, rho: float) -> Floats:
    return rho + (1 - rho) * np.identity(size)
