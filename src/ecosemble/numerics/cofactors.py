"""The characteristic polynomial of a sparse matrix, as a linear function of one of its rows.

det(sI - J) = s·C_jj(s) - Σₖ J_jk·C_jk(s), where the cofactors C_jk of sI - J do not depend on row j. With
them, the stability of J after any change of that row costs Routh's test, O(N²), and not a reduction, O(N³).

They come from Hessenberg's method, J·L = L·H with L starting at the unit vector j and pivoted so that its
entries stay within ±1. Row j of J then enters H only through its first row, which is that row times L.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import span
from ecosemble.numerics.simd import load, store

# Several registers wide, so that a row of a large network is still only a few vectors.
_LANES = 16


class CofactorWork(NamedTuple):
    """Rows are padded to whole SIMD vectors. Polynomials have their lowest power first."""

    columns: Floats  # row k is column k of J
    basis: Floats  # row m is column m of L
    hessenberg: Floats
    trailing: Floats  # row m is the characteristic polynomial of H from row and column m on
    pivots: Ints


def cofactor_work(size: int) -> CofactorWork:
    def rows() -> Floats:
        return np.zeros((size + 1, (size // _LANES + 1) * _LANES))

    return CofactorWork(rows(), rows(), rows(), rows(), np.zeros(size, np.int64))


@inline_kernel
def _add_row(target: Floats, row: int, factor: float, source: Floats, other: int, length: int) -> None:
    width, block = target.shape[1] // _LANES, 0
    while block * _LANES < length:
        place = row * width + block
        store(
            target, place, load(source, other * width + block, _LANES) * factor + load(target, place, _LANES)
        )
        block += 1


@inline_kernel
def _vector(rows: Floats, row: int, block: int) -> Floats:
    return load(rows, row * (rows.shape[1] // _LANES) + block, _LANES)


@kernel
def reduce_around(work: CofactorWork, row: int) -> None:
    """Prepare the cofactors of this row of the matrix in `work.columns`, which is left as it is."""
    basis, h, pivots = work.basis, work.hessenberg, work.pivots
    size, width = pivots.size, basis.shape[1]
    for m in range(size + 1):
        for i in range(width):
            basis[m, i] = work.trailing[m, i] = 0.0
    for i in range(size):
        pivots[i] = i
    pivots[0], pivots[row], basis[0, row] = row, 0, 1.0
    for m in range(size):
        for block in range(width // _LANES):
            total = _vector(basis, m + 1, block)
            for place in span(m, size):
                k = pivots[place]
                total = _vector(work.columns, k, block) * basis[np.uint64(m), np.uint64(k)] + total
            store(basis, (m + 1) * (width // _LANES) + block, total)
        for i in range(m + 1):
            entry = h[np.uint64(i), np.uint64(m)] = basis[np.uint64(m + 1), np.uint64(pivots[i])]
            _add_row(basis, m + 1, -entry, basis, i, size)
        if m + 1 < size:
            _normalise(work, m + 1)

    # La Budde's recurrence, from the last row up.
    trailing = work.trailing
    trailing[size, 0] = 1.0
    for m in range(size - 1, 0, -1):
        for power in range(size - m):
            trailing[m, power + 1] = trailing[m + 1, power]
        chain = -1.0
        for k in range(m, size):
            _add_row(trailing, m, chain * h[m, k], trailing, k + 1, size - k)
            chain *= h[k + 1, k]


@inline_kernel
def _normalise(work: CofactorWork, m: int) -> None:
    """Scale basis vector m by its largest entry. If it is zero, any unused unit vector will do."""
    vector, pivots = work.basis[m], work.pivots
    best, largest = m, 0.0
    for place in range(m, pivots.size):
        entry = abs(vector[np.uint64(pivots[place])])
        if entry > largest:
            best, largest = place, entry
    pivots[m], pivots[best] = pivots[best], pivots[m]
    work.hessenberg[m, m - 1] = vector[pivots[m]] if largest > 1e-200 else 0.0
    scale = 1.0 / vector[pivots[m]] if largest > 1e-200 else 0.0
    for i in range(vector.size):
        vector[i] *= scale
    vector[pivots[m]] = 1.0


@kernel
def cofactor(work: CofactorWork, column: int, out: Floats, place: int) -> None:
    """After `reduce_around` row j, write C_jk for this column k into a row of `out`, padded like the work."""
    size = work.pivots.size
    for power in range(out.shape[1]):
        out[place, power] = 0.0
    chain = 1.0
    for m in range(size):
        _add_row(out, place, chain * work.basis[m, column], work.trailing, m + 1, size - m)
        chain *= work.hessenberg[m + 1, m]
