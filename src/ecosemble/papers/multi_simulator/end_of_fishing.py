"""The paper's case study (section 4): its groups, its simulators' shapes and its priors (Appendix D).

Everything is in logarithms to base 10, and the truth is relative to a reference year.
"""

import math
from dataclasses import dataclass

import numpy as np

from ecosemble.combine import distributions as prior
from ecosemble.combine.priors import MATRIX, Freezing, Parameters, exchangeable_correlations
from ecosemble.combine.tape import Tape, Terms, sqrt

GROUPS = ("Common demersal", "Sole", "Monkfish etc.", "Poor cod and rays", "Other demersal")
REFERENCE_YEAR, LAST_FISHED = 2010, 2013
SURVEY_YEARS = (1986, 2013)
# The years whose uncertainties are compared: the one beside the surveys, and a distant one.
BEFORE_SURVEYS, AFTER_SURVEYS = (1985, 1968), (2014, 2050)
SURVEY_SD = math.log10(1.15)
# Appendix C: the first and last year, and the groups in each output.
SIMULATORS = {
    "mizer": (1968, 2100, ((0,), (1,))),
    "Ecopath": (1991, 2023, ((0,), (1,), (2,), (3, 4))),
    "FishSUMS": (1990, 2098, ((0,),)),
    "StrathE2E": (1983, 2050, ((0, 1, 2, 3, 4),)),
    "LeMans": (2000, 2099, ((0,), (1,), (2,), (3,))),
}
# For synthetic data. Invented numbers under a real name would read as a finding about its owner.
NEUTRAL_GROUPS = tuple(f"Group {letter}" for letter in "ABCDE")
NEUTRAL_SIMULATORS = tuple(f"Simulator {number}" for number in range(1, len(SIMULATORS) + 1))

# Table A1, row by row: the Betas of the long-term discrepancies' concordances.
CONCORDANCES = np.array(
    [
        *[(15.865, 1.148)],
        *[(15.075, 1.045), (14.168, 2.085)],
        *[(53.996, 4.711), (19.115, 1.628), (7.260, 1.214)],
        *[(24.853, 2.240), (14.295, 1.706), (7.050, 1.549), (5.712, 1.071)],
    ]
)
# Table A2: the inverse gammas of their variances.
VARIANCE_SHAPE, VARIANCE_SCALES = 100.0, np.array([30.801, 30.943, 23.009, 22.763, 20.110])
FASTEST_FREEZING = 6.0
# The paper gives no prior for the first year's truth, or for the level of the consensus (log₁₀ t/km²).
START_SD = LEVEL_SD = 1.0


@dataclass(frozen=True)
class ElicitedPriors:
    """With fewer than five groups, the first groups' priors are used."""

    reference_year: int = REFERENCE_YEAR
    last_fished: int = LAST_FISHED

    def parameters(self, tape: Tape, species: int, simulators: int) -> Parameters:
        def exponential_covariance(rate: float, start: Terms = 0.06) -> Terms:
            deviations = prior.gamma(tape, 1.0, rate, species, start)
            return prior.covariance(deviations, prior.uniform_correlation(tape, species))

        def hyperparameter(shape: float, rate: float, size: prior.Shape = ()) -> Terms:
            return prior.gamma(tape, shape, rate, size, start=shape / rate)

        each = (simulators, species)
        a, b = CONCORDANCES[: species * (species - 1) // 2].T
        correlation = prior.concordance_correlation(tape, a, b, species)
        variances = prior.inverse_gamma(tape, VARIANCE_SHAPE, VARIANCE_SCALES[:species], species, start=0.25)

        # A slow freeze is seen over many years, and a fast one over few.
        rates = prior.stretched_beta(tape, hyperparameter(10, 10), hyperparameter(10, 5), simulators, 0.08)
        consensus_rate = FASTEST_FREEZING * prior.beta(tape, 1.0, 1.0, (), start=0.1)
        a, b = hyperparameter(10, 5), hyperparameter(10, 10)
        persistence = 2.0 * prior.beta(tape, a, b, each, start=0.75) - 1.0
        shapes, inverse_scales = hyperparameter(15, 10, species), hyperparameter(10, 2, species)
        deviations = prior.gamma(tape, shapes, inverse_scales, each, start=0.15)
        correlations = exchangeable_correlations(tape, 10.0, 10.0, *each)

        tape.report("long_term_correlation", correlation, *MATRIX)
        tape.report("individual_sd", deviations, "simulator", "species")
        tape.report("individual_correlation", correlations, "simulator", *MATRIX)
        return Parameters(
            start_sd=START_SD,
            truth_steps=exponential_covariance(1.0),
            shared_long_term_sd=LEVEL_SD,
            shared_covariance=exponential_covariance(5.0),
            shared_persistence=2.0 * prior.beta(tape, 1.0, 1.0, species, start=0.7) - 1.0,
            long_term_covariance=prior.covariance(sqrt(variances), correlation),
            individual_covariance=prior.covariance(deviations, correlations),
            individual_persistence=persistence,
            freezing=Freezing(
                year=self.last_fished,
                # Outputs show how far the consensus moves, so a faster freeze goes with larger steps.
                consensus_steps=exponential_covariance(1.0, start=0.4 * (0.15 + consensus_rate)),
                consensus_rate=consensus_rate,
                individual_rates=FASTEST_FREEZING * rates,
            ),
            reference_year=self.reference_year,
        )
