import numpy as np
import pytest
from scipy import stats

from ecosemble.combine import distributions as prior
from ecosemble.combine.convergence import mean_error
from ecosemble.combine.nuts import reported_draws, tape_density
from ecosemble.combine.tape import Tape
from ecosemble.papers.multi_simulator import recovery
from ecosemble.papers.multi_simulator.recovery_data import PRIOR_MEAN_COVARIANCES, YEARS
from ecosemble.sampling.nuts_chains import Effort


@pytest.fixture(scope="module")
def betas():
    return recovery.fit_concordance_priors(recovery.elicited_concentration(), 1500, np.random.default_rng(0))


def test_the_fitted_priors_have_the_printed_mean(betas):
    """By plain Metropolis: draw one pair from its Beta, and keep it if the matrix stays positive definite."""
    rng, pairs = np.random.default_rng(1), np.tril_indices(6, -1)
    matrices = np.tile(0.7 + 0.3 * np.identity(6), (300, 1, 1))
    for _ in range(200):
        for i, j, a, b in zip(*pairs, *betas, strict=True):
            proposed = matrices.copy()
            proposed[:, i, j] = proposed[:, j, i] = -np.cos(np.pi * rng.beta(a, b, len(matrices)))
            matrices = np.where(np.linalg.det(proposed)[:, None, None] > 0, proposed, matrices)
    covariances = matrices[:, *pairs] * np.sqrt(rng.exponential(1 / 3.25, 10**6)).mean() ** 2
    assert np.abs((covariances.mean(axis=0) - PRIOR_MEAN_COVARIANCES) / stats.sem(covariances)).max() < 4.5


def test_the_consensus_agrees_with_an_independent_fit(betas):
    fit = recovery.fit_recovery(*betas, Effort(4, 200, 700, 0.9), seed=0)
    assert fit.convergence.converged
    medians = 10 ** np.median(fit.consensus, axis=(0, 1))
    np.testing.assert_allclose(medians, [36, 6.5, 5.5, 1.5, 2.2, 2.2], rtol=0.1)
    recovered = 10 ** fit.consensus[..., 1:].max(axis=-1, keepdims=True) < [10, 5]
    chances = fit.chances.mean(axis=(0, 1))
    assert (abs(recovered.mean(axis=(0, 1)) - chances) < 4 * mean_error(recovered)).all()
    assert (abs(chances - [0.825, 0.185]) < 0.005 + 4 * mean_error(recovered)).all()


def test_the_consensus_is_integrated_out_exactly(betas):
    """A flat prior is the limit of a wide normal one."""
    tape, bare = recovery.recovery_tape(*betas), Tape()
    prior.gamma(bare, 1.0, 3.25, 6, start=0.1)
    prior.concordance_correlation(bare, *betas, 6)
    outputs = np.log10(YEARS).T.ravel()
    given, gaps = np.isfinite(outputs), []
    points = tape.start + np.random.default_rng(2).uniform(-0.5, 0.5, (4, len(tape.start)))
    for point, covariance in zip(points, reported_draws(tape, points[None])["covariance"][0], strict=True):
        joint = np.kron(np.identity(5), covariance) + 1e4 * np.kron(np.ones((5, 5)), np.identity(6))
        expected = stats.multivariate_normal(cov=joint[np.ix_(given, given)]).logpdf(outputs[given])
        gaps.append(
            tape_density(tape.program())(point)[0] - tape_density(bare.program())(point)[0] - expected
        )
    assert np.ptp(gaps) < 1e-3
