"""The simulators' consensus on recovery times (the paper's section 2).

Simulator i's log₁₀ times are xᵢ ~ N(μ, C), of which it reports some. The consensus μ has a flat prior, so it
is integrated out for NUTS and then drawn exactly.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from ecosemble.combine import distributions as prior
from ecosemble.combine.convergence import Convergence
from ecosemble.combine.nuts import Draws, sample_tape
from ecosemble.combine.tape import Tape, log, sqrt
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.multi_simulator.recovery_data import (
    ELICITED_QUARTILES,
    INDICATORS,
    PRIOR_MEAN_COVARIANCES,
    RECOVERED,
    VARIANCE_RATE,
    YEARS,
)
from ecosemble.sampling.nuts_chains import Effort

_SIZE = len(YEARS)
# E[σᵢσⱼ] for independent exponential variances.
_MEAN_SD_PRODUCT = math.pi / 4 / VARIANCE_RATE
_FITTING_ROUNDS = 4
# Draws of the consensus for each draw of C. They are nearly free, and most of the noise is theirs.
_CONSENSUS_DRAWS = 50


@dataclass(frozen=True)
class Recovery:
    consensus: Floats  # chain, draw, indicator: log₁₀ years
    chances: Floats  # chain, draw, and each span of RECOVERED: the probability given that draw of C
    convergence: Convergence


def elicited_concentration() -> float:
    """a + b of the Beta that best fits the one set of quartiles that the paper prints."""

    def misfit(logs: Floats) -> Floats:
        return special.betainc(*np.exp(logs), ELICITED_QUARTILES) - [0.25, 0.5, 0.75]

    return float(np.exp(optimize.least_squares(misfit, [2.0, 1.0]).x).sum())


def draw_concordances(a: Floats, b: Floats, count: int, rng: np.random.Generator) -> Floats:
    """By NUTS, because independent draws from the Betas seldom give a positive definite matrix."""
    tape = Tape()
    tape.report("rho", prior.concordance_correlation(tape, a, b, _SIZE)[prior.pairs(_SIZE)])
    draws, _ = sample_tape(
        tape,
        Effort(chains=2, warmup=100, draws=count // 2, target_accept=0.85, extensions=0),
        int(rng.integers(2**63)),
    )
    return 0.5 + np.arcsin(draws["rho"].reshape(-1, len(a))) / math.pi


def fit_concordance_priors(
    concentration: float, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The Betas with a + b = `concentration` for which the prior mean of C is the printed one.

    With a + b fixed they are an exponential family in a, so each round takes a Newton step from one sample.
    """
    target = PRIOR_MEAN_COVARIANCES / _MEAN_SD_PRODUCT
    a = concentration * (0.5 + np.arcsin(target) / math.pi)
    for _ in range(_FITTING_ROUNDS):
        drawn = draw_concordances(a, concentration - a, count, rng)
        slopes = np.cov(_correlation(drawn).T, special.logit(drawn).T)[: len(a), len(a) :]
        step = np.linalg.solve(slopes, target - _correlation(drawn).mean(axis=0))
        # No step goes more than half way to where a Beta would be improper.
        a = np.clip(a + step, a / 2, (a + concentration) / 2)
    return a, concentration - a


def prior_table(a: Floats, b: Floats, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The Betas, and the prior mean of C that fresh draws from them give."""
    second, first = np.array(INDICATORS)[np.array(prior.pairs(_SIZE))]
    means = _MEAN_SD_PRODUCT * _correlation(draw_concordances(a, b, count, rng)).mean(axis=0)
    columns = {"fitted_a": a, "fitted_b": b, "prior_mean": means, "published_mean": PRIOR_MEAN_COVARIANCES}
    return pd.DataFrame({"first": first, "second": second, **columns})


def _correlation(concordance: Floats) -> Floats:
    return np.sin(math.pi * (concordance - 0.5))


def recovery_tape(a: Floats, b: Floats) -> Tape:
    tape = Tape()
    deviations = sqrt(prior.gamma(tape, 1.0, VARIANCE_RATE, _SIZE, start=0.1))
    covariance = prior.covariance(deviations, prior.concordance_correlation(tape, a, b, _SIZE))
    # μ's precision, bordered by the data. Its Cholesky factor holds all that is needed.
    bordered = np.zeros((_SIZE + 1, _SIZE + 1), dtype=object)
    for outputs in np.log10(YEARS).T:
        given = np.isfinite(outputs)
        root = prior.cholesky(covariance[np.ix_(given, given)])
        whitened = prior.solve_lower(root, np.column_stack([np.identity(_SIZE), outputs])[given])
        bordered += whitened.T @ whitened
        tape.add(-log(np.diag(root)))
    root = prior.cholesky(bordered)
    tape.add(-log(np.diag(root)[:-1]))
    tape.add(-0.5 * root[-1, -1] * root[-1, -1])
    tape.report("root", root)
    tape.report("covariance", covariance)
    return tape


def fit_recovery(a: Floats, b: Floats, effort: Effort, seed: int) -> Recovery:
    def draw_consensus(draws: Draws) -> Draws:
        root, border = draws["root"][..., :-1, :-1], draws["root"][..., -1, :-1]
        spread, rng = np.linalg.inv(root), generator(seed, "consensus")
        chances = np.zeros((*border.shape[:2], len(RECOVERED)))
        for _ in range(_CONSENSUS_DRAWS):
            consensus = np.einsum("cdij,cdi->cdj", spread, border + rng.standard_normal(border.shape))
            chances += consensus[..., 1:].max(axis=-1, keepdims=True) < np.log10(list(RECOVERED))
        return {"consensus": consensus, "chances": chances / _CONSENSUS_DRAWS}

    draws, convergence = sample_tape(recovery_tape(a, b), effort, derived_seed(seed, "nuts"), draw_consensus)
    return Recovery(draws["consensus"], draws["chances"], convergence)
