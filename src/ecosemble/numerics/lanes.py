"""Arrays whose every element is a SIMD vector, so that one kernel works on several models at once.

Each model has a *lane*. Inside a kernel `a[i, j]` is a vector, and the code reads like that for one model,
with `where` in place of `if`. One more index picks a lane's number, and one fewer a row. Nothing checks the
bounds, and no index counts from the end.
"""

import operator
from collections import namedtuple
from collections.abc import Callable
from typing import Any, Self, cast

import numpy as np
from numba import from_dtype
from numba.core import cgutils, types
from numba.extending import (
    NativeValue,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)
from numpy.typing import DTypeLike

from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel
from ecosemble.numerics.vectors import Vector, as_vector

LANES = 8

_WORDS = ("address", "size", "columns")
_Fields: Any = cast(Any, namedtuple)("_Fields", [*_WORDS, "cells"])


class Lanes(_Fields):
    """Of one or two axes. `cells` has the lanes as a further, last axis.

    It is a tuple because numba then finds its type in a microsecond, and not in a hundred.
    """

    def __new__(cls, *shape: int, dtype: DTypeLike = np.float64) -> Self:
        cells = aligned_zeros(*shape, LANES, dtype=dtype)
        return super().__new__(cls, cells.ctypes.data, int(shape[0]), int(shape[-1]), cells)

    def __getitem__(self, index: Any) -> Any:
        return self.cells[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self.cells[index] = value

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has an address of its own."""
        return _holding, (self.cells,)

    def words(self) -> list[int]:
        return [getattr(self, name) for name in _WORDS]


def _holding(cells: np.ndarray) -> Lanes:
    lanes = Lanes(*cells.shape[:-1], dtype=cells.dtype)
    lanes[:] = cells
    return lanes


# What a kernel takes that serves one model or eight: arrays or `Lanes`, and their elements.
Array = Any
Number = Any
Truth = Any
NewArray = Callable[..., Array]  # `one_lane` or `Lanes`


def one_lane(*shape: int) -> Floats:
    return np.zeros(shape)


class LanesType(types.Type):
    def __init__(self, element: Any, axes: int) -> None:
        self.element, self.axes = element, axes
        super().__init__(name=f"Lanes({element}, {axes})")

    def part(self, index: Any) -> Any:
        """What an index picks."""
        left = self.axes - (len(index) if isinstance(index, types.BaseTuple) else 1)
        return {1: LanesType(self.element, 1), 0: Vector(self.element, LANES), -1: self.element}.get(left)


@register_model(LanesType)
class _LanesModel(models.StructModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(
            manager, kind, [("data", types.voidptr), ("size", types.intp), ("columns", types.intp)]
        )


make_attribute_wrapper(LanesType, "size", "size")


@typeof_impl.register(Lanes)
def _type_of(value: Lanes, _: Any) -> LanesType:
    return LanesType(from_dtype(value.cells.dtype), value.cells.ndim - 1)


def from_words(context: Any, builder: Any, kind: LanesType, words: list[Any]) -> Any:
    """For intrinsics: the reverse of `Lanes.words`."""
    lanes = cgutils.create_struct_proxy(kind)(context, builder)
    lanes.data, lanes.size, lanes.columns = builder.inttoptr(words[0], cgutils.voidptr_t), *words[1:]
    return lanes._getvalue()


@unbox(LanesType)
def _unbox(kind: LanesType, value: Any, c: Any) -> Any:
    words = []
    for name in _WORDS:
        field = c.pyapi.object_getattr_string(value, name)
        words.append(c.unbox(types.intp, field).value)
        c.pyapi.decref(field)
    return NativeValue(from_words(c.context, c.builder, kind, words))


@type_callable(operator.getitem)
def _type_reading(_: Any) -> Any:
    return lambda lanes, index: lanes.part(index) if isinstance(lanes, LanesType) else None


@type_callable(operator.setitem)
def _type_writing(_: Any) -> Any:
    return lambda lanes, index, value: types.none if isinstance(lanes, LanesType) else None


def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """A pointer to the first number of what the index picks, and the array."""
    (kind, index), several = signature.args[:2], isinstance(signature.args[1], types.BaseTuple)
    lanes = cgutils.create_struct_proxy(kind)(context, builder, value=arguments[0])
    given = (
        zip(cgutils.unpack_tuple(builder, arguments[1]), index, strict=True)
        if several
        else [(arguments[1], index)]
    )
    word = lanes.size.type
    strides = [builder.mul(lanes.columns, word(LANES)), word(LANES), word(1)][2 - kind.axes :]
    pointer = builder.bitcast(lanes.data, context.get_data_type(kind.element).as_pointer())
    for (value, its_kind), stride in zip(given, strides, strict=False):
        pointer = builder.gep(
            pointer, [builder.mul(context.cast(builder, value, its_kind, types.intp), stride)]
        )
    return pointer, lanes


def _typed(context: Any, builder: Any, pointer: Any, kind: Any) -> Any:
    return builder.bitcast(pointer, context.get_value_type(kind).as_pointer())


@lower_builtin(operator.getitem, LanesType, types.Any)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (pointer, lanes), part = _place(context, builder, signature, arguments), signature.return_type
    if isinstance(part, LanesType):
        row = cgutils.create_struct_proxy(part)(context, builder)
        row.data, row.size, row.columns = (
            builder.bitcast(pointer, cgutils.voidptr_t),
            lanes.columns,
            lanes.columns,
        )
        return row._getvalue()
    return builder.load(_typed(context, builder, pointer, part), align=8)


@lower_builtin(operator.setitem, LanesType, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index, given = signature.args
    part, pointer = kind.part(index), _place(context, builder, signature, arguments)[0]
    if isinstance(part, Vector):
        value = as_vector(context, builder, arguments[2], given, part)
    else:
        value = context.cast(builder, arguments[2], given, part)
    builder.store(value, _typed(context, builder, pointer, part), align=8)
    return context.get_dummy_value()


@inline_kernel
def put_in_lane(values: Floats, lanes: Lanes, lane: int) -> None:
    for k in range(values.size):
        lanes[k, lane] = values[k]


@inline_kernel
def take_from_lane(lanes: Lanes, lane: int, values: Floats) -> None:
    for k in range(values.size):
        values[k] = lanes[k, lane]


@inline_kernel
def fill_lanes(rows: Floats, chosen: Ints, lanes: Lanes) -> None:
    """With up to one of these rows for each lane. Spare lanes repeat the last."""
    for lane in range(LANES):
        put_in_lane(rows[chosen[min(lane, chosen.size - 1)]], lanes, lane)
