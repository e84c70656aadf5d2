"""Telling the user how long a slow search will take, and what would shorten it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from ecosemble.progress import Bar, log, watched_bars

FIRST_WORD, LATER_WORDS = 20.0, 120.0  # in seconds


class _Compiling(event.Listener):  # type: ignore[misc]
    """Compiling is no slow search, and no setting would shorten it."""

    def __init__(self) -> None:
        self.depth, self.ended = 0, -float("inf")

    def on_start(self, _: Any) -> None:
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth, self.ended = self.depth - 1, time.monotonic()


@contextmanager
def outlook(cure: str) -> Iterator[None]:
    """A thread of its own speaks, since one step can be long.

    It warns, so as to be seen in a notebook too.
    """
    bars: list[Bar] = []
    over, compiling = threading.Event(), _Compiling()

    def watch() -> None:
        wait = FIRST_WORD
        while not over.wait(wait):
            wait = FIRST_WORD
            if compiling.depth > 0 or time.monotonic() - compiling.ended < FIRST_WORD / 2:
                log.info("Compiling. That is done once, and takes a minute or two.")
            elif bars and bars[-1].wanted and bars[-1].done >= bars[-1].wanted:
                continue  # The models are found, and are being checked.
            elif words := _in_words(
                next((bar for bar in bars[::-1] if not bar.ended), None), compiling.ended
            ):
                log.warning(f"{words} {cure}")
                wait = LATER_WORDS

    watcher, token = threading.Thread(target=watch, daemon=True), watched_bars.set(bars)
    watcher.start()
    try:
        with event.install_listener("numba:compile", compiling):
            yield
    finally:
        over.set()
        watched_bars.reset(token)
        watcher.join()


def _in_words(bar: Bar | None, compiled: float) -> str:
    if bar is None or not (bar.wanted and bar.done):
        return "This search is slow, and has no estimate of its time yet."
    left = (time.monotonic() - max(bar.began, compiled)) * (bar.wanted - bar.done) / bar.done
    if left < FIRST_WORD / 2:
        return ""
    amount, unit = (
        (left / 3600, "hours") if left > 7200 else (left / 60, "minutes") if left > 120 else (left, "seconds")
    )
    so_far = f"{bar.done:,.0f} of {bar.wanted:,.0f}{bar.units}"
    return f"{bar.task} has {so_far}, and needs about {amount:,.0f} {unit} more."
