"""The box of coordinates in which every sampler moves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints

# The priors of Baker, Gordon & Bode 2017.
DEFAULT_GROWTH = (0.0, 5.0)
DEFAULT_STRENGTH = (0.0, 1.0)

_LARGEST_BOUND = 1e12


class Box(NamedTuple):
    """Uniform coordinates. One may also be 0, and a gain may be capped by the matching loss."""

    low: Floats
    high: Floats
    presence: Floats  # the chance that the coordinate is not 0
    partner: Ints  # a capped gain's loss, and that loss's gain; else -1
    share: Floats  # the cap of such a pair


def plain_box(low: ArrayLike, high: ArrayLike) -> Box:
    size = np.size(low)
    return Box(np.array(low, float), np.array(high, float), np.ones(size), np.full(size, -1), np.ones(size))


def has_caps(box: Box) -> bool:
    """Whether any gain is capped by the matching loss."""
    return bool((box.partner >= 0).any())


def is_plain(box: Box) -> bool:
    return bool((box.presence == 1).all()) and not has_caps(box)


def extended(box: Box, low: Floats, high: Floats) -> Box:
    """With further plain coordinates at its end."""
    return Box(*(np.append(ours, more) for ours, more in zip(box, plain_box(low, high), strict=True)))


def part_of(box: Box, places: Ints) -> Box:
    """Some of the coordinates, without their caps."""
    return plain_box(box.low[places], box.high[places])._replace(presence=box.presence[places])


def reach_of(box: Box) -> tuple[Floats, Floats]:
    """The least and the most that each coordinate can be."""
    optional = box.presence < 1
    return np.where(optional, box.low.clip(max=0), box.low), np.where(
        optional, box.high.clip(min=0), box.high
    )


def network_box(
    network: Network, growth: Sequence[float] = DEFAULT_GROWTH, strength: Sequence[float] = DEFAULT_STRENGTH
) -> Box:
    """Links have the network's signs, and sizes in `strength` unless they have a range of their own."""
    _check_range("growth", growth)
    _check_range("strength", strength)
    if strength[0] < 0:
        raise InputError(
            "The strength range holds sizes, so it starts at 0 or more. The network gives the signs."
        )
    present = network.signs != 0
    own = network.sizes[present]
    signed = network.signs[present][:, None] * np.where(np.isnan(own), strength, own)
    bounds = np.vstack([np.tile(np.array(growth, float), (network.size, 1)), signed])
    return plain_box(bounds.min(axis=1), bounds.max(axis=1))


def _check_range(name: str, bounds: Sequence[float]) -> None:
    if len(bounds) != 2 or not all(math.isfinite(b) and abs(b) <= _LARGEST_BOUND for b in bounds):
        raise InputError(
            f"The {name} range needs two finite numbers, LOW and HIGH, within ±{_LARGEST_BOUND:g}."
        )
    if bounds[0] > bounds[1]:
        raise InputError(
            f"The {name} range runs from {bounds[0]:g} down to {bounds[1]:g}. Give LOW before HIGH."
        )
