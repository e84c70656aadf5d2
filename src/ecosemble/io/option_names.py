"""Naming an option in a message as its user wrote it: `--max-steps` in a shell, `max_steps` in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_AS_FLAGS = ContextVar("as_flags", default=False)


@contextmanager
def named_as_flags() -> Iterator[None]:
    """A command calls the library within this block."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def option(keyword: str, value: str = "", *, flag: str = "") -> str:
    """Give `flag` only if it is not the keyword with hyphens."""
    if _AS_FLAGS.get():
        return f"{flag or '--' + keyword.replace('_', '-')} {value}".strip()
    return f"`{keyword}='{value}'`" if value else f"`{keyword}`"
