"""SIMD vectors as values inside kernels, with the operators. simd.py has their functions.

numba vectorises a loop only behind run-time checks, and passes every intermediate row through memory. On
rows of a few dozen numbers that costs more than the arithmetic. A scalar beside a vector stands for a vector
filled with it. A comparison gives a *mask*, which is a vector of truths. LLVM makes each vector out of
whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import lower_builtin, models, register_model, type_callable

INDEX = ir.IntType(32)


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


def spread(builder: Any, scalar: Any, width: int) -> Any:
    seed = builder.insert_element(ir.VectorType(scalar.type, width)(ir.Undefined), scalar, INDEX(0))
    return builder.shuffle_vector(seed, seed, ir.VectorType(INDEX, width)(None))


def as_vector(context: Any, builder: Any, value: Any, given: Any, kind: Any) -> Any:
    """For intrinsics: a vector as it is, or one filled with a scalar."""
    if isinstance(given, Vector):
        return value
    if not isinstance(kind, Vector):
        return context.cast(builder, value, given, kind)
    return spread(builder, context.cast(builder, value, given, kind.element), kind.width)


def vector_among(*kinds: Any) -> Any:
    """The one type of the vectors among these, or None."""
    vectors = {kind for kind in kinds if isinstance(kind, Vector)}
    return vectors.pop() if len(vectors) == 1 else None


def widest(*kinds: Any) -> Any:
    return vector_among(*kinds) or types.float64


def operands(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    kind = widest(*signature.args)
    return [as_vector(context, builder, *pair, kind) for pair in zip(arguments, signature.args, strict=True)]


def _define(function: Any, build: Callable[..., Any], compares: bool = False) -> None:
    @type_callable(function)
    def _typer(_: Any) -> Any:
        def result(left: Any, right: Any = None) -> Any:
            kind = vector_among(left, right) if right is not None else None
            return Vector(types.boolean, kind.width) if kind and compares else kind

        return result

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Number)
    @lower_builtin(function, Vector, types.Boolean)
    @lower_builtin(function, types.Number, Vector)
    def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *operands(context, builder, signature, arguments))


def _arithmetic(name: str, for_floats: str, for_words: str) -> None:
    def build(builder: Any, left: Any, right: Any) -> Any:
        if isinstance(left.type.element, ir.IntType):
            return getattr(builder, for_words)(left, right)
        return getattr(builder, for_floats)(left, right, flags=("contract",))

    _define(getattr(operator, name), build)
    _define(getattr(operator, "i" + name.rstrip("_")), build)


def _comparison(name: str, symbol: str) -> None:
    # As with scalars, a NaN differs from everything, and fails every other comparison.
    compare = ir.IRBuilder.fcmp_unordered if symbol == "!=" else ir.IRBuilder.fcmp_ordered
    _define(getattr(operator, name), lambda builder, left, right: compare(builder, symbol, left, right), True)


def _unary(function: Any, build: Callable[[Any, Any], Any]) -> None:
    type_callable(function)(lambda _: lambda value: value if isinstance(value, Vector) else None)
    lower_builtin(function, Vector)(lambda _, builder, __, values: build(builder, values[0]))


for _names in (
    ("add", "fadd", "add"),
    ("sub", "fsub", "sub"),
    ("mul", "fmul", "mul"),
    ("truediv", "fdiv", "udiv"),
    ("and_", "and_", "and_"),
    ("or_", "or_", "or_"),
    ("xor", "xor", "xor"),
    ("lshift", "shl", "shl"),
    ("rshift", "lshr", "lshr"),
):
    _arithmetic(*_names)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _comparison(_name, _symbol)
_unary(operator.neg, ir.IRBuilder.fneg)
_unary(operator.invert, ir.IRBuilder.not_)
