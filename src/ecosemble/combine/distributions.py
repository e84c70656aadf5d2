"""Priors on a tape. Each makes unconstrained parameters, and adds their log density with its Jacobian."""

import math

import numpy as np

from ecosemble.combine.tape import Tape, Terms, arcsin, exp, log, log_gamma, softplus, sqrt

Shape = int | tuple[int, ...]


def normal(tape: Tape, mean: Terms, variance: Terms, size: Shape, start: Terms) -> Terms:
    value = tape.free(start, size)
    gap = value - mean
    tape.add(-0.5 * (gap * gap / variance + log(variance)))
    return value


def gamma(tape: Tape, shape: Terms, rate: Terms, size: Shape, start: Terms) -> Terms:
    """A Gamma prior. NUTS samples its square root, which blends into its logarithm well below `start`.

    The logarithm alone gives a poorly known scale a long tail on one side and a steep drop on the other.
    `start` is also NUTS's unit, and may depend on other parameters.
    """
    free = tape.free(2.0, size)
    root = softplus(free)
    log_root, scale = log(root), start / softplus(2.0) ** 2
    value = scale * root * root
    log_jacobian = math.log(2) + free - root - log_root  # of the value's logarithm
    constant = shape * log(rate * scale) - log_gamma(shape)
    tape.add(2.0 * shape * log_root - rate * value + constant + log_jacobian)
    return value


def inverse_gamma(tape: Tape, shape: Terms, scale: Terms, size: Shape, start: Terms) -> Terms:
    return 1.0 / gamma(tape, shape, scale, size, 1 / start)


def beta(tape: Tape, a: Terms, b: Terms, size: Shape, start: float) -> Terms:
    """A Beta prior. NUTS samples log(−log(1 − value)), which has a shorter tail towards 1 than the logit."""
    return _beta_of(tape, tape.free(math.log(-math.log(1 - start)), size), a, b)


def stretched_beta(tape: Tape, a: Terms, b: Terms, size: Shape, knee: float) -> Terms:
    """As `beta`, on a scale that is stretched below `knee`: for a share that is well known only if small."""
    free = tape.free(0.0, size)
    bend = softplus(free)
    tape.add(log(0.2 + 0.6 * exp(free - bend)))
    return _beta_of(tape, math.log(-math.log(1 - knee)) + 0.2 * free + 0.6 * bend, a, b)


def _beta_of(tape: Tape, log_log: Terms, a: Terms, b: Terms) -> Terms:
    log_rest = -exp(log_log)
    value = 1.0 - exp(log_rest)
    tape.add((a - 1.0) * log(value) + b * log_rest + log_log - _log_beta(a, b))
    return value


def uniform_correlation(tape: Tape, size: int, start: float = 0.0) -> Terms:
    """LKJ(1), by way of the partial correlations (Lewandowski, Kurowicka & Joe 2009)."""
    root = np.zeros((size, size), dtype=object)
    for i in range(size):
        remaining = 1.0
        for j in range(i):
            angle = tape.free(math.atanh(start / (1 + j * start)), ())
            log_half = -softplus(-2.0 * angle)
            log_secant = math.log(2) + log_half - angle
            tape.add((size - j) * log_secant)
            root[i, j] = (2.0 * exp(log_half) - 1.0) * remaining
            remaining = remaining * exp(log_secant)
        root[i, i] = remaining
    matrix = np.identity(size, dtype=object)
    for i, j in zip(*pairs(size), strict=True):
        matrix[i, j] = matrix[j, i] = root[i, : j + 1] @ root[j, : j + 1]
    return matrix


def beta_correlation(tape: Tape, a: Terms, b: Terms, size: int) -> Terms:
    """(ρ + 1)/2 ~ Beta(a, b) for each pair, conditioned on a positive definite matrix."""
    matrix = uniform_correlation(tape, size)
    tape.add(_beta_density(0.5 * (matrix[pairs(size)] + 1.0), a, b))
    return matrix


def concordance_correlation(tape: Tape, a: Terms, b: Terms, size: int) -> Terms:
    """½ + asin(ρ)/π ~ Beta(a, b) for each pair, conditioned on a positive definite matrix."""
    matrix = uniform_correlation(tape, size, start=0.7)
    rho = matrix[pairs(size)]
    tape.add(_beta_density(0.5 + arcsin(rho) / math.pi, a, b) - 0.5 * log(1.0 - rho * rho))
    return matrix


def inverse_wishart(tape: Tape, freedom: float, scale: Terms, size: int) -> Terms:
    """With `scale` on the diagonal of the scale matrix, by Bartlett's decomposition of the precision."""
    root = np.diag(sqrt(gamma(tape, (freedom - np.arange(size)) / 2, 0.5, size, start=freedom + 10)))
    root[pairs(size)] = normal(tape, 0.0, 1.0, len(pairs(size)[0]), start=0.0)
    inverse = solve_lower(root, np.identity(size, dtype=object))
    return np.sqrt(np.outer(scale, scale)) * (inverse.T @ inverse)


def covariance(deviations: Terms, correlation: Terms) -> Terms:
    return deviations[..., :, None] * correlation * deviations[..., None, :]


def pairs(size: int) -> tuple[np.ndarray, ...]:
    """The places below the diagonal, row by row: the order of every list of pairs."""
    return np.tril_indices(size, -1)


def cholesky(matrix: Terms) -> Terms:
    root = np.zeros(matrix.shape, dtype=object)
    for i, j in zip(*np.tril_indices(len(matrix)), strict=True):
        rest = matrix[i, j] - sum(root[i, :j] * root[j, :j])
        root[i, j] = sqrt(rest) if i == j else rest / root[j, j]
    return root


def solve_lower(lower: Terms, right: Terms) -> Terms:
    solution = np.array(right, dtype=object)
    for i in range(len(lower)):
        solution[i] = (solution[i] - sum(solution[j] * lower[i, j] for j in range(i))) * (1.0 / lower[i, i])
    return solution


def _beta_density(value: Terms, a: Terms, b: Terms) -> Terms:
    return (a - 1.0) * log(value) + (b - 1.0) * log(1.0 - value) - _log_beta(a, b)


def _log_beta(a: Terms, b: Terms) -> Terms:
    return log_gamma(a) + log_gamma(b) - log_gamma(a + b)
