"""Progress of long work: a bar on a terminal, and a line now and then in a log."""

import logging
import sys
import time
from contextvars import ContextVar
from typing import Any

from tqdm import tqdm

log = logging.getLogger("ecosemble")


class Bar(tqdm):  # type: ignore[misc]
    """It counts even while it is hidden."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.task, self.units, self.wanted = options["desc"], options["unit"], options["total"]
        self.done, self.began, self.ended = 0.0, time.monotonic(), False

    def update(self, n: float = 1) -> None:
        self.done += n
        super().update(n)

    def close(self) -> None:
        self.ended = True
        super().close()


# Each new bar joins this list, if one is set.
watched_bars: ContextVar[list[Bar] | None] = ContextVar("watched bars", default=None)


def progress_bar(description: str, total: float | None = None, unit: str = "it") -> Any:
    """A tqdm bar. It stays hidden for quick work, and while the library's log is not showing INFO."""
    on_terminal = sys.stderr.isatty()
    bar = Bar(
        desc=description,
        total=total,
        unit=f" {unit}",
        disable=not log.isEnabledFor(logging.INFO),
        delay=1.0,
        mininterval=0.2 if on_terminal else 10.0,
        miniters=0,
        leave=False,
    )
    if (bars := watched_bars.get()) is not None:
        bars.append(bar)
    return bar


def show_log(level: int = logging.INFO) -> None:
    """Send the library's messages, and its progress bars, to standard error."""
    log.handlers = [logging.StreamHandler(sys.stderr)]
    log.setLevel(level)
    log.propagate = False
