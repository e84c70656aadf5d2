"""Row operations on small matrices, eight numbers at a time.

The filter's rows are about 40 long. At that length the compiler's own vector loops spend most of their time
on set-up and remainders, and BLAS on packing. Every matrix here has contiguous rows, and every width is a
multiple of LANES. Nothing checks the bounds.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from ecosemble.numerics.kernels import Floats, inline_kernel, lean_kernel

LANES = 8
# `set_product` works on several rows at once, so its matrices need this many to spare.
SPARE_ROWS = 4

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("ecosemble_lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, arguments: Any) -> Any:
    matrix = context.make_array(kind)(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, kind, matrix, arguments[1:3])
    return builder.bitcast(pointer, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, matrix, arguments), align=8, typ=_VECTOR)

    return _lanes(matrix, types.intp, types.intp), generate


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, matrix, arguments), align=8)
        return context.get_dummy_value()

    return types.none(matrix, types.intp, types.intp, _lanes), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(None)
        for lane in range(LANES):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _lanes(types.float64), generate


@intrinsic
def times(_: Any, a: Any, b: Any) -> Any:
    return _lanes(_lanes, _lanes), lambda context, builder, signature, values: builder.fmul(*values)


@intrinsic
def plus_product(_: Any, total: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes), generate


@intrinsic
def lane_sum(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [builder.extract_element(arguments[0], ir.IntType(32)(lane)) for lane in range(LANES)]
        while half := len(parts) // 2:
            parts = [builder.fadd(a, b) for a, b in zip(parts[:half], parts[half:], strict=True)]
        return parts[0]

    return types.float64(_lanes), generate


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


@inline_kernel
def clear_row(target: Floats, i: int, width: int) -> None:
    for j in range(0, width, LANES):
        store(target, i, j, spread(0.0))


@inline_kernel
def set_row(target: Floats, i: int, scale: float, source: Floats, k: int, width: int) -> None:
    for j in range(0, width, LANES):
        store(target, i, j, times(spread(scale), load(source, k, j)))


@inline_kernel
def add_row(target: Floats, i: int, scale: float, source: Floats, k: int, width: int) -> None:
    for j in range(0, width, LANES):
        store(target, i, j, plus_product(load(target, i, j), spread(scale), load(source, k, j)))


@inline_kernel
def dot_rows(left: Floats, i: int, right: Floats, k: int, width: int) -> float:
    total = spread(0.0)
    for j in range(0, width, LANES):
        total = plus_product(total, load(left, i, j), load(right, k, j))
    return lane_sum(total)


@lean_kernel
def add_product(target: Floats, left: Floats, right: Floats, inner: int, width: int) -> None:
    """target[:width, :width] += left[:width, :inner] @ right[:inner, :width]. `left` may be transposed."""
    for first in range(0, width, 4):
        # Indices that are plainly not negative need no test for counting from the end.
        i = first & 0xFFFFFFF
        for j in range(0, width, LANES):
            a, b = load(target, i, j), load(target, i + 1, j)
            c, d = load(target, i + 2, j), load(target, i + 3, j)
            for k in range(inner):
                row = load(right, k, j)
                a = plus_product(a, spread(left[i, k]), row)
                b = plus_product(b, spread(left[i + 1, k]), row)
                c = plus_product(c, spread(left[i + 2, k]), row)
                d = plus_product(d, spread(left[i + 3, k]), row)
            store(target, i, j, a)
            store(target, i + 1, j, b)
            store(target, i + 2, j, c)
            store(target, i + 3, j, d)


@lean_kernel
def set_product(target: Floats, left: Floats, right: Floats, rows: int, width: int) -> None:
    """target[:rows, :width] = left[:rows, :width] @ right[:width, :width], five rows at a time."""
    for first in range(0, rows, 5):
        i = first & 0xFFFFFFF
        for j in range(0, width, LANES):
            a = b = c = d = e = spread(0.0)
            for k in range(width):
                row = load(right, k, j)
                a = plus_product(a, spread(left[i, k]), row)
                b = plus_product(b, spread(left[i + 1, k]), row)
                c = plus_product(c, spread(left[i + 2, k]), row)
                d = plus_product(d, spread(left[i + 3, k]), row)
                e = plus_product(e, spread(left[i + 4, k]), row)
            store(target, i, j, a)
            store(target, i + 1, j, b)
            store(target, i + 2, j, c)
            store(target, i + 3, j, d)
            store(target, i + 4, j, e)
