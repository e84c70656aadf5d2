"""What ensembles of random networks cost (Vollert et al. 2024, Figures 2, 3, S1 and S2)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, SAMPLER_COLOURS, SAMPLER_NAMES, add_footer, panel_grid
from ecosemble.papers.random_networks.censoring import (
    MAIN_CONNECTANCE,
    NETWORK,
    PUBLISHED_CROSSOVER,
    quantiles_by_size,
)

_OFFSETS = {"rejection": -0.2, "smc": 0.0, "gibbs": 0.2}
_LABELS = {
    "cost_seconds": "Seconds on one core",
    "cost_evaluations": "Evaluations",
    "cost_simulations": "Simulations",
    "seconds_per_effective": "Seconds per effective model",
    "evaluations_per_effective": "Evaluations per effective model",
    "smallest_ess": "Smallest ESS",
}
_CROWD = 1000  # networks, from which their dots are small
_BARS = "Medians, with bars from the 7.5% to the 92.5% quantile."

# A title, the runs, and the cost to draw.
Panel = tuple[str, pd.DataFrame, str]


def time_figure(runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    main = runs[runs["connectance"] == MAIN_CONNECTANCE]
    return _by_size([(f"Connectance {MAIN_CONNECTANCE}", main, "cost_seconds")], main)


def simulations_figure(runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    main = runs[runs["connectance"] == MAIN_CONNECTANCE]
    counts = {
        "Every proposal, as in Algorithm S2": "cost_evaluations",
        "Without those that the prior rejects": "cost_simulations",
    }
    panels = [(title, main, cost) for title, cost in counts.items() if cost in runs]
    return _on_one_scale(*_by_size(panels, main, f"Connectance {MAIN_CONNECTANCE}."))


def connectance_figure(runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    panels = [(f"Connectance {c:g}", rows, "cost_seconds") for c, rows in runs.groupby("connectance")]
    return _on_one_scale(*_by_size(panels, runs))


def _on_one_scale(figure: Figure, plotted: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    sizes, costs = np.array([(axis.get_xlim(), axis.get_ylim()) for axis in figure.axes]).swapaxes(0, 1)
    for axis in figure.axes:
        axis.set(xlim=(sizes.min(), sizes.max()), ylim=(costs.min(), costs.max()))
    return figure, plotted


def effective_figure(runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    main = runs[runs["connectance"] == MAIN_CONNECTANCE]
    panels = [
        ("(a) Effective models in the uncapped ensembles", main[~main["capped"]], "smallest_ess"),
        ("(b) Time", main, "seconds_per_effective"),
        ("(c) Evaluations", main, "evaluations_per_effective"),
    ]
    note = f"Connectance {MAIN_CONNECTANCE}. The ESS is the smallest over all parameters and equilibria."
    return _by_size(panels, main, note)


def rate_figure(runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, axes = panel_grid(2, 2, (4.2, 3.0))
    costs = {"(a) Time": "cost_seconds", "(b) Evaluations": "cost_evaluations"}
    for axis, (title, cost) in zip(axes, costs.items(), strict=True):
        # Gibbs's cloud is the widest, so it lies beneath the others.
        for sampler in reversed(_OFFSETS):
            rows = runs[runs["sampler"] == sampler]
            points = rows["network_rate"], rows[cost], rows["basis"] == "estimated", rows["bound"]
            _points(axis, *points, SAMPLER_COLOURS[sampler], 3.5 if len(rows) < _CROWD else 1.2)
        line = axis.axvline(
            PUBLISHED_CROSSOVER, color=BLACK, ls="--", lw=0.8, label="Published crossover, 0.005"
        )
        axis.set(title=title, xscale="log", yscale="log", xlabel="Acceptance rate", ylabel=_LABELS[cost])
        axis.invert_xaxis()
    _footer(
        figure,
        runs,
        "All connectances. The rate is rejection's, or Gibbs's where rejection was capped.",
        line,
    )
    return figure, runs[[*NETWORK, "sampler", "capped", "basis", "network_rate", *costs.values()]]


def _by_size(panels: list[Panel], runs: pd.DataFrame, note: str = "") -> tuple[Figure, pd.DataFrame]:
    figure, axes = panel_grid(len(panels), len(panels), (6.6, 3.2) if len(panels) == 1 else (3.9, 3.0))
    plotted = []
    for axis, (title, rows, cost) in zip(axes, panels, strict=True):
        for sampler, own in rows.groupby("sampler"):
            summary, colour = quantiles_by_size(own, cost), SAMPLER_COLOURS[sampler]
            place = summary["size"] + _OFFSETS[sampler]
            axis.vlines(place, summary["low"], summary["high"], color=colour, lw=1)
            known = summary["median"].mask(summary["median_censored"])
            axis.plot(place, known, color=colour, lw=0.6, alpha=0.6)
            _points(
                axis,
                place,
                summary["median"],
                summary["median_estimated"],
                summary["median_censored"],
                colour,
                5,
            )
            open_ended = summary["high_censored"] & ~summary["median_censored"]
            axis.plot(place[open_ended], summary["high"][open_ended], "^", color=colour, mfc="white", ms=3)
            plotted.append(summary.assign(panel=title, quantity=cost, sampler=sampler))
        axis.set(title=title, yscale="log", xlabel="Number of species", ylabel=_LABELS[cost])
        axis.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    _footer(figure, runs, f"{_BARS} {note}".strip())
    return figure, pd.concat(plotted)


def _points(
    axis: Axes, x: pd.Series, y: pd.Series, estimated: pd.Series, bound: pd.Series, colour: str, size: float
) -> None:
    axis.plot(x[~estimated & ~bound], y[~estimated & ~bound], "o", color=colour, ms=size, mew=0)
    hollow = max(size, 3.5)
    axis.plot(
        x[estimated & ~bound], y[estimated & ~bound], "o", color=colour, mfc="white", ms=hollow, mew=0.9
    )
    axis.plot(x[bound], y[bound], "^", color=colour, mfc="white", ms=hollow + 1, mew=0.8)


def _footer(figure: Figure, runs: pd.DataFrame, note: str, *more: Line2D) -> None:
    legend = [Line2D([], [], color=SAMPLER_COLOURS[s], marker="o", label=SAMPLER_NAMES[s]) for s in _OFFSETS]
    legend += [
        Line2D([], [], color=BLACK, marker=marker, mfc="white", ls="", label=label)
        for basis, marker, label in (("estimated", "o", "Estimated"), ("lower bound", "^", "A lower bound"))
        if (runs["basis"] == basis).any()
    ]
    legend += more
    counts = runs.groupby(["connectance", "size"])["network"].nunique()
    networks = " to ".join(f"{count:,}" for count in sorted({counts.min(), counts.max()}))
    caps = ", ".join(f"{SAMPLER_NAMES[s]} {cap:,}" for s, cap in runs.groupby("sampler")["cap"].max().items())
    text = (
        f"Ensembles of {runs['models'].max():,} models of synthetic networks ({networks} per size). "
        f"{note} Caps on evaluations: {caps}. "
        "Beyond its cap, rejection's cost is estimated from its measured speed and the acceptance rate by "
        "Gibbs."
    )
    add_footer(figure, text, legend, len(legend))
