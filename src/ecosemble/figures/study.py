"""What an action does to each species over time, in one model or several."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator

from ecosemble.figures.series import Series, legend_lines, set_panel_title
from ecosemble.figures.style import BLACK, GREY, PALETTE, add_footer, literal, panel_grid

MOST_PANELS = 16

_DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2))]
_WIDEST = 1e3  # the axes end at this factor either way
_NARROWEST = 1.05


def action_figure(
    bands: pd.DataFrame, roles: dict[str, str], goals: list[str], title: str, time_unit: str, note: str
) -> Figure:
    """`bands` holds one action's rows of the forecasts table, with populations relative to no action."""
    models = [
        Series(name, literal(name), colour, dashes)
        for name, colour, dashes in zip(bands["candidate"].unique(), PALETTE, _DASHES, strict=False)
    ]
    species = _most_changed(bands, [name for name, role in roles.items() if role != "eradicated"], goals)
    figure, panels = panel_grid(max(len(species), 1), 4, (2.2, 1.65))
    for axes, name in zip(panels, species, strict=False):
        _draw_panel(axes, bands[bands["species"] == name], models)
        heading = f"{name} ({roles[name]})" if roles[name] else name
        set_panel_title(axes, literal(textwrap.fill(heading, 26, max_lines=2, placeholder="…")))
    figure.suptitle(literal(textwrap.fill(title, 90)))
    figure.supxlabel(literal(f"Time since the action ({time_unit})"))
    figure.supylabel("Population relative to no action", x=0.012)
    remarks = [note]
    if "introduced" in roles.values():
        remarks.append("An introduced species is shown as a multiple of the number released.")
    if len(species) < sum(role != "eradicated" for role in roles.values()):
        remarks.append(f"These are the {len(species)} species that {'matter or ' * bool(goals)}change most.")
    shades = [
        Patch(color=GREY, alpha=alpha, label=label)
        for alpha, label in ((0.45, "central 50%"), (0.15, "central 95%"))
    ]
    medians = [one._replace(label=f"{one.label}, median") for one in models]
    add_footer(figure, " ".join(remarks).strip(), [*legend_lines(medians), *shades], 3)
    _lay_out(figure, panels)
    return figure


def _lay_out(figure: Figure, panels: list[Axes]) -> None:
    """By fixed margins, in inches. The labels have known sizes, and measuring them would double the time."""
    (width, height), grid = figure.get_size_inches(), panels[0].get_gridspec()
    footer = figure.get_layout_engine().get()["rect"][1]  # type: ignore[union-attr]
    figure.set_layout_engine(None)
    rows, columns = grid.get_geometry()  # type: ignore[union-attr]
    heading = 0.3 + 0.2 * (1 + figure.get_suptitle().count("\n"))
    left, right, bottom, top = (
        0.85 / width,
        1 - 0.2 / width,
        footer + 0.3 / height,
        1 - (heading + 0.2) / height,
    )
    across, down = 0.55 / width, 0.62 / height
    size = (right - left - (columns - 1) * across) / columns, (top - bottom - (rows - 1) * down) / rows
    for number, axes in enumerate(panels):
        row, column = divmod(number, columns)
        corner = left + column * (size[0] + across), top - size[1] - row * (size[1] + down)
        axes.set_position((*corner, *size))


def _most_changed(bands: pd.DataFrame, species: list[str], goals: list[str]) -> list[str]:
    reach = np.log(bands[["quartile_1", "quartile_3"]].clip(1 / _WIDEST, _WIDEST)).abs().max(axis=1)
    reach[bands["species"].isin(goals)] = np.inf
    chosen = reach.groupby(bands["species"]).max()[species].nlargest(MOST_PANELS).index
    # Where some must be left out, flat lines are not worth their room.
    moved = bands.loc[(bands["low"] != 1) | (bands["high"] != 1), "species"].unique()
    shown = [name for name in species if name in chosen]
    if len(species) <= MOST_PANELS:
        return shown
    return [name for name in shown if name in moved or name in goals] or shown


def _draw_panel(axes: Axes, rows: pd.DataFrame, models: list[Series]) -> None:
    axes.axhline(1, color=BLACK, linewidth=0.5)
    for one in models:
        own = rows[rows["candidate"] == one.key]
        time, values = own["time"].to_numpy(), own[["low", "quartile_1", "median", "quartile_3", "high"]]
        low, first, median, third, high = values.to_numpy().clip(_WIDEST**-2, _WIDEST**2).T
        for edges, alpha in (((low, high), 0.13), ((first, third), 0.3)):
            axes.fill_between(time, *edges, color=one.colour, alpha=alpha / len(models) ** 0.5, linewidth=0)
        axes.plot(time, median, color=one.colour, linestyle=one.dashes)
    lowest = np.clip(np.nanmin([rows["low"].min(), 1]) / 1.02, 1 / _WIDEST, 1 / _NARROWEST)
    highest = np.clip(np.nanmax([rows["high"].max(), 1]) * 1.02, _NARROWEST, _WIDEST)
    axes.set(yscale="log", ylim=(lowest, highest), xlim=(0, rows["time"].max()))
    ticks = _ticks(lowest, highest)
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def _ticks(lowest: float, highest: float) -> list[float]:
    """Round factors on a logarithmic axis, with 1 among them, and far enough apart to be read."""
    decades = 10.0 ** np.arange(-3, 4)
    roundest_first = [
        1,
        *decades,
        0.5,
        2,
        *(5 * decades),
        *(2 * decades),
        0.8,
        1.5,
        1.2,
        0.9,
        1.1,
        0.96,
        1.04,
    ]
    gap, ticks = np.log(highest / lowest) / 4.5, list[float]()
    for tick in roundest_first:
        if lowest <= tick <= highest and all(abs(np.log(tick / other)) > gap for other in ticks):
            ticks.append(tick)
    return sorted(ticks)
