"""How the project compiles: cached, without the GIL, and with NaN and infinity left meaningful."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import types
from numba.extending import overload_method, register_jitable
from numpy.typing import NDArray

from ecosemble.numerics.cache import attach_cache, warn_of_changed_numba

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Of the fastmath flags only fused multiply-add is on: the others let the compiler drop tests for NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays, and so needs no reference counting.

    Counting can cost more than the arithmetic in a small function that takes several arrays. Assigning an
    array to a slice allocates, so use a loop.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is always merged into its caller."""
    return _compile(function, _nrt=False, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels call. It compiles faster, having no wrapper for Python."""
    return register_jitable(**options_with(_nrt=False))(function)  # type: ignore[no-any-return]


def entry_kernel(function: Callable[..., Any]) -> Any:
    """A lean kernel that is called only through its address. See callbacks.py."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=False)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(nogil=True, **options_with(**{"no_cfunc_wrapper": True} | options))(function)
    if not numba.config.DISABLE_JIT:
        attach_cache(dispatcher, function)
    return dispatcher


def options_with(**undocumented: Any) -> dict[str, Any]:
    """Our options, and those of these that this numba still has. They only add speed."""
    try:
        from numba.core.cpu import CPUTargetOptions

        known = {name: value for name, value in undocumented.items() if hasattr(CPUTargetOptions, name)}
    except ImportError:
        known = {}
    if known != undocumented:
        warn_of_changed_numba()
    return _OPTIONS | known


def compile_methods(protocol: type) -> None:
    """Let kernels call this Protocol's methods on any NamedTuple. They are compiled as lean kernels.

    This is how a kernel stays generic and cached: a function passed as an argument defeats the cache, but
    a NamedTuple's class is part of the kernel's signature.
    """
    options = options_with(_nrt=False)
    for name, method in vars(protocol).items():
        if not name.startswith("_"):
            overload_method(types.BaseNamedTuple, name, strict=False, jit_options=options)(_finder(method))


def _finder(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def find(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, method.__name__, None)

    return find
