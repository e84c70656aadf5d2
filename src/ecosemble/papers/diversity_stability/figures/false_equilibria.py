"""Roots that the dynamics do not reach (Cicchini 2025, Figure 6)."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, GREY, PALETTE, add_footer, panel_grid

_STARTS = {"initial": "from the sweep's start", "near_root": "from 1% above the root"}


def false_equilibria_figure(trajectories: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, axes = panel_grid(4, 2, (4.0, 2.5))
    panels = [(root, start) for root in ("unstable", "stable") for start in _STARTS]
    notes = {}
    for axis, letter, (root, start) in zip(axes, "abcd", panels, strict=True):
        rows = trajectories[(trajectories["root"] == root) & (trajectories["start"] == start)]
        axis.set(
            title=f"({letter}) {root.capitalize()} root, {_STARTS[start]}", xlabel="Time", ylabel="Abundance"
        )
        if rows.empty:
            axis.text(0.5, 0.5, "No such draw in this sweep", ha="center", transform=axis.transAxes)
            continue
        _draw_species(axis, rows)
        first = rows.iloc[0]
        notes[root] = (
            f"The {root} root: {first['size']} species (draw {first['draw']}), with a residual of "
            f"{first['residual']:.0e} and a leading eigenvalue, Re λ, of {first['leading_eigenvalue']:+.2g}."
        )
    legend = [
        Line2D([], [], color=BLACK, label="A species (the most abundant are in colour)"),
        Line2D([], [], color=BLACK, ls=":", label="Its abundance at the root"),
    ]
    note = "Synthetic communities: the smallest in the sweep that have such a root and yet explode."
    add_footer(figure, " ".join([note, *notes.values()]), legend, 2)
    return figure, trajectories


def _draw_species(axis: Axes, rows: pd.DataFrame) -> None:
    by_species = sorted(
        (one for _, one in rows.groupby("species")), key=lambda one: -one["equilibrium"].iloc[0]
    )
    for rank, one in enumerate(by_species):
        colour = PALETTE[rank] if rank < 6 else GREY
        axis.plot(one["time"], one["abundance"], color=colour, zorder=-rank)
        axis.axhline(one["equilibrium"].iloc[0], color=colour, ls=":", lw=0.9, zorder=-rank)
    axis.set_yscale("log")
