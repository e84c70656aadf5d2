"""Drawing one figure in a second process, since matplotlib uses only one core."""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def drawn_aside(draw: Callable[[], object], threads: int | None) -> Iterator[None]:
    """`draw` writes files, and has done so when the block ends.

    Only a fork starts quickly enough to gain, and it is safe only on Linux. Elsewhere, or if the other
    process fails, this one draws, and so raises any error in the usual way.
    """
    other = None
    if threads != 1 and sys.platform == "linux" and not multiprocessing.current_process().daemon:
        other = multiprocessing.get_context("fork").Process(target=_quietly, args=(draw,))
        try:
            # Python warns of any other thread. Ours only watch progress bars, which the drawing does not use.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                other.start()
        except OSError:
            other = None
    try:
        yield
    finally:
        if other:
            other.join()
    if other is None or other.exitcode:
        draw()


def _quietly(draw: Callable[[], object]) -> None:
    try:
        draw()
    except BaseException:
        os._exit(1)
