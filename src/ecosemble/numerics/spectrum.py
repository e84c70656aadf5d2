"""Eigenvalues and stability of small real matrices, inside kernels.

numba's `eigvals` refuses the complex eigenvalues of a real matrix, and its complex routine is several times
slower. Both functions here first reduce the matrix to Hessenberg form. `real_parts` then runs Francis's
double-shift QR iteration. `is_stable` applies Routh's test to the characteristic polynomial, which is much
cheaper, and turns to QR when rounding could have decided the answer.

Both read the leading `size` rows and columns of `work.matrix`, and destroy them. They serve one model, or
one in each lane.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.numerics.kernels import inline_kernel, kernel
from ecosemble.numerics.lanes import Array, NewArray, Number, Truth, one_lane
from ecosemble.numerics.linear import add_multiple, next_partner, span, swap_where
from ecosemble.numerics.simd import bits_of, filled, larger, largest, magnitude, square_root, where

_EPSILON = 2.0**-52
_QR_STEPS_PER_EIGENVALUE = 60
_STEPS_BEFORE_NUDGE = 10
# Above this size the polynomial's coefficients lose too many digits to be trusted.
_LARGEST_ROUTH_SIZE = 60
# If a subtraction in Routh's table leaves less than this share of a term, QR decides instead.
_CANCELLATION = 1e-7


class SpectrumWork(NamedTuple):
    matrix: Array
    polynomials: Array
    real: Array  # the real parts of the eigenvalues, after `real_parts`


def spectrum_work(size: int, new: NewArray = one_lane) -> SpectrumWork:
    return SpectrumWork(new(size, size), new(size + 2, size + 2), new(size))


@kernel
def real_parts(work: SpectrumWork, size: int) -> Number:
    """Fill `work.real` and return its largest value: infinity if the matrix is not finite."""
    _to_hessenberg(work.matrix, size, work.real)
    return _iterate_qr(work.matrix, size, work.real)


@kernel
def is_stable(work: SpectrumWork, size: int) -> Truth:
    """Whether every eigenvalue has a negative real part."""
    if size == 1:
        return (work.matrix[0, 0] < 0.0) & (work.matrix[0, 0] > -np.inf)
    _to_hessenberg(work.matrix, size, work.real)
    verdict = filled(work.real[0], 0.0)
    if size <= _LARGEST_ROUTH_SIZE:
        _characteristic_polynomial(work.matrix, size, work.polynomials)
        verdict = routh(work.polynomials[size], size)
    if bits_of(verdict == 0.0):
        verdict = where(verdict == 0.0, -_iterate_qr(work.matrix, size, work.real), verdict)
    return verdict > 0.0


@kernel
def _to_hessenberg(h: Array, size: int, factors: Array) -> None:
    """Similarity by Gaussian elimination with pivoting: half the work of reflections, and it skips zeros."""
    for m in range(1, size - 1):
        most = magnitude(h[m, m - 1])
        partners = filled(most, 0.0)
        for i in span(m + 1, size):
            better = magnitude(h[i, m - 1]) > most
            partners, most = where(better, i, partners), where(better, magnitude(h[i, m - 1]), most)
        while bits_of(partners > 0.0):
            other, chosen, partners = next_partner(partners)
            swap_where(chosen, h[m], h[other], size)
            for i in span(0, size):
                h[i, m], h[i, other] = (
                    where(chosen, h[i, other], h[i, m]),
                    where(chosen, h[i, m], h[i, other]),
                )
        reciprocal = where(most == 0.0, 0.0, 1.0 / h[m, m - 1])
        for i in span(m + 1, size):
            factor = factors[i] = h[i, m - 1] * reciprocal
            if bits_of(factor != 0.0):
                h[i, m - 1] = 0.0
                add_multiple(h[i], -factor, h[m], m, size)
        for j in span(m + 1, size):
            factor = factors[j]
            if bits_of(factor != 0.0):
                for i in span(0, size):
                    h[i, m] += factor * h[i, j]


@kernel
def _characteristic_polynomial(h: Array, size: int, table: Array) -> None:
    """La Budde's recurrence. Row k gets the polynomial of the leading k × k block, lowest power first."""
    table[0, 0] = 1.0
    for k in range(size):
        table[k + 1, 0] = -h[k, k] * table[k, 0]
        for power in range(k):
            table[k + 1, power + 1] = table[k, power] - h[k, k] * table[k, power + 1]
        table[k + 1, k + 1] = 1.0
        chain = filled(h[k, k], -1.0)
        for i in range(k - 1, -1, -1):
            chain *= h[i + 1, i]
            weight = chain * h[i, k]
            for power in span(0, i + 1):
                table[k + 1, power] += weight * table[i, power]


@kernel
def routh(c: Array, degree: int) -> Number:
    """1 if all roots are in the left half-plane, -1 if not, 0 if too close to call. Destroys `c`."""
    verdict = where((magnitude(c[0]) > 1e-250) & (magnitude(c[0]) < 1e250), 1.0, 0.0)
    for top in range(degree, 1, -1):
        pivot = c[top - 1]
        verdict = where(
            (verdict == 1.0) & ~((pivot > 0.0) & (pivot < np.inf)), where(pivot < 0.0, -1.0, 0.0), verdict
        )
        if not bits_of(verdict == 1.0):
            break
        ratio, cancelled = c[top] / pivot, verdict > 1.0
        for k in range(top - 2, 0, -2):
            place = np.uint64(k)
            reduced = c[place] - ratio * c[np.uint64(k - 1)]
            cancelled |= magnitude(reduced) < _CANCELLATION * magnitude(c[place])
            c[place] = reduced
        verdict = where((verdict == 1.0) & cancelled, 0.0, verdict)
    return where(c[0] > 0.0, verdict, -magnitude(verdict))


@kernel
def _iterate_qr(h: Array, size: int, real: Array) -> Number:
    """Each lane works on its own lowest block of three rows or more, from `first` to `last`."""
    norm = filled(h[0, 0], 0.0)
    for i in range(size):
        for j in span(max(i - 1, 0), size):
            norm += magnitude(h[i, j])
    top, last, waited = size - 1, filled(norm, 0.0), filled(norm, 0.0)
    for _ in range(_QR_STEPS_PER_EIGENVALUE * size):
        before, start = last, filled(norm, 0.0)
        first = last = a = d = coupling = nudge = start
        for k in range(1, top + 1):
            beside, under = magnitude(h[k - 1, k - 1]) + magnitude(h[k, k]), magnitude(h[k, k - 1])
            joined = (under > _EPSILON * where(beside > 0.0, beside, norm)) & (norm < np.inf)
            h[k, k - 1], start = where(joined, h[k, k - 1], 0.0), where(joined, start, k)
            open_ = start < k - 1
            first, last = where(open_, start, first), where(open_, k, last)
            a, d = where(open_, h[k - 1, k - 1], a), where(open_, h[k, k], d)
            coupling = where(open_, h[k - 1, k] * h[k, k - 1], coupling)
            nudge = where(open_, under + magnitude(h[k - 1, max(k - 2, 0)]), nudge)
        top = int(largest(last))
        if top == 0:
            break
        # An arbitrary shift breaks the cycles that the usual one can fall into.
        waited = where((last == before) & (waited < _STEPS_BEFORE_NUDGE), waited + 1.0, 1.0)
        stalled = waited == _STEPS_BEFORE_NUDGE
        d = where(stalled, d + 0.75 * nudge, d)
        _francis_step(
            h, first, last, where(stalled, d, a), d, where(stalled, -0.4375 * nudge * nudge, coupling)
        )
    return _read_blocks(h, size, (last == 0.0) & (norm < np.inf), real)


@inline_kernel
def _read_blocks(h: Array, size: int, finished: Truth, real: Array) -> Number:
    """The real parts, from blocks of one row or two."""
    real[0] = h[0, 0]
    for k in range(1, size):
        half_gap, coupling = 0.5 * (h[k - 1, k - 1] - h[k, k]), h[k - 1, k] * h[k, k - 1]
        discriminant, paired = half_gap * half_gap + coupling, h[k, k - 1] != 0.0
        far = half_gap + _with_sign(square_root(larger(discriminant, 0.0)), half_gap)
        real[k - 1] = where(paired, h[k, k] + far, real[k - 1])
        real[k] = h[k, k] + where(paired, where(discriminant > 0.0, -coupling / far, far), 0.0)
    leading = filled(real[0], -np.inf)
    for k in range(size):
        real[k] = where(finished & (real[k] < np.inf), real[k], np.inf)
        leading = larger(leading, real[k])
    return leading


@inline_kernel
def _with_sign(size: Number, of: Number) -> Number:
    return where(of < 0.0, -size, size)


@inline_kernel
def _francis_step(h: Array, first: Number, last: Number, a: Number, d: Number, coupling: Number) -> None:
    """Chase a bulge down each lane's block. The shifts are the eigenvalues of [[a, coupling], [1, d]]."""
    top = int(largest(last))
    lowest = -int(largest(-where(last > 0.0, first, top)))
    for k in range(lowest, top):
        # At the last row there is no third, and then v2 is 0.
        k0, k1, k2, before = (
            np.uint64(k),
            np.uint64(k + 1),
            np.uint64(min(k + 2, top)),
            np.uint64(max(k - 1, 0)),
        )
        x, y, z = h[k0, before], h[k1, before], h[k2, before]
        if bits_of(first == k):
            corner, under, begins = h[k0, k0], h[k1, k0], first == k
            x = where(begins, (corner - a) * (corner - d) - coupling + h[k0, k1] * under, x)
            y = where(begins, under * ((corner - a) + (h[k1, k1] - d)), y)
            z = where(begins, under * h[k2, k1], z)
        z = where(last > k + 1, z, 0.0)
        length = _with_sign(square_root(x * x + y * y + z * z), x)
        active = (first <= k) & (last > k) & (length != 0.0)
        # The reflection is I - tau·v·vᵀ, with v = (1, v1, v2).
        tau, reciprocal = where(active, (x + length) / length, 0.0), where(active, 1.0 / (x + length), 0.0)
        v1, v2, chased = y * reciprocal, z * reciprocal, active & (first < k)
        h[k0, before] = where(chased, -length, h[k0, before])
        h[k1, before] = where(chased, 0.0, h[k1, before])
        h[k2, before] = where(chased, 0.0, h[k2, before])
        for j in span(k, top + 1):
            p, q, r = h[k0, j], h[k1, j], h[k2, j]
            along = tau * (p + v1 * q + v2 * r)
            h[k2, j], h[k1, j], h[k0, j] = r - along * v2, q - along * v1, p - along
        for i in span(lowest, min(k + 3, top) + 1):
            p, q, r = h[i, k0], h[i, k1], h[i, k2]
            along = tau * (p + v1 * q + v2 * r)
            h[i, k2], h[i, k1], h[i, k0] = r - along * v2, q - along * v1, p - along
