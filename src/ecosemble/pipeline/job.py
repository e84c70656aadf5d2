"""The logging, error handling and checkpoints that every script of the workflow shares."""

import gc
import io
import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from ecosemble.errors import EcosembleError
from ecosemble.io.checkpoints import checkpoints
from ecosemble.io.checksums import caching
from ecosemble.progress import log, show_log

# Kept out of results/, which people share: checkpoints are pickles, and loading a stranger's is unsafe.
CHECKPOINTS = Path(".snakemake", "ecosemble", "checkpoints")


class Request(Protocol):
    """What the workflow hands to a script."""

    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any


class _Log(io.FileIO):
    """A log file that drops lines when the disk is full, so that logging cannot stop the job."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


@contextmanager
def job(log_file: str) -> Iterator[None]:
    """Send output to the log, and warnings and errors to the terminal as well.

    BLAS is held to one thread, because the library's own threads are the one level of parallelism.
    """
    # Imported modules are never freed, and scanning them for garbage costs 5% of numba's compile time.
    gc.freeze()
    gc.set_threshold(20_000)
    terminal = logging.StreamHandler(sys.stderr)
    terminal.setLevel(logging.WARNING)
    with (
        io.TextIOWrapper(_Log(log_file, "w"), encoding="utf-8", write_through=True) as file,
        redirect_stdout(file),
        redirect_stderr(file),
        threadpool_limits(1),
        caching(),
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


@contextmanager
def resumable_job(request: Request) -> Iterator[None]:
    """A `job` whose loops save checkpoints, from which it resumes if it is killed and run again.

    The checkpoints are keyed on the contents of the inputs and on the params, which must hold the code's hash
    and the seed. They are not outputs of the rule, so Snakemake keeps them when the job fails.
    """
    log_file = Path(request.log[0])
    settings = {
        "params": [list(request.params), list(request.params.keys())],
        "wildcards": list(request.wildcards),
        "outputs": list(request.output),
    }
    folder = CHECKPOINTS / ".".join(log_file.with_suffix("").relative_to(log_file.anchor).parts)
    with job(str(log_file)), checkpoints(folder, request.input, settings):
        yield
