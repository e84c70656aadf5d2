"""Eigenvalues and stability of small real matrices, inside kernels.

numba's `eigvals` refuses the complex eigenvalues of a real matrix, and its complex routine is several times
slower. Both functions here first reduce the matrix to Hessenberg form. `real_parts` then runs Francis's
double-shift QR iteration. `is_stable` applies Routh's test to the characteristic polynomial, which is much
cheaper, and turns to QR when rounding could have decided the answer.

Both read the leading `size` rows and columns of `work.matrix`, and destroy them.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.numerics.linear import span

_EPSILON = 2.0**-52
_QR_STEPS_PER_EIGENVALUE = 60
# Above this size the polynomial's coefficients lose too many digits to be trusted.
_LARGEST_ROUTH_SIZE = 60
# If a subtraction in Routh's table leaves less than this share of a term, QR decides instead.
_CANCELLATION = 1e-7


class SpectrumWork(NamedTuple):
    matrix: Floats
    polynomials: Floats
    real: Floats  # the real parts of the eigenvalues, after `real_parts`


def spectrum_work(size: int) -> SpectrumWork:
    return SpectrumWork(np.zeros((size, size)), np.zeros((size + 2, size + 2)), np.zeros(size))


@kernel
def real_parts(work: SpectrumWork, size: int) -> float:
    """Fill `work.real` and return its largest value: infinity if the matrix is not finite."""
    _to_hessenberg(work.matrix, size, work.real)
    return _iterate_qr(work.matrix, size, work.real)


@kernel
def is_stable(work: SpectrumWork, size: int) -> bool:
    """Whether every eigenvalue has a negative real part."""
    _to_hessenberg(work.matrix, size, work.real)
    if size <= _LARGEST_ROUTH_SIZE:
        _characteristic_polynomial(work.matrix, size, work.polynomials)
        verdict = routh(work.polynomials[size], size)
        if verdict != 0:
            return verdict > 0
    return _iterate_qr(work.matrix, size, work.real) < 0.0


@kernel
def _to_hessenberg(h: Floats, size: int, factors: Floats) -> None:
    """Similarity by Gaussian elimination with pivoting: half the work of reflections, and it skips zeros."""
    for m in range(1, size - 1):
        best, largest = m, abs(h[m, m - 1])
        for i in range(m + 1, size):
            if abs(h[i, m - 1]) > largest:
                best, largest = i, abs(h[i, m - 1])
        if largest == 0.0:
            continue
        if best != m:
            for j in span(m - 1, size):
                h[m, j], h[best, j] = h[best, j], h[m, j]
            for i in span(0, size):
                h[i, m], h[i, best] = h[i, best], h[i, m]
        reciprocal = 1.0 / h[m, m - 1]
        for i in span(m + 1, size):
            factor = factors[i] = h[i, m - 1] * reciprocal
            if factor != 0.0:
                h[i, m - 1] = 0.0
                for j in span(m, size):
                    h[i, j] -= factor * h[m, j]
        for j in span(m + 1, size):
            factor = factors[j]
            if factor != 0.0:
                for i in span(0, size):
                    h[i, m] += factor * h[i, j]


@kernel
def _characteristic_polynomial(h: Floats, size: int, table: Floats) -> None:
    """La Budde's recurrence. Row k gets the polynomial of the leading k × k block, lowest power first."""
    table[0, 0] = 1.0
    for k in range(size):
        table[k + 1, 0] = -h[k, k] * table[k, 0]
        for power in range(k):
            table[k + 1, power + 1] = table[k, power] - h[k, k] * table[k, power + 1]
        table[k + 1, k + 1] = 1.0
        chain = 1.0
        for i in range(k - 1, -1, -1):
            chain *= h[i + 1, i]
            weight = chain * h[i, k]
            for power in span(0, i + 1):
                table[k + 1, power] -= weight * table[i, power]


@kernel
def routh(c: Floats, degree: int) -> int:
    """1 if all roots are in the left half-plane, -1 if not, 0 if too close to call. Destroys `c`."""
    if not 1e-250 < abs(c[0]) < 1e250:
        return 0
    for top in range(degree, 1, -1):
        if not 0.0 < c[top - 1] < np.inf:
            return -1 if c[top - 1] < 0.0 else 0
        ratio = c[top] / c[top - 1]
        for k in range(top - 2, 0, -2):
            reduced = c[k] - ratio * c[k - 1]
            if abs(reduced) < _CANCELLATION * abs(c[k]):
                return 0
            c[k] = reduced
    return 1 if c[0] > 0.0 else -1


@kernel
def _iterate_qr(h: Floats, size: int, real: Floats) -> float:
    norm = 0.0
    for i in range(size):
        for j in span(max(i - 1, 0), size):
            norm += abs(h[i, j])
    last, steps = size - 1, 0
    while last >= 0:
        if not norm < np.inf or steps > _QR_STEPS_PER_EIGENVALUE * size:
            for i in range(size):
                real[i] = np.inf
            break
        first = last
        while first > 0:
            beside = abs(h[first - 1, first - 1]) + abs(h[first, first])
            if abs(h[first, first - 1]) <= _EPSILON * (beside if beside > 0.0 else norm):
                h[first, first - 1] = 0.0
                break
            first -= 1
        if first == last:
            real[last] = h[last, last]
            last, steps = last - 1, 0
        elif first == last - 1:
            half_gap = 0.5 * (h[first, first] - h[last, last])
            coupling = h[first, last] * h[last, first]
            discriminant = half_gap * half_gap + coupling
            if discriminant > 0.0:
                far = half_gap + math.copysign(math.sqrt(discriminant), half_gap)
                real[first], real[last] = h[last, last] + far, h[last, last] - coupling / far
            else:
                real[first] = real[last] = h[last, last] + half_gap
            last, steps = last - 2, 0
        else:
            steps += 1
            _francis_step(h, first, last, steps % 10 == 0)
    leading = -np.inf
    for i in range(size):
        leading = max(leading, real[i])
    return leading


@kernel
def _francis_step(h: Floats, first: int, last: int, stalled: bool) -> None:
    """Chase a double-shift bulge down the unreduced block from `first` to `last`."""
    a, d = h[last - 1, last - 1], h[last, last]
    coupling = h[last - 1, last] * h[last, last - 1]
    if stalled:
        # An arbitrary shift breaks the cycles that the usual one can fall into.
        nudge = abs(h[last, last - 1]) + abs(h[last - 1, last - 2])
        a = d = d + 0.75 * nudge
        coupling = -0.4375 * nudge * nudge
    top, under = h[first, first], h[first + 1, first]
    x = (top - a) * (top - d) - coupling + h[first, first + 1] * under
    y = under * ((top - a) + (h[first + 1, first + 1] - d))
    z = under * h[first + 2, first + 1]
    for k in range(first, last):
        three = k < last - 1
        if k > first:
            x, y, z = h[k, k - 1], h[k + 1, k - 1], h[k + 2, k - 1] if three else 0.0
        length = math.copysign(math.sqrt(x * x + y * y + z * z), x)
        if length == 0.0:
            continue
        # The reflection is I - tau·v·vᵀ, with v = (1, v1, v2).
        tau, v1, v2 = (x + length) / length, y / (x + length), z / (x + length)
        k0, k1, k2 = np.uint64(k), np.uint64(k + 1), np.uint64(k + 2)
        if k > first:
            h[k0, k - 1], h[k1, k - 1] = -length, 0.0
            if three:
                h[k2, k - 1] = 0.0
        if three:
            for j in span(k, last + 1):
                along = tau * (h[k0, j] + v1 * h[k1, j] + v2 * h[k2, j])
                h[k0, j] -= along
                h[k1, j] -= along * v1
                h[k2, j] -= along * v2
            for i in span(first, min(k + 3, last) + 1):
                along = tau * (h[i, k0] + v1 * h[i, k1] + v2 * h[i, k2])
                h[i, k0] -= along
                h[i, k1] -= along * v1
                h[i, k2] -= along * v2
        else:
            for j in span(k, last + 1):
                along = tau * (h[k0, j] + v1 * h[k1, j])
                h[k0, j] -= along
                h[k1, j] -= along * v1
            for i in span(first, last + 1):
                along = tau * (h[i, k0] + v1 * h[i, k1])
                h[i, k0] -= along
                h[i, k1] -= along * v1
