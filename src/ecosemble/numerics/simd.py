"""Reading, writing and combining the SIMD vectors of vectors.py.

The functions that work element by element take plain numbers too. So one kernel can serve one model or many.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from ecosemble.numerics.vectors import INDEX, Vector, as_vector, operands, spread, vector_among, widest


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, kind: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, context.get_value_type(kind).as_pointer()), [index])


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """Cut a contiguous array into vectors of a constant width, and read one. Nothing checks the bounds."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = Vector(array.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments, kind), align=4)

    return kind(array, index, width), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments, vector), align=4)

    return types.void(array, index, vector), generate


def _pointer_at(context: Any, builder: Any, signature: Any, arguments: Any, kind: Vector) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    first = cgutils.get_item_pointer(context, builder, signature.args[0], matrix, arguments[1:3])
    return builder.bitcast(first, context.get_value_type(kind).as_pointer())


@intrinsic(prefer_literal=True)
def load_at(_: Any, matrix: Any, row: Any, column: Any, width: Any) -> Any:
    """Read matrix[row, column : column + width]. Rows must be contiguous, and nothing checks the bounds."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = Vector(matrix.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer_at(context, builder, signature, arguments, kind), align=4)

    return kind(matrix, types.intp, types.intp, width), generate


@intrinsic
def store_at(_: Any, matrix: Any, row: Any, column: Any, vector: Any) -> Any:
    """The reverse of `load_at`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _pointer_at(context, builder, signature, arguments, vector), align=4)

    return types.void(matrix, types.intp, types.intp, vector), generate


@intrinsic(prefer_literal=True)
def zeros(_: Any, width: Any) -> Any:
    """A vector of a constant width, in double precision."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = Vector(types.float64, width.literal_value)
    return kind(width), lambda context, *_: context.get_constant_null(kind)


def _tail(context: Any, builder: Any, signature: Any, arguments: Any, kind: Vector) -> tuple[Any, Any]:
    """The address of a vector within an array, and the mask of its elements that come before the stop."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    places = ir.Constant(ir.VectorType(arguments[1].type, kind.width), list(range(kind.width)))
    left = spread(builder, builder.sub(arguments[2], arguments[1]), kind.width)
    pointer = builder.gep(array.data, [arguments[1]])
    return builder.bitcast(pointer, context.get_value_type(kind).as_pointer()), builder.icmp_signed(
        "<", places, left
    )


@intrinsic(prefer_literal=True)
def load_from(_: Any, array: Any, start: Any, stop: Any, width: Any) -> Any:
    """Read array[start : start + width] of a contiguous array, with zeros from `stop` on."""
    if not isinstance(width, types.IntegerLiteral) or array.layout != "C":
        return None
    kind = Vector(array.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, mask = _tail(context, builder, signature, arguments, kind)
        empty = context.get_constant_null(kind)
        return _llvm(builder, "masked.load", kind, empty.type, pointer, INDEX(4), mask, empty)

    return kind(array, types.intp, types.intp, width), generate


@intrinsic
def store_from(_: Any, array: Any, start: Any, stop: Any, vector: Any) -> Any:
    """The reverse of `load_from`. The start may not be past the stop."""
    if array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, mask = _tail(context, builder, signature, arguments, vector)
        # Without AVX-512, a masked store can cost as much as twenty plain ones.
        if "+avx512f" in context.codegen().magic_tuple()[2]:
            _llvm(builder, "masked.store", vector, ir.VoidType(), arguments[3], pointer, INDEX(4), mask)
        else:
            _store_first(builder, arguments[3], pointer, builder.sub(arguments[2], arguments[1]))

    return types.void(array, types.intp, types.intp, vector), generate


def _store_first(builder: Any, value: Any, pointer: Any, count: Any) -> None:
    """The whole vector if it fits, and else by halves."""
    width = value.type.count
    with builder.if_else(builder.icmp_signed(">=", count, count.type(width)), likely=True) as (fits, part):
        with fits:
            builder.store(value, pointer, align=4)
        with part:
            while width > 1:
                width //= 2
                low, high = _halves(builder, value)
                pointer = builder.bitcast(pointer, low.type.as_pointer())
                taken = builder.trunc(builder.lshr(count, count.type(width.bit_length() - 1)), ir.IntType(1))
                with builder.if_then(taken):
                    builder.store(low, pointer, align=4)
                value, pointer = (
                    builder.select(taken, high, low),
                    builder.gep(pointer, [builder.zext(taken, INDEX)]),
                )


def _halves(builder: Any, value: Any) -> list[Any]:
    width = value.type.count // 2
    masks = (ir.VectorType(INDEX, width)(list(range(k, k + width))) for k in (0, width))
    return [builder.shuffle_vector(value, value, mask) for mask in masks]


def _llvm(builder: Any, name: str, kind: Any, result: Any, *values: Any) -> Any:
    """Call one of LLVM's own functions for floats."""
    floats = f"v{kind.width}f{kind.element.bitwidth}" if isinstance(kind, Vector) else f"f{kind.bitwidth}"
    name = f"llvm.{name}.{floats}" + ".p0" * name.startswith("masked")
    shape = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)


def _bits(kind: Any) -> int:
    return int(getattr(kind, "element", kind).bitwidth)


def _reinterpreted(vector: Any, element: Any) -> Any:
    kind = (
        Vector(element, vector.width * _bits(vector) // _bits(element))
        if isinstance(vector, Vector)
        else element
    )
    return kind(vector), lambda context, builder, _, values: builder.bitcast(
        values[0], context.get_value_type(kind)
    )


@intrinsic
def as_singles(_: Any, words: Any) -> Any:
    """The bits of 64-bit words, read as twice as many single-precision numbers."""
    return _reinterpreted(words, types.float32)


@intrinsic
def as_floats(_: Any, words: Any) -> Any:
    """The bits of words, read as numbers of the same size."""
    return _reinterpreted(words, getattr(types, f"float{_bits(words)}"))


@intrinsic
def as_words(_: Any, vector: Any) -> Any:
    """The reverse of `as_floats`."""
    return _reinterpreted(vector, getattr(types, f"uint{_bits(vector)}"))


@intrinsic
def as_doubles(_: Any, singles: Any) -> Any:
    """The same numbers, in double precision."""
    kind = Vector(types.float64, singles.width)
    return kind(singles), lambda context, builder, _, values: builder.fpext(
        values[0], context.get_value_type(kind)
    )


def _extreme(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = operands(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(comparison, new, old), new, old)

    return generate


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    """The larger of each pair. A NaN on the right leaves the left as it is."""
    return widest(left, right)(left, right), _extreme(">")


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    """Likewise the smaller."""
    return widest(left, right)(left, right), _extreme("<")


@intrinsic
def magnitude(_: Any, vector: Any) -> Any:
    """The absolute value of each element."""
    return vector(vector), lambda _, builder, __, values: _llvm(
        builder, "fabs", vector, values[0].type, *values
    )


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    return vector(vector), lambda _, builder, __, values: _llvm(
        builder, "sqrt", vector, values[0].type, *values
    )


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """As NumPy's. Two scalars give double precision."""
    plain = Vector(types.float64, mask.width) if isinstance(mask, Vector) else types.float64
    kind = vector_among(chosen, otherwise) or plain

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sides = zip(arguments[1:], signature.args[1:], strict=True)
        return builder.select(arguments[0], *(as_vector(context, builder, *side, kind) for side in sides))

    return kind(mask, chosen, otherwise), generate


@intrinsic
def bits_of(_: Any, mask: Any) -> Any:
    """A whole number whose bit k is element k of the mask. So it is 0 if none holds."""
    bits = ir.IntType(getattr(mask, "width", 1))
    return types.int64(mask), lambda _, builder, __, values: builder.zext(
        builder.bitcast(values[0], bits), ir.IntType(64)
    )


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """A value of the same type as another."""
    return like(like, value), lambda context, builder, _, values: as_vector(
        context, builder, values[1], value, like
    )


@intrinsic
def element(_: Any, vector: Any, place: Any) -> Any:
    if not isinstance(vector, Vector):
        return vector(vector, place), lambda _, __, ___, values: values[0]
    return vector.element(vector, types.intp), lambda _, builder, __, values: builder.extract_element(*values)


def _folded(vector: Any, combine: Callable[[Any, Any, Any], Any]) -> Any:
    """By halves, so the width is a power of two."""
    if not isinstance(vector, Vector):
        return vector(vector), lambda _, __, ___, values: values[0]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        while value.type.count > 1:
            value = combine(builder, *_halves(builder, value))
        return builder.extract_element(value, INDEX(0))

    return vector.element(vector), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    return _folded(vector, ir.IRBuilder.fadd)


@intrinsic
def product(_: Any, vector: Any) -> Any:
    return _folded(vector, ir.IRBuilder.fmul)


@intrinsic
def largest(_: Any, vector: Any) -> Any:
    return _folded(vector, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
