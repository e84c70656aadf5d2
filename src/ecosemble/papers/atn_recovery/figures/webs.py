"""The food webs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ecosemble.figures.style import BLACK, GREY, ORANGE, SKY, add_footer, new_figure
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.figures.methods import Drawn
from ecosemble.papers.atn_recovery.plan import LARGE


def webs_figure(webs: dict[str, FoodWeb], origin: str) -> Drawn:
    """Small webs share a row, three abreast, and each large one has its own."""
    small = [name for name, web in webs.items() if web.size <= LARGE]
    rows: list[Any] = [[*small[first : first + 3], ".", "."][:3] for first in range(0, len(small), 3)]
    rows += [[name] * 3 for name in webs if name not in small]
    heights = [3.2 if row[0] in small else 5.0 for row in rows]
    figure = new_figure(10, sum(heights))
    for name, axes in figure.subplot_mosaic(rows, height_ratios=heights).items():
        _draw(axes, webs[name])
        axes.set_title(f"{name}: {webs[name].size} guilds, {len(webs[name].links)} links")
    kinds = {"Producer": (SKY, SKY), "Consumer": (ORANGE, ORANGE), "Cannibal": (ORANGE, BLACK)}
    legend = [
        Line2D([], [], marker="o", ls="", markersize=9, mfc=face, mec=edge, label=kind)
        for kind, (face, edge) in kinds.items()
    ]
    add_footer(figure, f"Arrows point from resource to consumer. {origin}", legend)
    links = [(name, *(web.guilds[i] for i in link)) for name, web in webs.items() for link in web.links]
    return figure, pd.DataFrame(links, columns=["web", "consumer", "resource"])


def _trophic_levels(web: FoodWeb) -> np.ndarray:
    """One more than the mean level of a guild's resources."""
    diets = np.zeros((web.size, web.size))
    diets[*web.links.T] = 1
    np.fill_diagonal(diets, 0)
    diets /= diets.sum(axis=1, keepdims=True).clip(min=1)
    return np.linalg.solve(np.eye(web.size) - diets, np.ones(web.size))


def _draw(axes: Axes, web: FoodWeb) -> None:
    levels, across = _trophic_levels(web), np.zeros(web.size)
    # The golden ratio spreads guilds of similar level apart.
    across[np.argsort(levels, kind="stable")] = np.arange(web.size) * 0.618034 % 1
    across[web.is_producer] = (np.arange(web.is_producer.sum()) + 0.5) / web.is_producer.sum()
    places, cannibal = np.column_stack([across, levels]), np.zeros(web.size, bool)
    arrow = {"arrowstyle": "-|>", "color": GREY, "lw": 0.6, "shrinkA": 9, "shrinkB": 10, "mutation_scale": 8}
    for consumer, resource in web.links:
        if consumer == resource:
            cannibal[consumer] = True
        else:
            axes.annotate("", places[consumer], places[resource], arrowprops=arrow, zorder=1)
    faces = np.where(web.is_producer, SKY, ORANGE)
    axes.scatter(across, levels, 330, faces, edgecolors=np.where(cannibal, BLACK, faces).tolist(), zorder=2)
    for guild, place in zip(web.guilds, places, strict=True):
        axes.text(place[0], place[1], guild, ha="center", va="center", size=7, zorder=3)
    axes.set(xticks=[], xlim=(-0.08, 1.08), ylabel="Trophic level")
    axes.margins(y=0.08)
    axes.spines.bottom.set_visible(False)
