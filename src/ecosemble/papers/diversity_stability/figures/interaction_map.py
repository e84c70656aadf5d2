"""Where diversity helps stability and where it harms it, over the mean and the spread of the interactions."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, add_footer, new_figure
from ecosemble.papers.claims import ERRORS_ALLOWED
from ecosemble.papers.diversity_stability.communities import SETTINGS
from ecosemble.papers.diversity_stability.counts import difference

_RATES = {"uniform": "The report's rates", "hatton": "Hatton's rates"}
_RING = {"marker": "o", "ms": 12, "mfc": "none", "mec": "#E69F00", "mew": 2, "ls": ""}


def interaction_map_figure(counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """A row per setting: the share that settle at each size, then the largest size minus the smallest."""
    sizes = sorted(counts["size"].unique())
    figure = new_figure(3.3 * (len(sizes) + 1) + 0.6, 7.0)
    grid = figure.subplots(len(_RATES), len(sizes) + 1, sharex=True, sharey=True)
    plotted = []
    for axes, (setting, name) in zip(grid, _RATES.items(), strict=True):
        rows = counts[counts["setting"] == setting].set_index(["size", "spread", "mean"])
        cells = pd.DataFrame({f"share_{size}": (rows["settles"] / rows["draws"])[size] for size in sizes})
        large, small = rows.loc[sizes[-1]], rows.loc[sizes[0]]
        cells["gain"], cells["error"] = difference(
            large["settles"], large["draws"], small["settles"], small["draws"]
        )
        for axis, size in zip(axes, sizes, strict=False):
            share = _draw(axis, cells[f"share_{size}"], setting, "Greys", 0)
            axis.set_title(f"{name}, {size} species")
        gain = _draw(axes[-1], cells["gain"], setting, "RdBu", -1)
        axes[-1].set_title(f"{name}, {sizes[-1]} minus {sizes[0]} species")
        _mark_clear_changes(axes[-1], cells)
        plotted.append(cells.reset_index().assign(setting=setting))
    figure.colorbar(
        share, ax=grid[:, :-1], label="Share of draws that settle", location="top", shrink=0.45, aspect=25
    )
    ends = "← diversity harms      diversity helps →"
    figure.colorbar(gain, ax=grid[:, -1], label=ends, location="top", ticks=[-1, -0.5, 0, 0.5, 1])
    for axis in grid[-1]:
        axis.set_xlabel("Mean interaction (negative for competition)")
    for axis in grid[:, 0]:
        axis.set_ylabel("Standard deviation of the interactions")
    legend = [
        Line2D([], [], label="The setting of the other figures", **_RING),  # type: ignore[arg-type]
        Line2D([], [], color=BLACK, marker="+", ls="", label=f"Helps, by over {ERRORS_ALLOWED} errors"),
        Line2D([], [], color=BLACK, marker="_", ls="", label=f"Harms, by over {ERRORS_ALLOWED} errors"),
    ]
    note = (
        f"Synthetic random communities with sublinear growth, {counts['draws'].max():,} draws per cell. "
        "The report's rates: r ~ U(0, 1), z ~ U(1, 3), k = 2/3, uniform interactions.\n"
        "Hatton's: r = 1, z = 0, k = 3/4, normal interactions."
    )
    add_footer(figure, note, legend)
    return figure, pd.concat(plotted)


def _draw(axis: Axes, values: pd.Series, setting: str, colours: str, least: float) -> Collection:
    table = values.unstack()
    means = [f"{mean:g}".replace("-", "−") for mean in table.columns]
    ticks = {"xticklabels": means, "yticklabels": [f"{spread:g}" for spread in table.index]}
    sns.heatmap(table, vmin=least, vmax=1, cmap=colours, cbar=False, ax=axis, **ticks)
    axis.set(xlabel="", ylabel="", ylim=(0, len(table)))
    axis.tick_params("x", rotation=90)
    axis.tick_params("y", rotation=0)
    axis.spines[:].set_visible(True)
    own = SETTINGS[setting]
    at_own = np.outer(np.isclose(table.index, own.spread, 0.02), np.isclose(table.columns, own.mean))
    row, column = np.nonzero(at_own)
    axis.plot(column + 0.5, row + 0.5, **_RING)  # type: ignore[arg-type]
    return axis.collections[0]


def _mark_clear_changes(axis: Axes, cells: pd.DataFrame) -> None:
    gains = cells["gain"].unstack().to_numpy()
    clear = abs(gains) > ERRORS_ALLOWED * cells["error"].unstack().to_numpy()
    for row, column in np.argwhere(clear):
        gain = gains[row, column]
        colour = "white" if abs(gain) > 0.6 else BLACK
        axis.plot(column + 0.5, row + 0.5, "+" if gain > 0 else "_", color=colour)
