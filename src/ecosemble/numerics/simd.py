"""SIMD vectors as values inside kernels, with the arithmetic operators.

numba vectorises a loop only behind run-time checks, and passes every intermediate row through memory. On
rows of a few dozen numbers that costs more than the arithmetic. A scalar on the right of an operator stands
for a vector filled with it.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ecosemble.numerics.kernels import inline_kernel


class Vector(types.Type):
    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(name=f"Vector({element}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(
            manager, kind, ir.VectorType(manager.lookup(kind.element).get_value_type(), kind.width)
        )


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


@intrinsic
def as_singles(_: Any, words: Any) -> Any:
    """The bits of 64-bit words, read as twice as many single-precision numbers."""
    kind = Vector(types.float32, 2 * words.width)
    return kind(words), lambda context, builder, _, values: builder.bitcast(
        values[0], context.get_value_type(kind)
    )


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    (left, right), (first, second) = signature.args, arguments
    if isinstance(right, Vector):
        return first, second
    scalar = context.cast(builder, second, right, left.element)
    seed = builder.insert_element(first, scalar, ir.Constant(ir.IntType(32), 0))
    return first, builder.shuffle_vector(
        seed, seed, ir.Constant(ir.VectorType(ir.IntType(32), left.width), None)
    )


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    """The larger of each pair. A NaN on the right leaves the left as it is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = _operands(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(">", new, old), new, old)

    return left(left, right), generate


@inline_kernel
def magnitude(vector: Any) -> Any:
    """The absolute value of each element."""
    return larger(vector, vector * -1.0)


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


def _define(function: Any, for_floats: str, for_words: str) -> None:
    @type_callable(function)
    def _typer(_: Any) -> Any:
        return lambda left, right=None: left if isinstance(left, Vector) and right is not None else None

    @lower_builtin(function, Vector, types.Any)
    def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = _operands(context, builder, signature, arguments)
        if isinstance(signature.return_type.element, types.Float):
            return getattr(builder, for_floats)(*operands, flags=("contract",))
        return getattr(builder, for_words)(*operands)


_define(operator.add, "fadd", "add")
_define(operator.sub, "fsub", "sub")
_define(operator.mul, "fmul", "mul")
_define(operator.truediv, "fdiv", "udiv")
_define(operator.and_, "and_", "and_")
_define(operator.or_, "or_", "or_")
_define(operator.xor, "xor", "xor")
_define(operator.lshift, "shl", "shl")
_define(operator.rshift, "lshr", "lshr")
