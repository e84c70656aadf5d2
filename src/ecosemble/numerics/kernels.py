"""How the project compiles: cached, without the GIL, and with NaN and infinity left meaningful."""

import inspect
from collections.abc import Callable
from functools import cached_property, update_wrapper, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import types
from numba.extending import overload_method
from numpy.typing import NDArray

from ecosemble.numerics.cache import attach_cache, warn_of_changed_numba
from ecosemble.numerics.linking import PartCompiler, WholeCompiler
from ecosemble.sources import source_hash

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Of the fastmath flags only fused multiply-add is on: the others let the compiler drop tests for NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


class _Kernel:
    """Python calls the whole kernel, and other kernels take it in as a part. Each compiles on first use."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        # Hashed now, so that an edit made while this process runs cannot label the old code.
        source_hash(Path(inspect.getfile(function)))

    @cached_property
    def whole(self) -> Any:
        return _dispatcher(self._function, WholeCompiler, **self._options)

    @cached_property
    def _part(self) -> Any:
        return _dispatcher(self._function, PartCompiler, no_cpython_wrapper=True, **self._options)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._part)

    def __call__(self, *arguments: Any) -> Any:
        return self.whole(*arguments)

    def __reduce__(self) -> str:
        """By name, as a function is."""
        return self._function.__qualname__


def kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays, and so needs no reference counting.

    Counting can cost more than the arithmetic in a small function that takes several arrays. Assigning an
    array to a slice allocates, so use a loop.
    """
    return cast(Function, _Kernel(function))


def inline_kernel(function: Function) -> Function:
    """A kernel that is always merged into its caller."""
    return cast(Function, _Kernel(function, forceinline=True))


def entry_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that is called only through its address. See callbacks.py."""
    return _dispatcher(function, WholeCompiler, no_cpython_wrapper=True, no_cfunc_wrapper=False)


def _dispatcher(function: Callable[..., Any], compiler: type, **options: Any) -> Any:
    known = options_with(**{"_nrt": False, "no_cfunc_wrapper": True} | options)
    dispatcher = numba.njit(nogil=True, pipeline_class=compiler, **known)(function)
    attach_cache(dispatcher, function, compiler.__name__)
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


# For what numba compiles on our behalf, as part of a kernel.
_PART_OPTIONS = options_with(_nrt=False, no_cfunc_wrapper=True) | {"pipeline_class": PartCompiler}
INLINE_OPTIONS = _PART_OPTIONS | options_with(forceinline=True)


def compile_methods(protocol: type) -> None:
    """Let kernels call this Protocol's methods on any NamedTuple. They are compiled as kernels.

    This is how a kernel stays generic and cached: a function passed as an argument defeats the cache, but
    a NamedTuple's class is part of the kernel's signature.
    """
    for name, method in vars(protocol).items():
        if not name.startswith("_"):
            overload_method(types.BaseNamedTuple, name, strict=False, jit_options=_PART_OPTIONS)(
                _finder(method)
            )


def _finder(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def find(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, method.__name__, None)

    return find
