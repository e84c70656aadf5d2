"""LU factorisation for the small matrices inside kernels, where a call to LAPACK costs more than the work.

It serves one model, or one in each lane.
"""

from typing import Any

import numpy as np
from numba.extending import overload

from ecosemble.numerics.kernels import INLINE_OPTIONS, Floats, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Array, LanesType, Number, Truth
from ecosemble.numerics.simd import bits_of, filled, largest, load_from, magnitude, store_from, where

# The diagonal stays the pivot unless another entry is this much larger. The lanes then seldom swap rows, and
# a sparse matrix keeps more of its zeros.
_PIVOT_RATIO = 8.0


@inline_kernel
def copy_vector(source: Array, target: Array) -> None:
    for i in range(source.size):
        target[i] = source[i]


@inline_kernel
def copy_matrix(source: Floats, target: Floats) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@inline_kernel
def copy_where(chosen: Truth, source: Array, target: Array) -> None:
    for i in range(source.size):
        target[i] = where(chosen, source[i], target[i])


@inline_kernel
def span(start: int, stop: int) -> range:
    """An unsigned range. It removes numba's test for negative indices, which prevents SIMD in a loop."""
    return range(np.uint64(start), np.uint64(stop))


def add_multiple(target: Array, factor: Number, source: Array, start: int, stop: int) -> None:
    """Add factor × source[start:stop] to the same part of the target."""


@overload(add_multiple, jit_options=INLINE_OPTIONS, strict=False)
def _add_multiple(target: Any, factor: Any, source: Any, start: Any, stop: Any) -> Any:
    return _adding_lanes if isinstance(target, LanesType) else _adding_numbers


def _adding_lanes(target: Array, factor: Number, source: Array, start: int, stop: int) -> None:
    for j in span(start, stop):
        target[j] += factor * source[j]


def _adding_numbers(target: Array, factor: Number, source: Array, start: int, stop: int) -> None:
    for j in range(np.int64(start), np.int64(stop), LANES):
        store_from(
            target, j, stop, load_from(source, j, stop, LANES) * factor + load_from(target, j, stop, LANES)
        )


@inline_kernel
def next_partner(partners: Number) -> tuple[int, Truth, Number]:
    """Each lane may swap with another row, or 0. Gives one such row, its lanes, and the partners left."""
    row = largest(partners)
    return int(row), partners == row, where(partners == row, 0.0, partners)


@inline_kernel
def swap_where(chosen: Truth, first: Array, second: Array, size: int) -> None:
    for j in span(0, size):
        first[j], second[j] = where(chosen, second[j], first[j]), where(chosen, first[j], second[j])


@inline_kernel
def swap_rows(matrix: Array, row: int, partners: Number, size: int) -> None:
    while bits_of(partners > 0.0):
        other, chosen, partners = next_partner(partners)
        swap_where(chosen, matrix[row], matrix[other], size)


@kernel
def lu_factor(matrix: Array, pivots: Array) -> Number:
    """Factorise in place, with row pivoting. Returns the sign of the determinant, or 0 if singular.

    `pivots` gets the row that each was swapped with, or 0.
    """
    size, sign = pivots.size, filled(matrix[0, 0], 1.0)
    for k in range(size):
        partners, most = filled(sign, 0.0), _PIVOT_RATIO * magnitude(matrix[k, k])
        for i in span(k + 1, size):
            better = magnitude(matrix[i, k]) > most
            partners, most = where(better, i, partners), where(better, magnitude(matrix[i, k]), most)
        pivots[k] = partners
        swap_rows(matrix, k, partners, size)
        sign = where(
            (most > 0.0) & (most < np.inf), where((partners > 0.0) ^ (matrix[k, k] < 0.0), -sign, sign), 0.0
        )
        if not bits_of(sign != 0.0):
            break
        reciprocal = 1.0 / matrix[k, k]
        for i in span(k + 1, size):
            if bits_of(matrix[i, k] != 0.0):
                factor = matrix[i, k] = matrix[i, k] * reciprocal
                add_multiple(matrix[i], -factor, matrix[k], k + 1, size)
    return sign


@kernel
def lu_solve(factors: Array, pivots: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution of the factorised system."""
    size = pivots.size
    for i in range(size):
        total, partners = vector[i], pivots[i] * 1.0
        while bits_of(partners > 0.0):
            other, chosen, partners = next_partner(partners)
            total, vector[other] = where(chosen, vector[other], total), where(chosen, total, vector[other])
        for j in span(0, i):
            total -= factors[i, j] * vector[j]
        vector[i] = total
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for j in range(size - 1, i, -1):  # The newest term comes last, so that the sum need not wait for it.
            total -= factors[np.uint64(i), np.uint64(j)] * vector[np.uint64(j)]
        vector[i] = total / factors[i, i]


@kernel
def lu_invert(factors: Array, pivots: Array, scale: float, out: Array) -> None:
    """The inverse of the factorised matrix, times `scale`."""
    size = pivots.size
    for i in span(0, size):
        for j in span(0, size):
            out[i, j] = 0.0
        out[i, i] = scale
    for i in range(size):
        swap_rows(out, i, pivots[i] * 1.0, size)
        for k in range(i):
            if bits_of(factors[i, k] != 0.0):
                add_multiple(out[i], -factors[i, k], out[k], 0, size)
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            if bits_of(factors[i, k] != 0.0):
                add_multiple(out[i], -factors[i, k], out[k], 0, size)
        reciprocal = 1.0 / factors[i, i]
        for j in span(0, size):
            out[i, j] *= reciprocal
