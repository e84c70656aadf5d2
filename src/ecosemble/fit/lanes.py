"""Arithmetic on several models at once, one in each SIMD lane. The lanes are an array's last axis."""

from typing import Any

import numpy as np

from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.simd import larger, load, magnitude, store, zeros

LANES = 8

_HALVINGS, _TERMS = 8, 10
# Rows are swapped lane by lane, which is slow, so a pivot may be this much smaller than the best.
_WEAKEST_PIVOT = 0.1


@inline_kernel
def lanes(array: Floats, index: int | np.integer) -> Any:
    """The lanes at this index, counted as if all the other axes were one."""
    return load(array, index, LANES)


@inline_kernel
def add(array: Floats, index: int | np.integer, change: Any) -> None:
    store(array, index, lanes(array, index) + change)


@inline_kernel
def reciprocal(values: Any) -> Any:
    return (zeros(LANES) + 1.0) / values


@inline_kernel
def exponential(powers: Any) -> Any:
    """By a series and repeated squaring. Between -80 and 80 its relative error is under 1e-10."""
    small, series = powers * 0.5**_HALVINGS, zeros(LANES) + 1.0
    for term in range(_TERMS, 0, -1):
        series = series * (small * (1.0 / term)) + 1.0
    for _ in range(_HALVINGS):
        series = series * series
    return series


@kernel
def solve(system: Floats, out: Floats) -> None:
    """`system` is a matrix with the right-hand side as a further column, and is destroyed.

    A lane whose matrix is singular gets a solution that is not finite.
    """
    size, width = system.shape[0], system.shape[1]
    for k in range(size):
        largest = zeros(LANES)
        for i in range(k, size):
            largest = larger(largest, magnitude(lanes(system, i * width + k)))
        store(out, 0, largest)
        for lane in range(LANES):
            best = k
            if abs(system[k, k, lane]) < _WEAKEST_PIVOT * out[0, lane]:
                while abs(system[best, k, lane]) != out[0, lane]:
                    best += 1
                for j in range(k, width):
                    system[k, j, lane], system[best, j, lane] = system[best, j, lane], system[k, j, lane]
        scale = reciprocal(lanes(system, k * width + k)) * -1.0
        for i in range(k + 1, size):
            factor = lanes(system, i * width + k) * scale
            for j in range(k + 1, width):
                add(system, i * width + j, factor * lanes(system, k * width + j))
    for i in range(size - 1, -1, -1):
        rest = lanes(system, i * width + size)
        for j in range(i + 1, size):
            rest = rest - lanes(system, i * width + j) * lanes(out, j)
        store(out, i, rest / lanes(system, i * width + i))
