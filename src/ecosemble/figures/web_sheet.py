"""A web's species as named boxes in trophic layers, with lines between them.

Names have a size in points, and the size of the axes is known only once the figure has laid itself out. So
the boxes are placed when the figure is drawn.
"""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ecosemble.figures.layers import (
    MOST_UNTANGLED,
    Floats,
    Ints,
    Layout,
    curve,
    detour,
    packed,
    untangled,
    whole_levels,
)
from ecosemble.figures.style import literal
from ecosemble.network.levels import heights, trophic_levels
from ecosemble.network.network import Network

Detours = dict[tuple[int, int], Floats]

_TURNS = np.linspace(0, 2 * np.pi, 12, endpoint=False)
# Each mark's outline, with its tip at the origin and its line running off to the left.
_MARKS = {
    "point": np.array([[0, 0], [-6.5, 2.4], [-6.5, -2.4]]),
    "dot": 2.2 * np.column_stack([np.cos(_TURNS) - 1, np.sin(_TURNS)]),
    "diamond": np.array([[0, 0], [-3.5, 2.6], [-7, 0], [-3.5, -2.6]]),
}
_LETTERS_ACROSS, _MOST_LINES, _LINE_HEIGHT = 13, 3, 1.15
_STEP = 6  # Sizes are rounded down to this many points, so that like panels share one layout.


@dataclass(frozen=True)
class Mark:
    shape: str
    colour: str
    filled: bool = True


@dataclass(frozen=True)
class Line:
    """From one species to another, with a mark at either end, and `aside` points to the right of centre."""

    ends: tuple[int, int]
    colour: Any
    width: float
    dashes: Any = "solid"
    marks: tuple[Mark | None, Mark | None] = (None, None)
    aside: float = 0.0


@dataclass(frozen=True)
class Box:
    fill: Any
    edge: str
    width: float


def pairs_of(network: Network) -> Ints:
    """Each pair of species that has a link in either direction."""
    return np.argwhere(np.triu(network.signs | network.signs.T, 1))


def is_food_web(network: Network) -> bool:
    pairs = tuple(pairs_of(network).T)
    return bool((network.eats | network.eats.T)[pairs].sum() >= 0.6 * len(pairs[0]))


def levels_of(network: Network) -> Floats:
    return trophic_levels(network) if is_food_web(network) else heights(network)


def label_of(name: str) -> str:
    """A name in a few short lines. One with no spaces may break before a capital, as Forage|Fish does."""
    spaced = name.replace("_", " ")
    if " " not in spaced and len(spaced) > _LETTERS_ACROSS:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spaced)
    for across in range(_LETTERS_ACROSS, 41, 3):
        lines = textwrap.wrap(spaced, across, break_long_words=False)
        if len(lines) <= _MOST_LINES - (across < 19) and max(map(len, lines), default=0) <= 40:
            return "\n".join(lines)
    return textwrap.fill(spaced, 40, max_lines=_MOST_LINES, placeholder="…")


@lru_cache(maxsize=4096)
def _length(line: str) -> float:
    """Of a line of text, in font sizes. Hinting may widen it a little."""
    return 1.04 * text_to_path.get_text_width_height_descent(line, FontProperties(size=10), False)[0] / 10


def box_sizes(labels: Sequence[str], font: float) -> Floats:
    lines = [label.split("\n") for label in labels]
    return font * np.array([[max(map(_length, own)) + 0.7, _LINE_HEIGHT * len(own) + 0.55] for own in lines])


@lru_cache(maxsize=8)
def _fitted(
    labels: tuple[str, ...], levels: tuple[float, ...], pairs: bytes, room: tuple[float, float]
) -> tuple[float, Layout, Detours]:
    """The largest font that leaves room for the lines, the layout at that size, and the lines that bend."""
    level, lines = np.array(levels), np.frombuffer(pairs, np.int64).reshape(-1, 2)
    lines = np.where((level[lines[:, 0]] > level[lines[:, 1]])[:, None], lines[:, ::-1], lines)
    sparse, font = len(lines) <= MOST_UNTANGLED and len(labels) <= 60, 9.0
    while True:
        boxes = box_sizes(labels, font)
        roomy = font <= 6 or boxes.prod(axis=1).sum() <= (0.13 if sparse else 0.3) * room[0] * room[1]
        if roomy and (layout := packed(level, boxes, lines, room)):
            break
        if font < 1:  # No panel this small can be read, so any layout will do.
            room = 2 * room[0], 2 * room[1]
        font = font - 0.5 if font > 4 else font * 0.8
    detours: Detours = {}
    if sparse:
        layout = untangled(layout, level, boxes, lines, room[0])
        for i, j in lines.tolist():
            if (controls := detour(layout.centres, boxes / 2, [i, j])) is not None:
                detours |= {(i, j): controls, (j, i): controls[::-1]}
    return font, layout, detours


class Sheet(Artist):
    """Adds the boxes, names and lines to the axes, and places them just before they are drawn."""

    def __init__(self, axes: Axes, network: Network, boxes: Sequence[Box], lines: Sequence[Line]) -> None:
        super().__init__()
        self._panel, self._lines = axes, lines
        self._levels, self._pairs = levels_of(network), pairs_of(network)
        self._labels = tuple(map(label_of, network.species))
        marks = [mark for line in lines for mark in line.marks if mark]
        self._bands = PolyCollection([], facecolors="#F1F1F1", linewidths=0, zorder=0)
        self._strokes = LineCollection(
            [],
            colors=[line.colour for line in lines],
            linewidths=[line.width for line in lines] or 1,
            linestyles=[line.dashes for line in lines] or "solid",
            zorder=1,
        )
        self._marks = PolyCollection(
            [],
            facecolors=[mark.colour if mark.filled else "white" for mark in marks],
            edgecolors=[mark.colour for mark in marks],
            linewidths=0.6,
            zorder=2,
        )
        self._boxes = PolyCollection(
            [],
            facecolors=[box.fill for box in boxes],
            edgecolors=[box.edge for box in boxes],
            linewidths=[box.width for box in boxes],
            zorder=3,
        )
        self.names = [
            axes.text(0, 0, literal(label), ha="center", va="center", linespacing=1.05, zorder=4)
            for label in self._labels
        ]
        collections = (self._bands, self._strokes, self._marks, self._boxes)
        for collection in collections:
            axes.add_collection(collection, autolim=False)
        for artist in (self, *collections, *self.names):
            artist.set(in_layout=False, clip_on=False)
        self.set_zorder(-1)
        axes.add_artist(self)
        self._layers = [str(level) for level in np.unique(whole_levels(self._levels))]
        axes.set_yticks(np.linspace(0.1, 0.9, len(self._layers)), self._layers)
        axes.set(xticks=[], ylabel="Trophic level" if is_food_web(network) else "Layer")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)

    def draw(self, renderer: Any) -> None:
        axes = self._panel
        width, height = (
            max(_STEP, side // _STEP * _STEP) for side in np.array(axes.bbox.size) * 72 / axes.figure.dpi
        )
        font, layout, detours = _fitted(
            self._labels, tuple(self._levels), self._pairs.tobytes(), (width, height)
        )
        half, borders = box_sizes(self._labels, font) / 2, layout.borders
        for name, centre in zip(self.names, layout.centres, strict=True):
            name.set(position=centre, size=font)
        corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        self._boxes.set_verts(list(layout.centres[:, None] + corners * half[:, None]))
        shaded = zip(borders[::2], borders[1::2], strict=False)
        self._bands.set_verts([[(0, low), (width, low), (width, high), (0, high)] for low, high in shaded])
        self._place_lines(layout.centres, half, detours, min(1.0, font / 8))
        axes.set_yticks((borders[1:] + borders[:-1]) / 2, self._layers)
        axes.set(xlim=(0, width), ylim=(0, borders[-1]))

    def _place_lines(self, centres: Floats, half: Floats, detours: Detours, scale: float) -> None:
        ends = np.array([line.ends for line in self._lines], np.int64).reshape(-1, 2)
        controls, bent = centres[ends[:, ::-1]], []
        for k, (first, second) in enumerate(ends.tolist()):
            if (first, second) in detours:
                controls[k] = detours[first, second]
                bent.append(k)
        unit = centres[ends[:, 1]] - centres[ends[:, 0]]
        unit /= np.linalg.norm(unit, axis=1, keepdims=True)
        aside = unit[:, ::-1] * [1, -1] * np.array([line.aside for line in self._lines])[:, None]
        inwards = centres[ends] - controls
        inwards /= np.linalg.norm(inwards, axis=2, keepdims=True)
        # How far each end runs back from the centre of its box to the edge.
        inside = (half[ends] + 0.5 + np.sign(inwards) * aside[:, None]) / (abs(inwards) + 1e-9)
        tips = centres[ends] + aside[:, None] - inwards * inside.min(axis=2, keepdims=True)
        outlines, stops = [], tips.copy()
        for k, line in enumerate(self._lines):
            for end, mark in enumerate(line.marks):
                if mark:
                    (x, y), shape = inwards[k, end], _MARKS[mark.shape] * max(scale, 0.55 + line.width / 3.5)
                    outlines.append(tips[k, end] + shape @ [[x, y], [-y, x]])
                    stops[k, end] += 0.8 * shape[:, 0].min() * inwards[k, end]
        paths = list(stops)
        for k in bent:
            paths[k] = curve(stops[k], controls[k] + aside[k])
        self._strokes.set_segments(paths)
        self._marks.set_verts(outlines)
