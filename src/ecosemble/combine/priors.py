"""The parameters of the ensemble model, and the priors of its general form (the paper's section 3).

    truth          y(t) is a random walk
    consensus      μ(t) = y(t) − δ − η(t)
    best guess     xᵢ(t) = μ(t) + γᵢ + zᵢ(t),  with γᵢ ~ N(0, C)

δ and γᵢ are the long-term discrepancies, shared and individual. η and zᵢ are the short-term ones: stationary
AR(1) processes, whose diagonal coefficients we call their persistence.

A user's study may add to this: see `study_priors.py`.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ecosemble.combine import distributions as prior
from ecosemble.combine.tape import Tape, Terms, exp, sqrt

MATRIX = ("species", "other_species")
# One number for all species, or an array with one for each.
BySpecies = Any
_INDIVIDUAL_VARIANCE = math.exp(-3)


@dataclass(frozen=True)
class Freezing:
    """After `year` the consensus takes over the random walk. It and each zᵢ slow down at their own rate."""

    year: int
    consensus_steps: Terms
    consensus_rate: Terms
    individual_rates: Terms


@dataclass(frozen=True)
class Discrepancies:
    """Of a group of like things, such as the drivers. Each has a long-term one and a short-term one."""

    long_term_covariance: Terms
    covariance: Terms  # member, species, species
    persistence: Terms  # member, species


@dataclass(frozen=True)
class Process:
    """A stationary AR(1) process."""

    covariance: Terms
    persistence: Terms


@dataclass(frozen=True)
class Parameters:
    """Covariances are those of one year's innovations."""

    start_sd: BySpecies
    truth_steps: Terms
    shared_long_term_sd: BySpecies
    shared_covariance: Terms
    shared_persistence: Terms
    long_term_covariance: Terms
    individual_covariance: Terms
    individual_persistence: Terms
    freezing: Freezing | None = None
    # The truth is relative to this year, and so is 0 in it. y − η in that year is the paper's δ, N(0, I).
    reference_year: int | None = None
    drivers: Discrepancies | None = None
    pairs: Discrepancies | None = None
    own_variation: Process | None = None
    observation_sd: Terms = None  # if the user gave none

    @property
    def groups(self) -> list[Discrepancies]:
        """In the order of `Evidence.discrepancies_of`."""
        own = Discrepancies(
            self.long_term_covariance, self.individual_covariance, self.individual_persistence
        )
        return [group for group in (own, self.drivers, self.pairs) if group]

    def report(self, tape: Tape) -> None:
        tape.report("truth_step_covariance", self.truth_steps, *MATRIX)
        tape.report("shared_covariance", self.shared_covariance, *MATRIX)
        tape.report("shared_persistence", self.shared_persistence, "species")
        tape.report("long_term_covariance", self.long_term_covariance, *MATRIX)
        tape.report("individual_covariance", self.individual_covariance, "simulator", *MATRIX)
        tape.report("individual_persistence", self.individual_persistence, "simulator", "species")
        for name, group in (("driver", self.drivers), ("pair", self.pairs)):
            if group:
                tape.report(f"{name}_long_term_covariance", group.long_term_covariance, *MATRIX)
                tape.report(f"{name}_covariance", group.covariance, name, *MATRIX)
                tape.report(f"{name}_persistence", group.persistence, name, "species")
        if self.own_variation:
            tape.report("own_covariance", self.own_variation.covariance, *MATRIX)
            tape.report("own_persistence", self.own_variation.persistence, "species")
        if self.observation_sd is not None:
            tape.report("observation_sd", self.observation_sd, "species")
        if self.freezing:
            tape.report("consensus_step_covariance", self.freezing.consensus_steps, *MATRIX)
            tape.report("consensus_freezing_rate", self.freezing.consensus_rate)
            tape.report("individual_freezing_rate", self.freezing.individual_rates, "simulator")


class Priors(Protocol):
    def parameters(self, tape: Tape, species: int, simulators: int) -> Parameters: ...


@dataclass(frozen=True)
class GeneralPriors:
    """The defaults suit natural logarithms. The last two are the paper's, and the rest EcoEnsemble's.

    EcoEnsemble's Gamma(0.1, 0.1) puts much of the prior on correlations within rounding error of ±1.
    """

    start_sd: BySpecies = 10.0
    truth_step_scale: BySpecies = 1.0
    shared_long_term_sd: BySpecies = 5.0
    shared_variance: BySpecies = 0.1
    long_term_variance: BySpecies = 1.0
    individual_variance: BySpecies = _INDIVIDUAL_VARIANCE
    individual_spread: BySpecies = 0.5
    correlation_shape: float = 10.0
    correlation_rate: float = 10.0

    def parameters(self, tape: Tape, species: int, simulators: int) -> Parameters:
        individual = self.short_term_covariances(tape, species, simulators)
        return Parameters(
            start_sd=self.start_sd,
            truth_steps=prior.inverse_wishart(tape, 2 * species, self.truth_step_scale, species),
            shared_long_term_sd=self.shared_long_term_sd,
            shared_covariance=exponential_covariance(tape, self.shared_variance, species),
            shared_persistence=persistence(tape, species),
            long_term_covariance=exponential_covariance(tape, self.long_term_variance, species),
            individual_covariance=individual,
            individual_persistence=persistence(tape, (simulators, species)),
        )

    def short_term_covariances(self, tape: Tape, species: int, members: int) -> Terms:
        each, typical = (members, species), np.log(self.individual_variance)
        centres = prior.normal(tape, typical, 1.0, species, start=typical)
        spreads = prior.inverse_gamma(
            tape, 8.0, 8.0 * self.individual_spread, species, self.individual_spread
        )
        deviations = exp(0.5 * prior.normal(tape, centres, spreads, each, start=typical))
        correlations = exchangeable_correlations(tape, self.correlation_shape, self.correlation_rate, *each)
        return prior.covariance(deviations, correlations)


def exponential_covariance(tape: Tape, mean: BySpecies, species: int) -> Terms:
    variances = prior.gamma(tape, 1.0, 1 / mean, species, start=mean / 2)
    return prior.covariance(sqrt(variances), prior.uniform_correlation(tape, species))


def persistence(tape: Tape, size: prior.Shape) -> Terms:
    return 2.0 * prior.beta(tape, 2.0, 2.0, size, start=0.75) - 1.0


def exchangeable_correlations(tape: Tape, shape: float, rate: float, simulators: int, species: int) -> Terms:
    """A matrix for each simulator. They share a Beta(a, b) for each pair, with a, b ~ Gamma(shape, rate)."""
    a, b = prior.gamma(tape, shape, rate, (2, species * (species - 1) // 2), start=1.5)
    return np.array([prior.beta_correlation(tape, a, b, species) for _ in range(simulators)])
