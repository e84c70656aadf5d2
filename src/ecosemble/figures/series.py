"""How one ensemble is drawn among others."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D


class Series(NamedTuple):
    key: str  # its value in the plotted table's `series` column
    label: str
    colour: str
    dashes: Any = "-"


def legend_lines(series: Iterable[Series]) -> list[Line2D]:
    return [Line2D([], [], color=one.colour, linestyle=one.dashes, label=one.label) for one in series]


def set_panel_title(axes: Axes, title: str, size: float = 9) -> None:
    # A fixed height spares matplotlib a search for overlaps, which is slow over a hundred panels.
    axes.set_title(title, size=size, y=1.0, pad=3)
