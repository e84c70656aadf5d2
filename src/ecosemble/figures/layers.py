"""Where the named boxes of a web go: in layers, clear of each other, and with few lines crossing.

All lengths are in points.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MOST_UNTANGLED = 120  # lines; more cannot be followed one by one, however they lie

_GAP = 3.0
_CANDIDATES = 48
_BENDS = np.outer([1, -1], [3, 9, 16, 24, 33, 44, 57, 72, 90, 115]).ravel()
# Costs, where a crossing costs 1.
_OVERLAP, _THROUGH_A_BOX, _NARROW_ANGLE, _TOO_SHORT = 300.0, 11.0, 3.0, 14.0
_DOWNHILL, _ASTRAY, _ACROSS_THE_PAGE = 8.0, 14.0, 2.0


@dataclass(frozen=True)
class Layout:
    centres: Floats
    borders: Floats  # the heights at which the layers meet, from 0 to the top


def rows_of(order: Ints, widths: Floats, width: float) -> list[Ints]:
    """The fewest rows of about one length that hold these boxes in this order."""
    ends = np.cumsum(widths[order] + _GAP)
    for count in range(math.ceil(ends[-1] / width), len(order)):
        row_of = ((ends - widths[order] / 2) * count // ends[-1]).astype(int)
        if np.bincount(row_of, widths[order] + _GAP).max() <= width:
            return [order[row_of == row] for row in np.unique(row_of)]
    return list(order[:, None])


def packed(levels: Floats, boxes: Floats, lines: Ints, room: tuple[float, float]) -> Layout | None:
    """Rows of boxes in order of level, each near its neighbours, or None if they need more room.

    A layer holds the levels that round to one number. `lines` has the lower and the upper end of each line.
    """
    (width, height), layer_of, order = room, layers_of(levels), np.argsort(levels, kind="stable")
    widths, pitch = boxes[:, 0], boxes[:, 1].max() + _GAP
    layers = [rows_of(order[layer_of[order] == k], widths, width) for k in range(layer_of.max() + 1)]
    counts = np.array([len(rows) for rows in layers])
    spare = height - pitch * counts.sum()
    if spare < 0 or widths.max() > width:
        return None
    # A crowded layer gets more of the spare height, in which to stagger its boxes.
    crowding = 0.35 + np.bincount(layer_of, widths) / width
    borders = np.concatenate([[0], np.cumsum(pitch * counts + spare * crowding / crowding.sum())])
    centres = np.full((len(levels), 2), width / 2)
    for rows, low, high in zip(layers, borders, borders[1:], strict=False):
        for k, row in enumerate(rows):
            centres[row, 1] = low + (high - low) * (k + 0.5) / len(rows)
    ends = np.vstack([lines, lines[:, ::-1]])
    degree = np.bincount(ends[:, 0], minlength=len(levels))
    for _ in range(8):
        for row in (row for rows in layers for row in rows):
            pull = (np.bincount(ends[:, 0], centres[ends[:, 1], 0], len(levels)) + centres[:, 0]) / (
                degree + 1
            )
            placed = row[np.argsort(pull[row], kind="stable")]
            slots = widths[placed] + (width - widths[row].sum()) / len(row)
            centres[placed, 0] = np.cumsum(slots) - slots / 2
    return Layout(centres, borders)


def layers_of(levels: Floats) -> Ints:
    """Each species' layer, counted from 0 without gaps."""
    return np.unique(whole_levels(levels), return_inverse=True)[1]


def whole_levels(levels: Floats) -> Ints:
    return np.floor(levels + 0.5 - 1e-9).astype(np.int64)


def untangled(start: Layout, levels: Floats, boxes: Floats, lines: Ints, width: float) -> Layout:
    """Move the boxes within their layers, by annealing, until lines miss the boxes and seldom cross."""
    layer_of, half = layers_of(levels), (boxes / 2).astype(np.float32)
    low = np.column_stack([half[:, 0], start.borders[layer_of] + half[:, 1]]) + 1
    high = np.column_stack([width - half[:, 0], start.borders[layer_of + 1] - half[:, 1]]) - 1
    centres, rng = start.centres.astype(np.float32), np.random.default_rng(0)
    rising = levels[lines[:, 1]] > levels[lines[:, 0]] + 0.05
    tangles = [_Tangle(box, lines, rising, half, width) for box in range(len(levels))]
    # Where the packing already has nothing to mend, as in a chain, it is the neater.
    if all(tangle.faults(centres, centres[[box]], 1)[0] == 0 for box, tangle in enumerate(tangles)):
        return start
    # Within its layer, a box is drawn to the height of its own level.
    homes = low[:, 1] + (high - low)[:, 1] * (0.5 + levels - whole_levels(levels))
    spans = np.diff(start.borders)[layer_of]
    sweeps = min(50, 1800 // max(len(lines), 1))
    # At first the boxes may pass through each other, so that their order can change.
    schedule = zip(np.geomspace(1.5, 0.2, sweeps), np.geomspace(0.04, 1, sweeps), strict=True)
    for heat, care in [*schedule, (0, 2), (0, 4), (0, 4)]:
        count = _CANDIDATES if heat else 4 * _CANDIDATES  # The last faults need a closer search.
        for box, tangle in enumerate(tangles):
            places = rng.uniform(low[box], np.maximum(low[box], high[box]), (count, 2))
            near = places[: count // 2]
            near[:] = np.clip(rng.normal(centres[box], 16, near.shape), low[box], high[box])
            tried = np.vstack([centres[box], places]).astype(np.float32)
            costs = tangle.faults(centres, tried, care) + tangle.strain(centres, tried, care)
            costs += _ASTRAY * ((tried[:, 1] - homes[box]) / spans[box]) ** 2
            centres[box] = tried[np.argmin(costs - heat * rng.gumbel(size=len(costs)))]
    touching = (abs(centres[:, None] - centres) < half[:, None] + half).all(axis=2)
    return start if touching.sum() > len(centres) else Layout(centres.astype(float), start.borders)


def detour(centres: Floats, half: Floats, ends: Sequence[int]) -> Floats | None:
    """For a line with a box in its way, the two control points of the gentlest curve that gets round."""
    (start, end), others = centres[ends], np.delete(np.arange(len(centres)), ends)
    if not crosses_box(start, end, centres[others], half[others] + 1.5).any():
        return None
    normal = (end - start)[::-1] * [1, -1] / np.linalg.norm(end - start)
    bends = np.stack(np.meshgrid(_BENDS, _BENDS), axis=2).reshape(-1, 2)
    controls = start + np.outer([1 / 3, 2 / 3], end - start) + bends[..., None] * normal
    # The curve runs between the boxes' edges.
    outwards = controls - centres[ends]
    tips = centres[ends] + outwards / (abs(outwards) / half[ends]).max(axis=2, keepdims=True)
    paths = curve(tips, controls).astype(np.float32)
    astray = (paths < (centres - half).min(axis=0)) | (paths > (centres + half).max(axis=0))
    costs = 3000 * astray.any(axis=(1, 2)) + abs(bends).sum(axis=1) + abs(bends[:, 0] - bends[:, 1]) / 2
    places, sizes = centres[others].astype(np.float32), half[others].astype(np.float32)
    for margin, cost in [(0.5, 1000), (_GAP, 60)]:
        struck = crosses_box(paths[:, :-1, None], paths[:, 1:, None], places, sizes + margin)
        costs += cost * struck.any(axis=1).sum(axis=1)
    return controls[np.argmin(costs)]


def curve(tips: Floats, controls: Floats) -> Floats:
    """Points along the cubic Bézier curves with these pairs of ends and of control points."""
    t = np.linspace(0, 1, 17)[:, None]
    return np.hstack([(1 - t) ** 3, t**3]) @ tips + 3 * t * (1 - t) * (np.hstack([1 - t, t]) @ controls)


def crosses_box(
    start: NDArray[np.floating],
    end: NDArray[np.floating],
    centre: NDArray[np.floating],
    half: NDArray[np.floating],
) -> NDArray[np.bool_]:
    """Whether a segment meets a box: no axis, nor the segment's normal, separates them."""
    reach, offset = (end - start) / 2, centre - (start + end) / 2
    across, up = abs(reach[..., 0]), abs(reach[..., 1])
    return (
        (abs(offset[..., 0]) < across + half[..., 0])
        & (abs(offset[..., 1]) < up + half[..., 1])
        & (abs(_cross(reach, offset)) < across * half[..., 1] + up * half[..., 0])
    )


def _cross(first: NDArray[np.floating], second: NDArray[np.floating]) -> NDArray[np.floating]:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


class _Tangle:
    """The cost of one box at each of several places, while the others stay where they are."""

    def __init__(
        self, box: int, lines: Ints, rising: NDArray[np.bool_], half: NDArray[np.float32], width: float
    ) -> None:
        own = (lines == box).any(axis=1)
        self.box, self.half, self.width, self.lines = box, half, width, lines[~own]
        self.neighbours = lines[own].sum(axis=1) - box
        self.uphill = np.where(lines[own, 0] == box, 1, -1) * rising[own]
        self.others = np.arange(len(half)) != box
        self.bystanders = self.others & (np.arange(len(half)) != self.neighbours[:, None])
        self.meets = self.neighbours[:, None, None] == self.lines
        self.apart = ~self.meets.any(axis=2)

    def faults(self, centres: NDArray[np.float32], places: NDArray[np.float32], care: float) -> Floats:
        """The arrays run over places, then the box's own lines, then the other boxes or lines."""
        half, own, far = self.half, self.half[self.box], centres[self.neighbours]
        first, second = centres[self.lines[:, 0]], centres[self.lines[:, 1]]
        gaps = (abs(places[:, None] - centres) - own - half).max(axis=2)
        overlaps = (gaps[:, self.others] < _GAP - 0.5).sum(axis=1)
        short = np.maximum(0, 1 - gaps[:, self.neighbours] / 24).sum(axis=1)
        through = crosses_box(places[:, None, None], far[:, None], centres, half + _GAP) & self.bystanders
        struck = crosses_box(first, second, places[:, None], own + _GAP)

        spokes, along = places[:, None] - far, second - first
        to_first, to_second = first - far[:, None], second - far[:, None]
        sides = _cross(spokes[:, :, None], to_first) * _cross(spokes[:, :, None], to_second) < 0
        ends = _cross(along, places[:, None] - first)[:, None] * _cross(along, -to_first) < 0
        crossings = (sides & ends & self.apart).sum(axis=(1, 2))

        # Lines that leave a box in nearly one direction hide each other's marks.
        unit = spokes / (np.linalg.norm(spokes, axis=2, keepdims=True) + 1e-6)
        narrow = ((unit @ unit.transpose(0, 2, 1) > 0.985).sum(axis=(1, 2)) - len(far)) / 2
        spoke, line, end = np.nonzero(self.meets)
        away = along[line] * (1 - 2 * end)[:, None] / np.linalg.norm(along[line], axis=1, keepdims=True)
        narrow += ((unit[:, spoke] * away).sum(axis=2) > 0.985).sum(axis=1)
        downhill = ((spokes[..., 1] * self.uphill > -10) & (self.uphill != 0)).sum(axis=1)
        blocked = through.sum(axis=(1, 2)) + struck.sum(axis=1)
        untidy = care * _THROUGH_A_BOX * blocked + min(care, 1.5) * (
            _NARROW_ANGLE * narrow + _TOO_SHORT * short
        )
        return crossings + _DOWNHILL * downhill + untidy + care**2 * _OVERLAP * overlaps

    def strain(self, centres: NDArray[np.float32], places: NDArray[np.float32], care: float) -> Floats:
        """Lines pull a box towards its neighbours, and all boxes keep some air between them."""
        lengths = np.linalg.norm(places[:, None] - centres[self.neighbours], axis=2).sum(axis=1)
        distances = np.linalg.norm(places[:, None] - centres[self.others], axis=2) + 1
        spacing = self.width / math.sqrt(len(centres))
        return _ACROSS_THE_PAGE * lengths / self.width + 0.6 * min(care, 1) ** 0.5 * (
            (spacing / distances) ** 2
        ).sum(axis=1)
