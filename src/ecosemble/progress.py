"""Progress of long work: a bar on a terminal, and a line now and then in a log."""

import logging
import sys
from typing import Any

from tqdm import tqdm

log = logging.getLogger("ecosemble")


def progress_bar(description: str, total: float | None = None, unit: str = "it") -> Any:
    """A tqdm bar. It stays hidden for quick work, and while the library's log is not showing INFO."""
    on_terminal = sys.stderr.isatty()
    return tqdm(
        desc=description,
        total=total,
        unit=f" {unit}",
        disable=not log.isEnabledFor(logging.INFO),
        delay=1.0,
        mininterval=0.2 if on_terminal else 10.0,
        miniters=0,
        leave=False,
    )


def show_log(level: int = logging.INFO) -> None:
    """Send the library's messages, and its progress bars, to standard error."""
    log.handlers = [logging.StreamHandler(sys.stderr)]
    log.setLevel(level)
    log.propagate = False
