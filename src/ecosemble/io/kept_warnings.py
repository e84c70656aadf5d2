"""Keeping the warnings that a reader logs, so that a result can list them."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ecosemble.progress import log


@contextmanager
def kept_warnings() -> Iterator[list[str]]:
    """Yield a list that gains each warning of this thread. They are still logged."""
    kept: list[str] = []
    thread = threading.get_ident()

    # A filter, because a handler would stop Python from printing warnings where logging is not set up.
    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING and record.thread == thread:
            kept.append(record.getMessage())
        return True

    log.addFilter(keep)
    try:
        yield kept
    finally:
        log.removeFilter(keep)
