"""A disposable cache of compiled kernels, in place of numba's own.

numba's cache misses an edit to an imported function, breaks on a truncated file, and races on its index
when jobs start together. Here each entry is one checksummed file, named by all that its machine code
depends on. A damaged entry is compiled again, and a folder that cannot be written is done without. A job that
needs what another is compiling waits for it.

This leans on numba's private interfaces. Where they have changed, it warns and compiles afresh.
"""

import hashlib
import inspect
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba import types
from numba.core.compiler_lock import global_compiler_lock

from ecosemble.errors import InputError
from ecosemble.io.atomic import replacing
from ecosemble.progress import log
from ecosemble.sources import PACKAGE, source_hash

_DIGEST_BYTES = 32
_LONGEST_WAIT, _POLL_SECONDS = 60.0, 0.05


def cache_folder() -> Path:
    return Path(os.environ.get("ECOSEMBLE_CACHE") or platformdirs.user_cache_dir("ecosemble"))


@cache
def warn_of_changed_numba() -> None:
    log.warning(
        f"numba {numba.__version__} has changed the interfaces that ecosemble's kernels use, so they are "
        "compiled plainly in every run, which is slower. Install the numba that ecosemble asks for."
    )


def attach_cache(dispatcher: Any, function: Callable[..., Any], form: str) -> None:
    """`form` tells apart the ways in which one function is compiled."""
    if all(hasattr(getattr(dispatcher, "_cache", None), name) for name in ("load_overload", "save_overload")):
        dispatcher._cache = kept = KernelCache(function, form, dispatcher._cache)
        dispatcher.compile = partial(kept.compile_in_turn, dispatcher.compile, dispatcher.targetctx)
    else:
        warn_of_changed_numba()


class KernelCache:
    def __init__(self, function: Callable[..., Any], form: str, no_cache: Any) -> None:
        self._function, self._form, self._no_cache = function, form, no_cache
        # Hashed now, so that an edit made while this process runs cannot label the old code.
        source_hash(Path(inspect.getfile(function)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._no_cache, name)

    def compile_in_turn(self, compile_plainly: Callable[[Any], Any], target_context: Any, sig: Any) -> Any:
        # numba's own lock comes first, or two threads could each hold one and wait for the other.
        with (
            global_compiler_lock,
            _turn_to_write(_or_nothing(lambda: self._entry(sig, target_context.codegen()), ())),
        ):
            return compile_plainly(sig)

    def load_overload(self, *arguments: Any) -> Any:
        return _or_nothing(self._load, arguments)

    def save_overload(self, *arguments: Any) -> None:
        _or_nothing(self._save, arguments)

    def _load(self, sig: Any, target_context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        entry = self._entry(sig, target_context.codegen())
        with suppress(OSError):
            stored = entry.read_bytes() if entry else b""
            digest, payload = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(payload).digest() == digest:
                # Finished code needs only the runtime. numba would load its whole compiler, and SciPy.
                rtsys.initialize(target_context)
                return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def _save(self, sig: Any, cres: Any) -> None:
        from numba.core.serialize import dumps

        entry = self._entry(sig, cres.codegen)
        if entry is None or cres.library.has_dynamic_globals:
            return
        payload = dumps(cres._reduce())
        with suppress(InputError, OSError), replacing(entry) as unfinished:
            unfinished.write_bytes(hashlib.sha256(payload).digest() + payload)

    def _entry(self, sig: Any, codegen: Any) -> Path | None:
        """Where this specialisation is kept, or None if it includes code from outside the library."""
        arguments = getattr(sig, "args", sig)
        owners: list[Any] = [self._function, *_named_tuples(arguments)]
        files = [Path(getattr(sys.modules.get(owner.__module__), "__file__", None) or "") for owner in owners]
        if not all(file.resolve().is_relative_to(PACKAGE) for file in files):
            return None
        key = (
            [(owner.__module__, owner.__qualname__) for owner in owners],
            [source_hash(file) for file in files],
            [self._form, *map(str, arguments)],
            codegen.magic_tuple(),
            (numba.__version__, sys.version, numba.config.BOUNDSCHECK),
        )
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cache_folder() / f"{self._function.__name__}-{name}"


@contextmanager
def _turn_to_write(entry: Path | None) -> Iterator[None]:
    """Where files cannot be locked, or the other job has stalled, both compile."""
    if entry is None or os.access(entry, os.F_OK):
        yield
        return
    lock = entry.with_suffix(".lock")
    with ExitStack() as held:
        with suppress(ImportError, OSError):
            import fcntl

            entry.parent.mkdir(parents=True, exist_ok=True)
            file = held.enter_context(lock.open("w"))
            for _ in range(round(_LONGEST_WAIT / _POLL_SECONDS)):
                with suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(_POLL_SECONDS)
        yield
        with suppress(OSError):
            lock.unlink()


def _or_nothing(step: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return step(*arguments)
    except (AttributeError, ImportError, TypeError, ValueError):
        warn_of_changed_numba()
        return None


def _named_tuples(arguments: Iterable[Any]) -> Iterator[type]:
    """The classes among these numba types: their methods are compiled into the kernel."""
    for argument in arguments:
        argument = getattr(argument, "packed", argument)  # The data of a callback.
        if isinstance(argument, types.BaseNamedTuple):
            yield argument.instance_class
        if isinstance(argument, types.BaseTuple):
            yield from _named_tuples(argument.types)
