"""Sizes and sums of the SIMD vectors of `simd.py`."""

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from ecosemble.numerics.kernels import inline_kernel
from ecosemble.numerics.simd import larger


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of a vector whose width is a power of two, added by halves."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, width, index = arguments[0], vector.width, ir.IntType(32)
        while width > 1:
            width //= 2
            masks = (ir.Constant(ir.VectorType(index, width), list(range(k, k + width))) for k in (0, width))
            value = builder.fadd(*[builder.shuffle_vector(value, value, mask) for mask in masks])
        return builder.extract_element(value, ir.Constant(index, 0))

    return vector.element(vector), generate


@inline_kernel
def magnitude(vector: Any) -> Any:
    return larger(vector, vector * -1.0)
