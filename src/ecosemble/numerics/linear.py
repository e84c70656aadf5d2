"""LU factorisation for the small matrices inside kernels, where a call to LAPACK costs more than the work."""

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel


@inline_kernel
def copy_vector(source: Floats, target: Floats) -> None:
    for i in range(source.size):
        target[i] = source[i]


@inline_kernel
def copy_matrix(source: Floats, target: Floats) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@inline_kernel
def span(start: int, stop: int) -> range:
    """An unsigned range. It removes numba's test for negative indices, which prevents SIMD in a loop."""
    return range(np.uint64(start), np.uint64(stop))


@kernel
def lu_factor(matrix: Floats, pivots: Ints) -> float:
    """Factorise in place, with row pivoting. Returns the sign of the determinant, or 0 if singular."""
    size = matrix.shape[0]
    sign = 1.0
    for k in range(size):
        best, largest = k, abs(matrix[k, k])
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > largest:
                best, largest = i, abs(matrix[i, k])
        if not 0.0 < largest < np.inf:
            return 0.0
        pivots[k] = best
        if best != k:
            sign = -sign
            for j in range(size):
                matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        if matrix[k, k] < 0.0:
            sign = -sign
        reciprocal = 1.0 / matrix[k, k]
        for i in span(k + 1, size):
            factor = matrix[i, k] * reciprocal
            matrix[i, k] = factor
            if factor != 0.0:
                for j in span(k + 1, size):
                    matrix[i, j] -= factor * matrix[k, j]
    return sign


@kernel
def lu_solve(factors: Floats, pivots: Ints, vector: Floats) -> None:
    """Overwrite `vector` with the solution of the factorised system."""
    size = factors.shape[0]
    for i in range(size):
        total = vector[pivots[i]]
        vector[pivots[i]] = vector[i]
        for j in span(0, i):
            total -= factors[i, j] * vector[j]
        vector[i] = total
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for j in span(i + 1, size):
            total -= factors[i, j] * vector[j]
        vector[i] = total / factors[i, i]
