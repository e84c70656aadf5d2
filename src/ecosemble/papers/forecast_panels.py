"""Panels of forecast bands, from the table of `Forecast.table` with a `series` column added."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ecosemble.figures.series import Series, set_panel_title
from ecosemble.figures.style import literal

_DECADES_BELOW_MEDIAN = 3
# Once more members than this are lost, the rest no longer stand for the ensemble.
_MOST_LOST = 0.1


def draw_forecasts(panels: Sequence[Axes], table: pd.DataFrame, series: Sequence[Series]) -> None:
    """A panel per species: medians as thick lines, and the central 95% between thin dotted ones."""
    for axes, (species, rows) in zip(panels, table.groupby("species", sort=False), strict=True):
        for one in series:
            own = rows[rows["series"] == one.key]
            own = own[own["running"] >= (1 - _MOST_LOST) * own["running"].max()]
            axes.plot(own["time"], own["median"], color=one.colour, linestyle=one.dashes, linewidth=1.6)
            axes.plot(own["time"], own[["low", "high"]], color=one.colour, linestyle=":", linewidth=0.9)
            if len(own) < rows["time"].nunique():
                axes.plot(own["time"].iloc[-1], own["median"].iloc[-1], "x", color=one.colour, markersize=5)
        # The prior is so diffuse that it would flatten the rest.
        shown = rows[rows["series"] != "prior"]
        lowest = max(shown["low"].min(), shown["median"].min() * 10**-_DECADES_BELOW_MEDIAN)
        axes.set(
            yscale="log", ylim=(lowest / 3, shown["high"].max() * 3), xlim=rows["time"].agg(["min", "max"])
        )
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
        axes.yaxis.set_minor_locator(NullLocator())
        set_panel_title(axes, literal(str(species)))


def draw_survival(axes: Axes, table: pd.DataFrame, series: Sequence[Series]) -> None:
    for one in series:
        running = table[table["series"] == one.key].groupby("time")["running"].first()
        axes.plot(100 * running / running.max(), color=one.colour, linestyle=one.dashes)
    axes.set(xlim=table["time"].agg(["min", "max"]), ylim=(0, 105), ylabel="Per cent")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
    set_panel_title(axes, "Members that have not exploded")


def outcomes_note(outcomes: pd.DataFrame, series: Sequence[Series], ends_early: bool = True) -> str:
    """In words, how many members were integrated, and how many were lost.

    `ends_early` is for `draw_forecasts`.
    """
    rows = outcomes.set_index("series")
    parts = []
    for one in series:
        counts = rows.loc[one.key]
        lost = [f"{counts[fate]:,} {fate}" for fate in ("exploded", "failed") if counts[fate]]
        parts.append(
            f"{one.label.split(',')[0]} {counts['members']:,}" + (f" ({', '.join(lost)})" if lost else "")
        )
    lost_share = rows[["exploded", "failed"]].sum(axis=1) / rows["members"]
    ending = "Those lost leave the bands from then on." if lost_share.any() else "None exploded or failed."
    if ends_early and lost_share.max() > _MOST_LOST:
        ending += f" A band ends at a cross once {_MOST_LOST:.0%} are lost, since the rest would mislead."
    return f"Members integrated: {'; '.join(parts)}. {ending}"
