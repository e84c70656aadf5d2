"""A user's own per-capita growth function, as a model.

The function is compiled apart and called through its address, so the library's kernels stay cached whatever
it is. One that numba cannot compile is called in Python, through the same address.
"""

import ctypes
import inspect
import math
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.progress import log

# In log abundance. Central differences are then right to about ten digits.
_STEP = 1e-5


class UserGrowth(NamedTuple):
    growth: Floats
    links: Floats
    link_index: Ints
    own: Floats  # the first further parameter. The others follow it in memory
    address: int

    def rates(self, abundance: Floats, out: Floats) -> None:
        out[:] = np.nan  # what is left if the function raises
        sizes = (abundance.size, self.links.size, 0)
        _call(self.address, sizes, (abundance, self.growth, self.links, self.link_index, self.own, out))

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        out[:, :] = np.nan
        sizes = (abundance.size, self.links.size, 1)
        _call(self.address, sizes, (abundance, self.growth, self.links, self.link_index, self.own, out))


def user_model(
    key: str, title: str, name: str, arguments: Sequence[str], load: Callable[[], Callable[..., Any]]
) -> ModelKind:
    """`load` gives the function, and is not called until the model is used."""

    def build(growth: Floats, links: Floats, link_index: Ints, *own: Floats) -> UserGrowth:
        return UserGrowth(growth, links, link_index, own[0] if own else growth, address_of(load(), len(own)))

    equation = f"g = {name}({', '.join(arguments)})"
    return ModelKind(key, title, equation, build, dict.fromkeys(arguments[3:]), load_function=load)


def arguments_of(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(getattr(function, "py_func", function)).parameters)


def fresh_copy(function: Any) -> Callable[..., Any]:
    """numba freezes the globals that a function reads, so each use compiles a copy of its own."""
    plain = getattr(function, "py_func", function)
    if not isinstance(plain, FunctionType):
        return plain
    return FunctionType(
        plain.__code__, plain.__globals__, plain.__name__, plain.__defaults__, plain.__closure__
    )


@intrinsic
def _call(typing_context: Any, address: Any, numbers: Any, arrays: Any) -> Any:
    """Call the C function at `address` with whole numbers, then the data of contiguous arrays."""
    if any(array.layout != "C" for array in arrays):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [builder.extract_value(values[1], k) for k in range(len(numbers))]
        for k, array in enumerate(arrays):
            arguments.append(
                context.make_array(array)(context, builder, builder.extract_value(values[2], k)).data
            )
        function = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.void(address, numbers, arrays), generate


def address_of(function: Callable[..., Any], own_count: int) -> int:
    """`function(n, r, A, *own)` returns the per-capita rates."""
    return int(ctypes.cast(_entry_point(function, own_count)[0], ctypes.c_void_p).value or 0)


@cache
def _entry_point(function: Callable[..., Any], own_count: int) -> tuple[Any, Any]:
    """A C function, and its owner. They are cached so that the address stays valid."""
    plain = getattr(function, "py_func", function)
    real, whole = types.CPointer(types.float64), types.CPointer(types.int64)
    signature = types.void(*[types.int64] * 3, real, real, real, whole, real, real)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            entry = _entry(plain, own_count, numba.njit(error_model="numpy"), numba.carray)
            compiled = numba.cfunc(signature, error_model="numpy")(entry)
        return compiled.ctypes, compiled
    except (numba.core.errors.NumbaError, numba.core.errors.UnsupportedBytecodeError, TypeError):
        log.warning(
            f"numba cannot compile {getattr(plain, '__name__', plain)}, so it runs in Python, about a "
            "hundred times slower. To mend that, use only NumPy and math, and mark helper functions with "
            "@numba.njit."
        )
    entry = _entry(plain, own_count, lambda same: same, np.ctypeslib.as_array)
    real, whole = ctypes.POINTER(ctypes.c_double), ctypes.POINTER(ctypes.c_int64)
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 3, real, real, real, whole, real, real)
    return prototype(np.errstate(all="ignore")(entry)), entry


def _entry(function: Any, own_count: int, compile_one: Any, view: Any) -> Callable[..., None]:
    function, rows = compile_one(function), compile_one(lambda own: ())
    for k in range(own_count):
        rows = compile_one(_with_row(rows, k))

    def entry(
        size: int, count: int, slopes: int, n: Any, r: Any, links: Any, index: Any, own: Any, out: Any
    ) -> None:
        abundance, growth, further = view(n, (size,)), view(r, (size,)), view(own, (own_count, size))
        strengths, pairs, matrix = view(links, (count,)), view(index, (count, 2)), np.zeros((size, size))
        for k in range(count):
            matrix[pairs[k, 0], pairs[k, 1]] = strengths[k]
        result = view(out, (size, size if slopes else 1))
        for j in range(result.shape[1]):
            for side in range(1 + slopes):
                moved = abundance.copy()
                moved[j] *= math.exp(slopes * _STEP * (1 - 2 * side))
                # Copies, since the function may write to its arguments.
                rates = function(moved, growth.copy(), matrix.copy(), *rows(further.copy()))
                for i in range(size):
                    result[i, j] = (result[i, j] - rates[i]) / (2 * _STEP) if side else rates[i]

    return entry


def _with_row(earlier: Any, k: int) -> Callable[[Floats], tuple[Floats, ...]]:
    return lambda own: earlier(own) + (own[k],)  # noqa: RUF005 (numba cannot unpack into a tuple)
