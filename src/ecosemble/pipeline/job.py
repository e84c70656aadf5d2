"""What every script of the workflow does around its work."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from threadpoolctl import threadpool_limits

from ecosemble.errors import EcosembleError
from ecosemble.progress import log, show_log


@contextmanager
def job(log_file: str) -> Iterator[None]:
    """Send output to the log, and warnings and errors to the terminal as well.

    BLAS is held to one thread, because the library's own threads are the one level of parallelism.
    """
    terminal = logging.StreamHandler(sys.stderr)
    terminal.setLevel(logging.WARNING)
    with (
        Path(log_file).open("w", buffering=1, encoding="utf-8") as file,
        redirect_stdout(file),
        redirect_stderr(file),
        threadpool_limits(1),
    ):
        show_log()
        log.addHandler(terminal)
        try:
            yield
        except EcosembleError as error:
            log.error(f"Error: {error}")
            sys.exit(1)
        except Exception:
            traceback.print_exc()
            raise
