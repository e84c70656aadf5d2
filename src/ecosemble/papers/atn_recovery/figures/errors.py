"""The errors of each method: Figures 1 and 2, the comparison of offspring, and coverage."""

import string

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecosemble.figures.style import BLACK, GREY, add_footer, new_figure, panel_grid
from ecosemble.papers.atn_recovery.figures.methods import COLOURS, NAMES, SYNTHETIC, Drawn, data_set_label

_LABELS = {
    "b0_absolute": "Mean absolute error of B0",
    "b0_relative": "Mean relative error of B0",
    "training_absolute": "Mean absolute error of biomass, training",
    "test_absolute": "Mean absolute error of biomass, test",
    "test_relative": "Mean relative error of biomass, test",
    "seconds": "Time of the fit (s)",
}


def errors_figure(table: pd.DataFrame, measures: list[str], scale: str = "linear") -> Drawn:
    """A row of panels for each method, a column for each measure, and a bar for each data set."""
    figure = new_figure(8.0, 8.0)
    grid = figure.subplots(len(NAMES), len(measures), sharex=True, sharey="col")
    error = "Error (log scale)" if scale == "log" else "Error"
    webs, noises = list(table.web.unique()), sorted(table.noise.unique())
    shades, width = dict(zip(noises, np.linspace(1, 0.45, len(noises)), strict=True)), 0.7 / len(noises)
    for letter, ((row, column), axes) in zip(string.ascii_lowercase, np.ndenumerate(grid), strict=False):
        method, measure = list(NAMES)[row], measures[column]
        for fit in table[table.method == method].itertuples():
            place = webs.index(fit.web) + width * (noises.index(fit.noise) - (len(noises) - 1) / 2)
            axes.bar(
                place, getattr(fit, measure), 0.92 * width, color=COLOURS[method], alpha=shades[fit.noise]
            )
        axes.set(yscale=scale, ylabel=error, xticks=range(len(webs)), xticklabels=webs, axisbelow=True)
        heading = f"{_LABELS[measure]}\n" if row == 0 else ""
        axes.set_title(f"{heading}({letter}) {NAMES[method]}", loc="left")
        for web in set(webs) - set(table.web[table.method == method]):
            axes.text(
                webs.index(web), 0.05, "not run", transform=axes.get_xaxis_transform(), ha="center", size=8
            )
        axes.set_xlim(-0.5, len(webs) - 0.5)
        axes.grid(axis="y", color="#E5E5E5")
    if scale == "log":
        for axes, measure in zip(grid[0], measures, strict=True):
            axes.set_ylim(table[measure].min() / 3, table[measure].max() * 1.3)
    figure.supxlabel("Trophic network")
    legend = [
        Patch(color=BLACK, alpha=0.7 * shade, lw=0, label=f"Noise CV {noise:g}")
        for noise, shade in shades.items()
    ]
    add_footer(figure, SYNTHETIC, legend)
    return figure, table[["web", "noise", "method", *measures]]


def offspring_figure(table: pd.DataFrame) -> Drawn:
    measures = ["b0_relative", "test_relative", "seconds"]
    figure, panels = panel_grid(len(measures), len(measures), (2.8, 2.0))
    markers = dict(zip(table.data_set.unique(), "os^vDPX*" * len(table), strict=False))
    sizes = sorted(table.offspring.unique())
    for axes, measure in zip(panels, measures, strict=True):
        for (name, method), fits in table.groupby(["data_set", "method"]):
            places = [sizes.index(size) for size in fits.offspring]
            axes.plot(places, fits[measure], marker=markers[name], color=COLOURS[method])
        axes.set(xlabel="Offspring", ylabel=_LABELS[measure], xticks=range(len(sizes)), xticklabels=sizes)
        axes.set_ylim(0, 1.1 * table[measure].max())
    legend = [Line2D([], [], color=COLOURS[method], label=NAMES[method]) for method in ("vi", "ols")]
    legend += [
        Line2D([], [], color=GREY, marker=m, ls="", label=data_set_label(n)) for n, m in markers.items()
    ]
    add_footer(figure, SYNTHETIC, legend, 4)
    return figure, table[["data_set", "method", "offspring", *measures]]


def coverage_figure(table: pd.DataFrame) -> Drawn:
    figure = new_figure(8.4, 2.6)
    held, wide = figure.subplots(1, 2, sharey=True)
    names = table.method.map(NAMES | {"initial": "Prior range", "ols": "OLS (last generation)"})
    colours = table.method.map(COLOURS)
    held.barh(names, table.coverage, xerr=table.error, color=colours)
    held.axvline(0.9, color=BLACK, linestyle="--")
    held.set(xlim=(0, 1), xlabel="Share of 90% intervals that hold the true B0")
    wide.barh(names, table.width, color=colours)
    wide.set(xlabel="Mean width of the intervals")
    held.invert_yaxis()
    counted = f"{table.replicates.iloc[0]} replicate webs with {table.links.iloc[0]} links in all"
    add_footer(figure, f"{counted}. Lines are standard errors, and the dashed line is 90%.\n{SYNTHETIC}")
    return figure, table
