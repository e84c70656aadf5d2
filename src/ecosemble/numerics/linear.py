"""LU factorisation for the small matrices inside kernels, where a call to LAPACK costs more than the work.

It serves one model, or one in each lane.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from ecosemble.numerics.kernels import INLINE_OPTIONS, Floats, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Array, LanesType, Number, Truth
from ecosemble.numerics.simd import bits_of, filled, largest, load_from, magnitude, store_from, total, where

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


def _piece(row: Array, start: int, stop: int) -> Number:
    """A vector of a row: one element of all the lanes, or several elements of one model."""


def _set_piece(row: Array, start: int, stop: int, value: Number) -> None: ...


@overload(_piece, jit_options=INLINE_OPTIONS, strict=False)
def _choose_reading(row: Any, start: Any, stop: Any) -> Any:
    if isinstance(row, LanesType):
        return lambda row, start, stop: row[start]
    return lambda row, start, stop: load_from(row, start, stop, LANES)


@overload(_set_piece, jit_options=INLINE_OPTIONS, strict=False)
def _choose_writing(row: Any, start: Any, stop: Any, value: Any) -> Any:
    def to_lanes(row: Array, start: int, stop: int, value: Number) -> None:
        row[start] = value

    return (
        to_lanes
        if isinstance(row, LanesType)
        else lambda row, start, stop, value: store_from(row, start, stop, value)
    )


def _summed(row: Array, piece: Number) -> Number:
    """The sum of each model's elements in a piece of this row."""


@overload(_summed, jit_options=INLINE_OPTIONS, strict=False)
def _choose_summing(row: Any, piece: Any) -> Any:
    return (lambda row, piece: piece) if isinstance(row, LanesType) else lambda row, piece: total(piece)


@intrinsic
def _piece_length(_: Any, row: Any) -> Any:
    return types.intp(row), lambda context, *_: context.get_constant(
        types.intp, 1 if isinstance(row, LanesType) else LANES
    )


@inline_kernel
def add_multiple(target: Array, factor: Number, source: Array, start: int, stop: int) -> None:
    """Add factor × source[start:stop] to the same part of the target."""
    j, end = int(np.int64(start)), int(np.int64(stop))
    while j < end:
        _set_piece(target, j, end, _piece(target, j, end) + factor * _piece(source, j, end))
        j += _piece_length(target)


@inline_kernel
def subtract_four(target: Array, factors: Array, sources: Array, first: int, start: int, stop: int) -> None:
    """The same with the four factors and rows from `first` on, for a quarter of the writing."""
    a, b, c, d = factors[first], factors[first + 1], factors[first + 2], factors[first + 3]
    if bits_of((a != 0.0) | (b != 0.0) | (c != 0.0) | (d != 0.0)):
        row, j = np.uint64(first), start
        one, two, three, four = (
            sources[row],
            sources[row + np.uint64(1)],
            sources[row + np.uint64(2)],
            sources[row + np.uint64(3)],
        )
        while j < stop:
            value = _piece(target, j, stop) - a * _piece(one, j, stop) - b * _piece(two, j, stop)
            _set_piece(target, j, stop, value - c * _piece(three, j, stop) - d * _piece(four, j, stop))
            j += _piece_length(target)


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
        # Columns go four at a time, and the rest of the matrix waits for the fourth.
        first, end = k - k % 4, min(k - k % 4 + 4, size)
        partners, most = filled(sign, 0.0), _PIVOT_RATIO * magnitude(matrix[k, k])
        exceeded = most < 0.0
        for i in span(k + 1, size):  # Unlike the search, this has no term that waits for the last.
            exceeded |= magnitude(matrix[i, k]) > most
        for i in span(k + 1 if bits_of(exceeded) else size, size):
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
        for j in range(first, k):
            add_multiple(matrix[k], -matrix[k, j], matrix[j], end, size)
        for i in span(k + 1, size):
            matrix[i, np.uint64(k)] *= reciprocal
        for column in span(k + 1, end):
            above = matrix[np.uint64(k), column]
            for i in span(k + 1, size):
                matrix[i, column] -= matrix[i, np.uint64(k)] * above
        for i in span(end if k + 1 == end else size, size):
            subtract_four(matrix[i], matrix[i], matrix, first, end, size)
    return sign


@inline_kernel
def _dot(row: Array, vector: Array, start: int, stop: int) -> Number:
    sums = _piece(row, start, stop) * _piece(vector, start, stop)
    for j in range(start + _piece_length(row), stop, _piece_length(row)):
        sums += _piece(row, j, stop) * _piece(vector, j, stop)
    return _summed(row, sums)


@kernel
def lu_solve(factors: Array, pivots: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution of the factorised system.

    Old blocks of the solution go in vectors. The newest term comes last and from a register, so that each row
    waits as little as it can for the one before.
    """
    size, newest = pivots.size, filled(vector[0], 0.0)
    for i in range(size):
        found, partners, before = vector[i], pivots[i] * 1.0, max(i - 1, 0)
        while bits_of(partners > 0.0):
            other, chosen, partners = next_partner(partners)
            found, vector[other] = where(chosen, vector[other], found), where(chosen, found, vector[other])
        row, block = factors[i], before - before % LANES
        if block:
            found -= _dot(row, vector, 0, block)
        for j in span(block, before):
            found -= row[j] * vector[j]
        newest = vector[i] = found - row[before] * newest if i else found
    for i in range(size - 1, -1, -1):
        row, found, block = factors[i], vector[i], min(i + 1 - (i + 1) % LANES + LANES, size)
        if block < size:
            found -= _dot(row, vector, block, size)
        for j in range(block - 1, i + 1, -1):
            found -= row[np.uint64(j)] * vector[np.uint64(j)]
        newest = vector[i] = (found - row[i + 1] * newest if i + 1 < size else found) * (1.0 / row[i])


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
        _subtract_rows(out, i, factors[i], 0, i)
    for i in range(size - 1, -1, -1):
        _subtract_rows(out, i, factors[i], i + 1, size)
        reciprocal = 1.0 / factors[i, i]
        for j in span(0, size):
            out[i, j] *= reciprocal


@kernel
def _subtract_rows(matrix: Array, row: int, factors: Array, start: int, stop: int) -> None:
    for k in range(start, stop - 3, 4):
        subtract_four(matrix[row], factors, matrix, k, 0, factors.size)
    for k in range(stop - (stop - start) % 4, stop):
        add_multiple(matrix[row], -factors[k], matrix[k], 0, factors.size)
