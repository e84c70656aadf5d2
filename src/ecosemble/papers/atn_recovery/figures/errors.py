"""The errors of each method: Figures 1 and 2, the comparison of offspring, and coverage."""

import pandas as pd
import seaborn as sns
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecosemble.figures.style import BLACK, GREY, add_footer, new_figure, panel_grid
from ecosemble.papers.atn_recovery.figures.methods import COLOURS, NAMES, NEW_WEBS, Drawn, data_set_label

_LABELS = {
    "b0_absolute": "Mean absolute error of B0",
    "b0_relative": "Mean relative error of B0",
    "training_absolute": "Mean absolute error of biomass, training",
    "test_absolute": "Mean absolute error of biomass, test",
    "test_relative": "Mean relative error of biomass, test",
    "seconds": "Time of the fit (s)",
}


def errors_figure(scored: pd.DataFrame, measures: list[str], origin: str, scale: str = "linear") -> Drawn:
    """A panel for each measure, a bar for each data set and method, and a dot for each draw of the noise."""
    table = scored[scored.method.isin(NAMES)][["data_set", "method", "draw", *measures]]
    shown = table.assign(data_set=table.data_set.str.replace("_cv", "\nCV "))
    figure = new_figure(8.0, 2.6 * len(measures) + 0.4)
    for letter, measure, axes in zip("ab", measures, figure.subplots(len(measures)), strict=True):
        both = {"x": "data_set", "y": measure, "hue": "method", "hue_order": list(NAMES), "legend": False}
        sns.barplot(shown, palette=COLOURS, saturation=1, errorbar=None, ax=axes, **both)
        dots = {"palette": dict.fromkeys(NAMES, "white"), "edgecolor": BLACK, "linewidth": 0.6, "size": 3}
        sns.stripplot(
            shown[shown.method.isin(["vi", "ols"])], dodge=True, jitter=False, ax=axes, **dots, **both
        )
        axes.set(yscale=scale, xlabel="", ylabel="Error (log scale)" if scale == "log" else "Error")
        axes.set_title(f"({letter}) {_LABELS[measure]}", loc="left")
        axes.set_ylim(table[measure].min() / 3 if scale == "log" else 0)
        axes.grid(axis="y", color="#E5E5E5")
        axes.set_axisbelow(True)
    figure.supxlabel("Trophic network, and the noise's coefficient of variation")
    legend = [Patch(color=COLOURS[method], label=name) for method, name in NAMES.items()]
    note = "Dots are fits to separate draws of the noise, and bars their means. A missing bar was not run."
    add_footer(figure, f"{note}\n{origin}", legend, 4)
    return figure, table


def offspring_figure(table: pd.DataFrame, origin: str) -> Drawn:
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
    add_footer(figure, origin, legend, 4)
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
    unmixed = table.not_converged[table.method == "smc"].sum()
    counted += f", and {unmixed} of their posteriors had not mixed" if unmixed else ""
    add_footer(figure, f"{counted}. Lines are standard errors, and the dashed line is 90%.\n{NEW_WEBS}")
    return figure, table
