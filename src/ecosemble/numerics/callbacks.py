"""Calling a method of any NamedTuple from a kernel that was compiled without knowing its class.

A kernel that took models or evidence as typed arguments would be compiled again for every combination of
them. A *callback* is instead an array of whole numbers: the address of the method's machine code, and then
the NamedTuple's fields. So each plug-in is compiled once, by itself, and each of its callers once for all
plug-ins.

A callback holds addresses, so it must never be stored or pickled.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numba.np.arrayobj import populate_array

from ecosemble.numerics.cache import warn_of_changed_numba
from ecosemble.numerics.kernels import Ints, entry_kernel
from ecosemble.numerics.lanes import Lanes, LanesType, from_words

VECTOR, MATRIX = types.float64[::1], types.float64[:, ::1]

_WORD = ir.IntType(64)


class Packed(types.Type):
    """A pointer to the words that hold a value of this type."""

    def __init__(self, packed: Any) -> None:
        self.packed = packed
        super().__init__(name=f"Packed({packed})")

    @property
    def key(self) -> Any:
        return self.packed


register_model(Packed)(models.OpaqueModel)


class Signature:
    """The one signature of a family of callbacks. Both sides are compiled for it, and so are checked.

    `entry(data, *arguments)` calls the method on `unpacked(data)`, and returns a float.
    """

    def __init__(self, entry: Callable[..., float], *arguments: Any) -> None:
        self._entry, self._arguments = entry_kernel(entry), arguments
        self._compiled: dict[Any, tuple[int, Any]] = {}
        self.call = _caller(arguments)  # in a kernel: call(callback, (argument, ...))

    def bind(self, value: tuple[Any, ...]) -> Ints:
        """The callback shares the value's arrays, and keeps them alive."""
        kind = numba.typeof(value)
        if kind not in self._compiled:
            self._compiled[kind] = self._compile((Packed(kind), *self._arguments))
        return _keeping(np.array([self._compiled[kind][0], *_words(value)], np.int64), value)

    def _compile(self, arguments: tuple[Any, ...]) -> tuple[int, Any]:
        """The address, and what owns the code there."""
        self._entry.compile(types.float64(*arguments))
        try:
            owner = types.CompileResultWAP(self._entry.overloads[arguments])
            return owner.__wrapper_address__(), owner
        except (AttributeError, TypeError):
            warn_of_changed_numba()
            plain = numba.cfunc(types.float64(*arguments), error_model="numpy")(self._entry.py_func)
            return plain.address, plain


def stacked(callbacks: Sequence[Ints]) -> Ints:
    """A table with a callback in each row."""
    table = np.zeros((len(callbacks), max(map(len, callbacks), default=1)), np.int64)
    for row, callback in zip(table, callbacks, strict=True):
        row[: len(callback)] = callback
    return _keeping(table, callbacks)


class _Memory(bytearray):
    kept: Any


def _keeping(words: Ints, kept: Any) -> Ints:
    memory = _Memory(words.tobytes())
    memory.kept = kept
    return np.frombuffer(memory, np.int64).reshape(words.shape)


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, Lanes):
        yield from value.words()
    elif isinstance(value, tuple):
        for field in value:
            yield from _words(field)
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous and value.ndim:
        yield from (value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(value, float):
        yield int(np.float64(value).view(np.int64))
    elif isinstance(value, int | np.int64 | np.bool_):
        yield int(value)
    else:
        raise TypeError(f"A callback holds numbers, contiguous arrays and tuples of them, and not {value!r}.")


@intrinsic
def unpacked(_: Any, data: Any) -> Any:
    """The NamedTuple that was bound."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = builder.bitcast(arguments[0], _WORD.as_pointer())
        words = (builder.load(builder.gep(start, [_WORD(place)])) for place in range(1, 10**6))
        return _rebuilt(context, builder, data.packed, words)

    return data.packed(data), generate


def _rebuilt(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_rebuilt(context, builder, part, words) for part in kind])
    if isinstance(kind, types.Array):
        array, element = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
        data = builder.inttoptr(next(words), element.as_pointer())
        shape, strides = ([next(words) for _ in range(kind.ndim)] for _ in range(2))
        populate_array(array, data, shape, strides, _WORD(context.get_abi_sizeof(element)), meminfo=None)
        return array._getvalue()
    if isinstance(kind, LanesType):
        return from_words(context, builder, kind, [next(words) for _ in range(3)])
    if isinstance(kind, types.Float):
        return builder.bitcast(next(words), ir.DoubleType())
    return context.cast(builder, next(words), types.int64, kind)


def _caller(wanted: tuple[Any, ...]) -> Any:
    @intrinsic
    def call(_: Any, callback: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            words = context.make_array(callback)(context, builder, values[0]).data
            passed = [builder.bitcast(words, context.get_value_type(types.voidptr))]
            for place, (given, kind) in enumerate(zip(arguments, wanted, strict=True)):
                passed.append(context.cast(builder, builder.extract_value(values[1], place), given, kind))
            shape = ir.FunctionType(ir.DoubleType(), [value.type for value in passed])
            return builder.call(builder.inttoptr(builder.load(words), shape.as_pointer()), passed)

        fits = all(
            given == kind
            for given, kind in zip(arguments, wanted, strict=True)
            if isinstance(kind, types.Array)
        )
        return (types.float64(callback, arguments), generate) if fits else None

    return call
