"""A series beside what a model predicts of it."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ecosemble.figures.series import set_panel_title
from ecosemble.figures.style import BLACK, BLUE, GREY, VERMILION, add_footer, literal, panel_grid

MOST_PANELS = 18
FITTED, HELD_OUT, FORECAST = "fitted", "held out", "forecast"

_BANDS = {
    FITTED: (BLUE, "predicted from the values before it: median and 90%"),
    HELD_OUT: (VERMILION, "forecast from the last fitted value: median and 90%"),
    FORECAST: (VERMILION, "forecast of the abundance with no action: median and 95%"),
}
_ROOM = 5.0  # the axes reach this factor beyond the values, if the bands do


def series_figure(
    rows: pd.DataFrame,
    units: Mapping[str, str],
    floors: Mapping[str, float],
    events: Mapping[str, Sequence[float]],
    title: str,
    time_label: str,
    note: str,
) -> Figure:
    """`rows` has `site`, `species`, `part`, `time`, `value`, `low`, `median` and `high`.

    Events are by site.
    """
    panels = list(rows.groupby(["site", "species"], sort=False))
    count, one_site = len(panels), rows["site"].nunique() == 1
    columns = 1 if one_site and count <= 3 else 2 if count <= 4 or rows["species"].nunique() == 2 else 3
    figure, grid = panel_grid(count, columns, (9.0 / columns, 2.1 if count <= 6 else 1.6))
    margin = 0.02 * (rows["time"].max() - rows["time"].min())
    for axes, ((site, species), own) in zip(grid, panels, strict=True):
        _draw_panel(axes, own, floors[str(species)])
        axes.set_xlim(rows["time"].min() - margin, rows["time"].max() + margin)
        for time in events.get(str(site), ()):
            axes.axvline(time, color=GREY, linewidth=0.8, linestyle=":")
        name = f"{species} ({units[str(species)]})" if units[str(species)] else str(species)
        heading = name if one_site else f"{name}, site {site}"
        set_panel_title(axes, literal(textwrap.shorten(heading, 130 // columns, placeholder="…")))
    figure.suptitle(literal(textwrap.fill(title, 90)))
    figure.supxlabel(literal(time_label))
    figure.supylabel("Abundance")
    add_footer(
        figure, note, _legend(rows, floors, any(events.get(site) for site in rows["site"].unique())), 2
    )
    return figure


def _draw_panel(axes: Axes, rows: pd.DataFrame, floor: float) -> None:
    # A panel of a forecast alone takes its scale from that.
    values = (rows["value"] if rows["value"].notna().any() else rows["median"]).clip(lower=max(floor, 1e-300))
    middle = rows["median"][rows["median"] > 0].clip(values.min() / _ROOM, values.max() * _ROOM)
    least, most = np.nanmin([values.min(), middle.min()]), np.nanmax([values.max(), middle.max()])
    bottom = max(np.fmin(rows["low"].min(), least), least / _ROOM, floor) / 1.25
    top = min(np.fmax(rows["high"].max(), most), most * _ROOM) * 1.25
    for part, own in rows.groupby("part", sort=False):
        colour, band = (
            _BANDS[str(part)][0],
            own.dropna(subset="median").groupby("time")[["low", "median", "high"]].first(),
        )
        low, median, high = band.to_numpy().clip(max(floor, bottom / 10), top * 10).T
        axes.fill_between(band.index, low, high, color=colour, alpha=0.22, linewidth=0)
        axes.plot(band.index, median, color=colour)
        style = {
            "color": BLACK,
            "markerfacecolor": BLACK if part == FITTED else "white",
            "markeredgewidth": 0.7,
        }
        for below, marker in ((False, "o"), (True, "v")):
            shown = own[(own["value"] < floor) == below]
            size = 3.5 if len(rows) < 150 else 2.0
            axes.plot(shown["time"], shown["value"].clip(lower=floor), marker, markersize=size, **style)  # type: ignore[arg-type]
    axes.set(yscale="log", ylim=(bottom, max(top, 2 * bottom)))
    decades = np.log10(top / bottom)
    steps = (1.0, 2.0, 5.0) if decades < 1.6 else (1.0, 3.0) if decades < 2.4 else (1.0,)
    axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=7) if decades > 0.6 else MaxNLocator(4))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)


def _legend(rows: pd.DataFrame, floors: Mapping[str, float], has_events: bool) -> list[Artist]:
    def marker(shape: str, fill: str, label: str) -> Line2D:
        return Line2D(
            [], [], marker=shape, markersize=4, color=BLACK, markerfacecolor=fill, linestyle="", label=label
        )

    parts = list(rows["part"].unique())
    handles: list[Artist] = [Patch(color=_BANDS[part][0], alpha=0.4, label=_BANDS[part][1]) for part in parts]
    handles.append(marker("o", BLACK, "a value that was fitted"))
    handles += [marker("o", "white", "a value that was held out")] * (HELD_OUT in parts)
    if (rows["value"] < rows["species"].map(floors)).any():
        handles.append(marker("v", BLACK, "none found, or below detection"))
    return handles + [Line2D([], [], color=GREY, linestyle=":", label="an event")] * has_events
