"""Panels of marginal densities, from the table that `densities.density_table` makes."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ecosemble.figures.series import Series, set_panel_title
from ecosemble.figures.style import GREY, literal, panel_grid, tick_label


def parameter_title(name: str) -> str:
    return literal(name.replace(" ← ", "\n← ") if len(name) > 22 else name)


def eigenparameter_title(panel: str) -> str:
    """From '2: r[A] · r[B]^-0.6'.

    Every parameter has some exponent, so the title names only the leading ones.
    """
    number, _, formula = panel.partition(": ")
    lines = [f"{number}:"]
    for factor in formula.removesuffix(" · …").split(" · "):
        name, _, power = factor.partition("^")
        name = f"|{name}|" if name.startswith("α") else name
        if len(lines[-1]) + len(name) > 58:
            lines.append("")
        lines[-1] += f" {literal(name)}" + (f"$^{{{power}}}$" if power else "") + " ×"
    return "\n".join(lines) + " others"


def draw_densities(
    panels: Sequence[Axes],
    table: pd.DataFrame,
    series: Sequence[Series],
    logarithmic: bool,
    title: Callable[[str], str] = parameter_title,
) -> None:
    """With `logarithmic`, the values are base-10 logarithms, and the ticks show the numbers themselves."""
    for axes, (name, rows) in zip(panels, table.groupby("panel", sort=False), strict=True):
        _draw_curves(axes, rows, series)
        set_panel_title(axes, title(str(name)), 8)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        if logarithmic:
            powers = _round_powers(*axes.get_xlim())
            axes.set_xticks(powers, [tick_label(10.0**power) for power in powers])
        else:
            axes.set_xticks(
                axes.get_xlim(), [f"{round(end, 6) + 0:g}".replace("-", "−") for end in axes.get_xlim()]
            )


def _round_powers(low: float, high: float) -> list[float]:
    """The logarithms of a few round numbers in this range: powers of ten, if it holds two of them."""
    if math.floor(high) > math.ceil(low):
        powers = list(MaxNLocator(4, integer=True).tick_values(low, high))
    elif high - low > 0.75:
        powers = [math.floor(low) + shift + math.log10(step) for shift in range(3) for step in (1, 2, 5)]
    else:
        powers = [math.log10(tick) for tick in MaxNLocator(3).tick_values(10**low, 10**high) if tick > 0]
    inside = [float(power) for power in powers if low <= power <= high]
    return inside if len(inside) <= 5 else inside[::2]


def _draw_curves(axes: Axes, rows: pd.DataFrame, series: Sequence[Series]) -> None:
    centres = np.unique(rows["value"])
    half_bin = (centres[1] - centres[0]) / 2
    low, high = centres[0] - half_bin, centres[-1] + half_bin
    for one in series:
        own = rows[rows["series"] == one.key]
        if len(own):
            shaded = {"color": GREY, "alpha": 0.25, "edgecolor": GREY, "linewidth": 0.6}
            outlined = {"color": one.colour, "fill": False, "linestyle": one.dashes, "linewidth": 1.1}
            sns.histplot(
                x=own["value"].to_numpy(),
                weights=own["density"].to_numpy(),
                bins=len(centres),
                binrange=(low, high),
                element="poly",
                ax=axes,
                **(shaded if one.key == "prior" else outlined),
            )
    axes.set(xlim=(low, high), ylim=(0, 1.2 * rows["density"].max()), ylabel="")


def parameter_figure(table: pd.DataFrame, series: Sequence[Series], title: str) -> Figure:
    """A small panel per parameter, over the range of its prior."""
    count = table["panel"].nunique()
    figure, panels = panel_grid(count, math.ceil(math.sqrt(count)), (1.85, 1.45))
    draw_densities(panels, table, series, logarithmic=False)
    figure.suptitle(title)
    figure.supxlabel("Parameter value")
    figure.supylabel("Density")
    return figure
