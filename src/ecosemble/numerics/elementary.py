"""The exponential and the logarithm of SIMD vectors, in either precision, to within a few roundings.

The C library takes one number at a time, and then costs more than all the rest of a step of integration.
"""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic, overload

from ecosemble.numerics.kernels import INLINE_OPTIONS, Floats, inline_kernel
from ecosemble.numerics.lanes import LANES
from ecosemble.numerics.simd import as_floats, as_words, load_from, store_from, where
from ecosemble.numerics.vectors import Vector, as_vector

# A head with few digits, so that its multiples are exact, and the rest.
_LN2_HEAD = 0.693359375
_LN2_REST = -2.121944400546905827679e-4


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """The lowest power comes first. Estrin's scheme pairs the terms, so that few wait for one another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power, fused = arguments[0], ("contract",)
        terms = [
            as_vector(context, builder, builder.extract_value(arguments[1], k), kind, x)
            for k, kind in enumerate(coefficients)
        ]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            paired = [builder.fadd(a, builder.fmul(b, power, flags=fused), flags=fused) for a, b in pairs]
            terms, power = paired + terms[2 * len(paired) :], builder.fmul(power, power)
        return terms[0]

    return x(x, coefficients), generate


def _layout(vector: Any) -> tuple[Any, Any]:
    """The facts of a vector's kind of float, and a function that gives the bits of one."""
    size = vector.element.bitwidth
    return np.finfo(f"float{size}"), lambda value: np.array(value, f"float{size}").view(f"uint{size}")[()]


def exp(x: Any) -> Any:
    """Results within a factor of three of the ends of floating point are 0 or infinite."""


@overload(exp, jit_options=INLINE_OPTIONS, strict=False)
def _exp(x: Any) -> Any:
    if not isinstance(x, Vector):
        return lambda x: math.exp(x)
    facts, bits = _layout(x)
    series = tuple(1 / math.factorial(k) for k in range(1, 14 if facts.bits == 64 else 8))
    digits, one, rounder = facts.nmant, bits(1.0), 1.5 * 2.0**facts.nmant
    least, most = (facts.minexp + 1) * math.log(2), (facts.maxexp - 1) * math.log(2)

    def compute(x: Any) -> Any:
        shifted = x * (1 / math.log(2)) + rounder  # Its last bits are then the nearest whole number.
        twos = shifted - rounder
        rest = x - twos * _LN2_HEAD - twos * _LN2_REST
        power = as_floats((as_words(shifted) << digits) + one)
        return where(x < least, 0.0, where(x > most, np.inf, power + power * rest * polynomial(rest, series)))

    return compute


def log(x: Any) -> Any:
    """A subnormal number counts as 0."""


@overload(log, jit_options=INLINE_OPTIONS, strict=False)
def _log(x: Any) -> Any:
    if not isinstance(x, Vector):
        return lambda x: math.log(x)
    facts, bits = _layout(x)
    series = tuple(2 / (2 * k + 1) for k in range(10 if facts.bits == 64 else 5))
    digits, low, whole, tiny = facts.nmant, bits(math.sqrt(0.5)), bits(2.0**facts.nmant), float(facts.tiny)
    shift, fraction, offset = bits(1.0) - low, 2**digits - 1, 2.0**digits + facts.maxexp - 1

    def compute(x: Any) -> Any:
        # x is a power of two, times a number between √½ and √2.
        words = as_words(x) + shift
        twos, near_one = as_floats(words >> digits | whole) - offset, as_floats((words & fraction) + low)
        ratio = (near_one - 1.0) / (near_one + 1.0)
        found = twos * _LN2_HEAD + (twos * _LN2_REST + ratio * polynomial(ratio * ratio, series))
        return where(x < tiny, where(x < 0.0, np.nan, x - np.inf), where(x < np.inf, found, x))

    return compute


@inline_kernel
def exp_each(values: Floats, count: int) -> None:
    """In place, for the first so many."""
    for start in range(0, count, LANES):
        store_from(values, start, count, exp(load_from(values, start, count, LANES)))
