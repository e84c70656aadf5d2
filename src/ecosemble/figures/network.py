"""A signed network, drawn in trophic layers.

Each pair of species has one line. As in a signed digraph, a point at its end helps the species there, and a
dot harms it.
"""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecosemble.figures.layers import MOST_UNTANGLED, Floats, layers_of
from ecosemble.figures.style import BLACK, BLUE, GREY, PURPLE, VERMILION, add_footer, new_figure
from ecosemble.figures.web_sheet import Box, Line, Mark, Sheet, box_sizes, label_of, levels_of, pairs_of
from ecosemble.network.network import Network

_HELPS, _HARMS, _EITHER, _FEEDS, _FAINT = BLUE, VERMILION, PURPLE, "#555555", "#D4D4D4"
_DOTTED = (0, (1.2, 1.6))
_SELF = {-1: Box("white", BLACK, 0.7), 0: Box("#E2E2E2", "none", 0), 1: Box("white", _HELPS, 1.8)}
_SELF_UNKNOWN = Box("white", _EITHER, 1.8)


def link_legend() -> list[Artist]:
    return [
        _key("helps (at the point)", _HELPS, ">"),
        _key("harms (at the dot)", _HARMS, "o"),
        _key("feeding (both)", _FEEDS),
        _box_key("limits itself", _SELF[-1]),
    ]


def weight_legend() -> list[Artist]:
    return [
        Patch(facecolor=PURPLE, label="growth rate"),
        _box_key("self-limitation", Box("white", BLACK, 2.5)),
        _key("link, pointing to the species affected", BLACK, ">"),
    ]


def network_figure(network: Network) -> Figure:
    """The web on a page of its own, which grows to hold the names."""
    boxes = box_sizes(list(map(label_of, network.species)), 8 if network.size <= 100 else 6.5)
    area = (
        boxes.prod(axis=1).sum()
        / 72**2
        / (0.09 if not _is_dense(network) else 0.17 if network.size <= 100 else 0.26)
    )
    width = max(6.5, math.sqrt(1.25 * area))
    layers = layers_of(levels_of(network)).max() + 1
    figure = new_figure(
        width + 0.5, max(area / width, min((0.8 + min(network.size, 20) / 40) * layers, 12), 2.5)
    )
    draw_network(figure.add_subplot(), network)
    add_footer(figure, legend=_legend_of(network), legend_columns=4)
    return figure


def draw_network(axes: Axes, network: Network) -> None:
    pairs, dense = pairs_of(network).tolist(), _is_dense(network)
    lines = [_line(network, i, j, len(pairs) if dense else 0) for i, j in pairs]
    own = zip(network.signs.diagonal().tolist(), network.unsigned.diagonal(), strict=True)
    Sheet(axes, network, [_SELF_UNKNOWN if unknown else _SELF[sign] for sign, unknown in own], lines)


def draw_weights(axes: Axes, network: Network, weights: Floats) -> None:
    """Mark each parameter in proportion to a weight from 0 to 1, over a faint copy of the network."""
    marked = np.zeros(network.signs.shape)
    marked[tuple(network.link_index.T)] = weights[network.size :]
    lines = [Line((i, j), _FAINT, 0.6) for i, j in pairs_of(network).tolist()]
    for i, j in np.argwhere(marked > 0).tolist():
        if i != j:
            width = 0.6 + 4 * marked[i, j]
            aside = 1.5 + width / 2 if marked[j, i] else 0
            lines.append(Line((j, i), BLACK, width, marks=(None, Mark("point", BLACK)), aside=aside))
    boxes = []
    for growth, limit in zip(weights[: network.size], marked.diagonal(), strict=True):
        depth = 0.3 + 0.7 * growth if growth > 0 else 0
        fill = 1 - depth * (1 - np.array(to_rgb(PURPLE)))
        boxes.append(Box(fill, BLACK, 1 + 3 * limit) if limit > 0 else Box(fill, GREY, 0.4))
    Sheet(axes, network, boxes, lines)


def _is_dense(network: Network) -> bool:
    return len(pairs_of(network)) > MOST_UNTANGLED


def _line(network: Network, i: int, j: int, crowd: int) -> Line:
    """`crowd` is the number of lines if they are too many to mark, and else 0."""
    effects = [(i, j), (j, i)]
    doubted = all(network.uncertain[pair] or not network.signs[pair] for pair in effects)
    dashes = _DOTTED if doubted else "solid"
    marks = _mark(network, i, j), _mark(network, j, i)
    colours = {mark.colour for mark in marks if mark}
    feeding = network.eats[i, j] or network.eats[j, i]
    colour = _FEEDS if feeding or len(colours) > 1 else colours.pop()
    shares = [network.diet[pair] for pair in effects if network.eats[pair] and network.diet[pair] >= 0]
    weight = math.sqrt(max(shares)) if shares else None
    if not crowd:
        return Line((i, j), colour, 0.8 if weight is None else 0.4 + 1.4 * weight, dashes, marks)
    ink = min(0.6, 11 / math.sqrt(crowd))
    if weight is not None:
        return Line((i, j), to_rgba(colour, ink / 4 + 0.7 * weight), 0.3 + 2.2 * weight, dashes)
    return Line((i, j), to_rgba(colour, ink), 0.4, dashes, (None, None) if feeding else marks)


def _mark(network: Network, affected: int, affecting: int) -> Mark | None:
    sign, certain = network.signs[affected, affecting], not network.uncertain[affected, affecting]
    if network.unsigned[affected, affecting]:
        return Mark("diamond", _EITHER, certain)
    return None if not sign else Mark("point", _HELPS, certain) if sign > 0 else Mark("dot", _HARMS, certain)


def _legend_of(network: Network) -> list[Artist]:
    """Only what this drawing shows."""
    helps, harms, feeds, limits = link_legend()
    marked = ~np.eye(network.size, dtype=bool)
    if _is_dense(network):
        marked &= ~(network.eats | network.eats.T)
        feeds.set_label("feeding, with the eater mostly above")
    own = network.signs.diagonal()
    keys = [
        (helps, marked & (network.signs > 0) & ~network.unsigned),
        (harms, marked & (network.signs < 0)),
        (_key("unknown sign", _EITHER, "D"), marked & network.unsigned),
        (feeds, network.eats),
        (_key("a large share of the diet", _FEEDS, width=2.2), network.diet > 0),
        (_key("uncertain (dotted, or hollow)", _FEEDS, ">", doubted=True), network.uncertain),
        (limits, own < 0),
        (_box_key("does not limit itself", _SELF[0]), own == 0),
        (_box_key("helps itself", _SELF[1]), (own > 0) & ~network.unsigned.diagonal()),
        (_box_key("helps or limits itself", _SELF_UNKNOWN), network.unsigned.diagonal()),
    ]
    return [key for key, shown in keys if shown.any()]


def _key(label: str, colour: str, marker: str = "", width: float = 1.0, doubted: bool = False) -> Line2D:
    key = Line2D([], [], color=colour, marker=marker, markersize=5, linewidth=width, label=label)
    if doubted:
        key.set(linestyle=_DOTTED, markerfacecolor="white")
    return key


def _box_key(label: str, box: Box) -> Patch:
    return Patch(facecolor=box.fill, edgecolor=box.edge, linewidth=box.width, label=label)
