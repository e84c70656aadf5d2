"""Checksums of cached files, such as CSV, that cannot hold their own. They go in a hidden folder beside."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ecosemble.io.atomic import PathLike, replacing
from ecosemble.io.damage import damaged

_caching = ContextVar("caching", default=False)


@contextmanager
def caching() -> Iterator[None]:
    """Record checksums only within this block: the pipeline rereads its tables, but users edit theirs."""
    token = _caching.set(True)
    try:
        yield
    finally:
        _caching.reset(token)


def record_checksum(path: PathLike) -> None:
    if _caching.get() or _record(path).exists():
        with replacing(_record(path)) as partial:
            partial.write_bytes(_checksum(path))


def check_recorded(path: PathLike) -> None:
    if _record(path).exists() and _record(path).read_bytes() != _checksum(path):
        raise damaged(path)


def _record(path: PathLike) -> Path:
    return Path(path).parent / ".checksums" / f"{Path(path).name}.sha256"


def _checksum(path: PathLike) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest().encode()
