"""Checksums of cached files that have no room for one, kept in a hidden folder beside them."""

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
    """What is written within this will be read again by the pipeline. A user's own tables get no record."""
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
