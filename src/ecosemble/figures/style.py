"""The look of every figure, and how one is saved. Importing this module sets matplotlib's style."""

import math
import textwrap
from collections.abc import Iterable
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import LogFormatterSciNotation

from ecosemble.io.atomic import PathLike, replacing
from ecosemble.io.csv_tables import write_table
from ecosemble.notation import printed

# Okabe & Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW, BLACK, GREY = "#56B4E9", "#CC79A7", "#F0E442", "#000000", "#8C8C8C"
PALETTE = [BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE, BLACK, YELLOW]

SAMPLER_COLOURS = {"prior": GREY, "rejection": VERMILION, "smc": BLUE, "gibbs": GREEN}
SAMPLER_NAMES = {"prior": "Prior", "rejection": "Rejection", "smc": "SMC-EEM", "gibbs": "Gibbs"}

_NOTE_POINTS = 8

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": f"cycler(color={PALETTE})",
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 9,
        "axes.titley": 1.0,  # A fixed height spares a search for overlaps at every drawing.
        "figure.labelsize": 10,
        "figure.titlesize": 11,
        "font.size": 9,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "pdf.fonttype": 42,
        "savefig.dpi": 150,
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
    }
)


def literal(name: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return name.replace("$", r"\$")


def tick_label(value: float) -> str:
    """For a logarithmic axis: 0.01, 300 or 10⁻⁶."""
    return printed(f"{value:.3g}", range(-3, 4))


class _PlainLogFormatter(LogFormatterSciNotation):
    """Labels the same ticks without mathtext, which is slow to parse and adds several fonts to a PDF."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and tick_label(x)


def _use_plain_log_labels(figure: Figure) -> None:
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is LogFormatterSciNotation:
            axis.set_major_formatter(_PlainLogFormatter())
        if type(axis.get_minor_formatter()) is LogFormatterSciNotation:
            axis.set_minor_formatter(_PlainLogFormatter())


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches, which lays itself out."""
    return Figure(figsize=(width, height), layout="constrained")


def panel_grid(
    count: int, columns: int, panel_size: tuple[float, float] = (2.4, 1.9)
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, with room for a title, a legend and shared labels."""
    rows = math.ceil(count / columns)
    figure = new_figure(columns * panel_size[0] + 0.4, rows * panel_size[1] + 1.2)
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[index]) for index in range(count)]


def add_footer(
    figure: Figure, note: str = "", legend: Iterable[Artist] = (), legend_columns: int = 3
) -> None:
    """Put a legend and a note under the panels. The note declares synthetic or reconstructed inputs."""
    width, height = figure.get_size_inches()
    lines = [line for part in note.splitlines() for line in textwrap.wrap(literal(part), int(width * 15.5))]
    note_height = (len(lines) * _NOTE_POINTS * 1.3 + 6) / 72 if lines else 0.0
    handles = list(legend)
    legend_height = 0.2 * math.ceil(len(handles) / legend_columns) + 0.12 if handles else 0.0
    height += note_height + legend_height
    figure.set_size_inches(width, height)
    figure.text(0.1 / width, 0.06 / height, "\n".join(lines), size=_NOTE_POINTS, color="#333333", va="bottom")
    if handles:
        anchor = (0.5, note_height / height)
        figure.legend(
            handles=handles, loc="lower center", bbox_to_anchor=anchor, ncols=legend_columns, borderaxespad=0
        )
    bottom = (note_height + legend_height) / height
    if figure.get_supxlabel():
        # matplotlib makes room for a shared label inside the layout's area, but draws it at the page's edge.
        label = figure.supxlabel(figure.get_supxlabel(), y=bottom + 0.04 / height)
        label.set_in_layout(False)
        bottom += 0.25 / height
    figure.set_layout_engine(ConstrainedLayoutEngine(rect=(0, bottom, 1, 1 - bottom)))


def save_figure(figure: Figure, plotted: pd.DataFrame, png: PathLike) -> None:
    """Write the PNG, and beside it a PDF and the plotted numbers as CSV."""
    _use_plain_log_labels(figure)
    # Laid out once for both files. Left to itself, matplotlib would lay out and draw twice for each.
    if layout := figure.get_layout_engine():
        figure.set_dpi(matplotlib.rcParams["savefig.dpi"])
        layout.execute(figure)
        figure.set_layout_engine(None)
    with replacing(png) as partial:
        figure.savefig(partial, format="png")
    with replacing(Path(png).with_suffix(".pdf")) as partial:
        figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
    write_table(plotted, Path(png).with_suffix(".csv"))
