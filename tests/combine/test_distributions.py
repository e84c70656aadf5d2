import numpy as np
import pytest
from scipy import stats

from ecosemble.combine import distributions as prior
from ecosemble.combine.nuts import reported_draws, tape_density
from ecosemble.combine.tape import Tape

PAIRS, A, B = prior.pairs(4), np.linspace(1.5, 9, 6), np.linspace(3, 0.7, 6)


def full(entries):
    matrix = np.zeros((3, 3))
    matrix[np.tril_indices(3)] = entries
    return matrix + np.tril(matrix, -1).T


def hierarchy(tape):
    a, b = prior.gamma(tape, 10.0, 5.0, 2, start=2.0)
    share, positive = prior.beta(tape, a, b, (), 0.4), prior.gamma(tape, a, b, (), 1.0)
    return np.array([a, b, share, positive, prior.normal(tape, a, b, (), 0.0)])


def hierarchy_density(values):
    a, b, share, positive, real = values
    children = stats.beta(a, b).logpdf(share) + stats.gamma(a, scale=1 / b).logpdf(positive)
    return stats.gamma(10, scale=0.2).logpdf([a, b]).sum() + children + stats.norm(a, b**0.5).logpdf(real)


def moving_unit(tape):
    first = prior.gamma(tape, 2.0, 3.0, (), start=1.0)
    return np.array([first, prior.gamma(tape, 2.0, 3.0, (), start=0.2 + first)])


CASES = {
    "hierarchy": (hierarchy, hierarchy_density),
    "stretched beta": (lambda t: prior.stretched_beta(t, 1.3, 2.0, 2, 0.08), stats.beta(1.3, 2).logpdf),
    "gamma in a moving unit": (moving_unit, stats.gamma(2, scale=1 / 3).logpdf),
    "inverse gamma": (lambda t: prior.inverse_gamma(t, 8.0, 4.0, 2, 0.5), stats.invgamma(8, scale=4).logpdf),
    "LKJ(1)": (lambda t: prior.uniform_correlation(t, 4)[PAIRS], lambda rho: 0.0),
    "beta pairs": (lambda t: prior.beta_correlation(t, A, B, 4)[PAIRS], stats.beta(A, B, -1, 2).logpdf),
    "concordances": (
        lambda t: 0.5 + prior.arcsin(prior.concordance_correlation(t, A, B, 4)[PAIRS]) / np.pi,
        stats.beta(A, B).logpdf,
    ),
    "inverse Wishart": (
        lambda t: prior.inverse_wishart(t, 6, 0.5, 3)[np.tril_indices(3)],
        lambda entries: stats.invwishart(6, 0.5 * np.identity(3)).logpdf(full(entries)),
    ),
}


@pytest.mark.parametrize(("build", "scipy_density"), CASES.values(), ids=CASES)
def test_a_prior_is_scipys_density_times_the_jacobian(build, scipy_density):
    tape = Tape()
    tape.report("value", build(tape))
    density, steps = tape_density(tape.program()), 1e-6 * np.identity(len(tape.start))
    gaps = []
    for point in tape.start + np.random.default_rng(0).uniform(-1, 1, (6, len(steps))):
        up, down = reported_draws(tape, np.array([point + steps, point - steps]))["value"]
        _, log_jacobian = np.linalg.slogdet((up - down) / 2e-6)
        value, gradient = density(point)
        gaps.append(value - log_jacobian - np.sum(scipy_density((up[0] + down[0]) / 2)))
        slopes = [(density(point + step)[0] - density(point - step)[0]) / 2e-6 for step in steps]
        np.testing.assert_allclose(gradient, slopes, rtol=1e-5, atol=1e-5)
    assert np.ptp(gaps) < 1e-5
