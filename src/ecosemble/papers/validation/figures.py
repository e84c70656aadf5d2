"""The scores, and each data set's forecasts beside what happened."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ecosemble.analysis.scores import OURS
from ecosemble.figures.style import BLACK, BLUE, GREY, VERMILION, add_footer, panel_grid
from ecosemble.papers.validation import tasks as t
from ecosemble.sampling.diagnostics import RHAT_LIMIT

Drawn = tuple[Figure, pd.DataFrame]

_BAND = ["low", "median", "high"]
_TREATMENTS = {"EC": "plots that had kept out kangaroo rats", "XC": "plots that had kept out all rodents"}


def validation_figures(tasks: t.Tasks) -> dict[str, Drawn]:
    drawn = {"scores": scores_figure(t.score_table(tasks))}
    if t.LAST_SIX in tasks:
        drawn["ciliates"] = ciliates_figure(tasks)
    if t.PORTAL in tasks:
        drawn["portal"] = portal_figure(tasks[t.PORTAL], tasks[f"{t.PORTAL}_past"])
    if t.NORTH_SEA in tasks:
        drawn["north_sea"] = north_sea_figure(tasks[t.NORTH_SEA])
    return drawn


def scores_figure(scores: pd.DataFrame) -> Drawn:
    groups = list(scores.groupby("task", sort=False))
    figure, panels = panel_grid(len(groups), 2, (5.2, 1.75))
    for axes, (task, rows) in zip(panels, groups, strict=True):
        colours = np.where(rows["forecast"] == t.METHODS[OURS], BLUE, GREY)
        axes.barh(rows["forecast"], rows["crps"], 0.65, xerr=rows["crps_error"], color=list(colours))
        reach = (rows["crps"] + rows["crps_error"].fillna(0)).to_numpy()
        for place, (end, row) in enumerate(zip(reach, rows.itertuples(), strict=True)):
            held = "" if np.isnan(row.coverage) else f", {row.coverage:.0%} inside"
            if row.forecast == t.METHODS[OURS] and rows["coverage"].isna().any():
                held += f"\nits median errs by {row.error_of_median:.2f}"
            axes.text(end + 0.02 * reach.max(), place, f"{row.crps:.2f}{held}", va="center", size=8)
        axes.set(xlim=(0, 1.7 * reach.max()), ylim=(len(rows) - 0.4, -0.6))
        axes.set_title(str(task).replace(" (", "\n("))
    figure.supxlabel("CRPS on the natural logarithm (lower is better), and the share inside the 90% interval")
    note = (
        "Bars have one standard error. A point forecast has no interval, and its CRPS is its absolute "
        "error, so compare it with the error of our median."
    )
    if len(unmixed := scores[scores["largest_r_hat"] > RHAT_LIMIT]):
        note += f" In {len(unmixed)} of the tasks some chains had not mixed: see the table."
    add_footer(figure, note)
    return figure, scores


def ciliates_figure(tasks: t.Tasks) -> Drawn:
    shown = [task for task in (t.SIGNS, t.ONE_COMMUNITY, t.OTHER_COMMUNITIES, t.LAST_SIX) if task in tasks]
    (figure, panels), parts = panel_grid(len(shown), 2, (4.2, 3.3)), []
    for axes, task in zip(panels, shown, strict=True):
        rows = tasks[task][tasks[task]["method"] == OURS]
        for inside, colour, marker in ((True, BLUE, "o"), (False, VERMILION, "x")):
            own = rows[rows["covered"].astype(bool) == inside]
            axes.plot(
                own["median"],
                own["observed"],
                marker,
                color=colour,
                markersize=2.5,
                alpha=0.45,
                rasterized=True,
            )
        ends = rows["observed"].min() - 0.3, rows["observed"].max() + 0.3
        axes.plot(ends, ends, color=BLACK, linewidth=0.7)
        quantity = "log biomass" if task == t.LAST_SIX else "effect on log biomass"
        degrees = ", ".join(map(str, sorted(rows["temperature"].unique())))
        axes.set(
            xlabel=f"Median forecast of the {quantity}", ylabel=f"Observed {quantity}", xlim=ends, ylim=ends
        )
        axes.set_title(f"{t.TASKS[task].partition(': ')[2].capitalize()} ({degrees} °C)")
        parts.append(rows[["temperature", "community", "species", "observed", *_BAND]].assign(task=task))
    legend = [
        Line2D([], [], marker=marker, linestyle="", color=colour, label=f"{where} its 90% interval")
        for where, colour, marker in (("inside", BLUE, "o"), ("outside", VERMILION, "x"))
    ]
    add_footer(figure, "Data: Pennekamp et al. 2018. The line is a perfect forecast.", legend)
    return figure, pd.concat(parts)


def portal_figure(forecasts: pd.DataFrame, past: pd.DataFrame) -> Drawn:
    ours = forecasts[forecasts["method"] == OURS]
    groups = list(ours.groupby(["species", "treatment"]))
    figure, panels = panel_grid(len(groups), 2, (4.6, 2.4))
    for axes, ((species, treatment), rows) in zip(panels, groups, strict=True):
        before = past[(past["species"] == species) & (past["treatment"] == treatment)]
        controls = past[(past["species"] == species) & (past["treatment"] == "CC")]
        _band(axes, np.exp(rows.groupby("time")[_BAND].mean()), BLUE)
        axes.plot(controls["time"], np.exp(controls["observed"]), "s", color=GREY, markersize=2, alpha=0.6)
        for values, fill in ((before, BLACK), (rows, "white")):
            axes.plot(
                values["time"], np.exp(values["observed"]), "o", color=BLACK, mfc=fill, markersize=3, mew=0.6
            )
        axes.set(yscale="log", ylim=(0.4, 60), title=f"{species}, in {_TREATMENTS[str(treatment)]}")
        axes.set_yticks([0.5, 1, 3, 10, 30], ["0", "1", "3", "10", "30"])
        axes.minorticks_off()
    figure.supxlabel("Year")
    figure.supylabel("Animals caught in a plot")
    legend = [
        Patch(color=BLUE, alpha=0.3, label="forecast from March 2015: median and 90%"),
        Line2D([], [], marker="s", markersize=3, linestyle="", color=GREY, label="control plots, fitted"),
        Line2D([], [], marker="o", markersize=4, linestyle="", color=BLACK, label="these plots, fitted"),
        Line2D(
            [],
            [],
            marker="o",
            markersize=4,
            linestyle="",
            color=BLACK,
            mfc="white",
            label="these plots, held out",
        ),
    ]
    add_footer(
        figure, "Data: Christensen et al. 2019. The band is the mean of three plots' bands.", legend, 4
    )
    return figure, ours[["species", "treatment", "site", "time", "observed", *_BAND]]


def north_sea_figure(forecasts: pd.DataFrame) -> Drawn:
    colours = {OURS: BLUE, t.ECOENSEMBLE: VERMILION}
    shown = forecasts[forecasts["method"].isin(colours)]
    groups = list(shown.groupby("species", sort=False))
    figure, panels = panel_grid(len(groups), 2, (4.2, 2.3))
    for axes, (stock, rows) in zip(panels, groups, strict=True):
        for method, own in rows.groupby("method"):
            _band(
                axes,
                np.exp(own.set_index("time")[_BAND]) / 1000,
                colours[str(method)],
                "-" if method == OURS else "--",
            )
        axes.plot(own["time"], np.exp(own["observed"]) / 1000, "o", color=BLACK, mfc="white", markersize=4)
        axes.set(title=str(stock).replace("N.pout", "Norway pout"), ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.supxlabel("Year")
    figure.supylabel("Spawning biomass (thousand tonnes)")
    legend = [
        Line2D(
            [],
            [],
            color=colour,
            linestyle="-" if method == OURS else "--",
            label=f"{t.METHODS[method]}: median and 90%",
        )
        for method, colour in colours.items()
    ]
    legend.append(
        Line2D([], [], marker="o", linestyle="", color=BLACK, mfc="white", label="assessment, held out")
    )
    add_footer(figure, "Data: the R package EcoEnsemble, with assessments by ICES.", legend)
    return figure, shown[["species", "method", "time", "observed", *_BAND]]


def _band(axes: Axes, band: pd.DataFrame, colour: str, dashes: str = "-") -> None:
    axes.fill_between(band.index, band["low"], band["high"], color=colour, alpha=0.2, linewidth=0)
    axes.plot(band.index, band["median"], color=colour, linestyle=dashes)
