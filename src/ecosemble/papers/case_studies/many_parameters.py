"""The marginals of over a hundred parameters on one page (Figures S6 and S9)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecosemble.figures.series import Series
from ecosemble.figures.style import literal, new_figure
from ecosemble.network.network import Network
from ecosemble.papers.density_panels import draw_densities

GAPS_NOTE = "A distance is the largest gap between two distribution functions, at the edges of their bins."

_PANELS = 6


def many_parameters_figure(
    network: Network, table: pd.DataFrame, series: Sequence[Series], title: str
) -> Figure:
    """Every parameter as a cell of two heat maps, and the darkest cells of each as densities."""
    names = {one.key: one.label.split(",")[0] for one in series}
    reference = next(key for key in ("rejection", "gibbs") if key in names)
    partner = "smc_repeat" if "smc_repeat" in names else reference
    pairs = {
        f"(a) What the constraints change: {names[reference]} against the prior": (reference, "prior"),
        f"(b) Where the samplers differ: {names['smc']} against {names[partner]}": ("smc", partner),
    }
    gaps = {heading: _distances(table, *pair) for heading, pair in pairs.items()}
    largest = max(gap.max() for gap in gaps.values())
    figure = new_figure(13, 10)
    for half, (heading, gap) in zip(figure.subfigures(1, 2, squeeze=False).flat, gaps.items(), strict=True):
        above, below = half.subfigures(2, 1, height_ratios=[1.6, 1], squeeze=False).flat
        _draw_map(above.add_subplot(), network, gap[network.parameter_names()].to_numpy(), largest)
        above.suptitle(heading, size=10)
        furthest = pd.concat(table[table["panel"] == name] for name in gap.nlargest(_PANELS).index)
        draw_densities(list(below.subplots(2, _PANELS // 2).flat), furthest, series, logarithmic=False)
        below.suptitle(f"The {_PANELS} parameters of the largest distance", size=10)
        below.supxlabel("Parameter value", size=9)
        below.supylabel("Density", size=9)
    figure.suptitle(title)
    return figure


def _distances(table: pd.DataFrame, first: str, second: str) -> pd.Series:
    densities = table.pivot(index=["panel", "value"], columns="series", values="density")[[first, second]]
    cumulative = densities.groupby("panel").cumsum() / densities.groupby("panel").transform("sum")
    return (cumulative[first] - cumulative[second]).abs().groupby("panel").max()


def _draw_map(axes: Axes, network: Network, distances: np.ndarray, largest: float) -> None:
    cells = np.full((network.size, network.size + 1), np.nan)
    cells[:, 0] = distances[: network.size]
    cells[:, 1:][*network.link_index.T] = distances[network.size :]
    sns.heatmap(
        cells,
        vmin=0,
        vmax=largest,
        cmap="crest",
        linewidths=0.5,
        xticklabels=False,
        yticklabels=False,
        cbar_kws={"label": "Distance", "shrink": 0.6},
        ax=axes,
    )
    species = list(map(literal, network.species))
    axes.set_xticks(np.arange(network.size + 1) + 0.5, ["Growth rate", *species], rotation=90, size=7)
    axes.set_yticks(np.arange(network.size) + 0.5, species, size=7)
    axes.set(xlabel="Effect of", ylabel="On")
