"""Independent uniform priors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, inline_kernel
from ecosemble.numerics.streams import Stream, uniform

# The priors of Baker, Gordon & Bode 2017.
DEFAULT_GROWTH = (0.0, 5.0)
DEFAULT_STRENGTH = (0.0, 1.0)

_LARGEST_BOUND = 1e12


class Prior(NamedTuple):
    """The box that holds a model's parameter vector."""

    low: Floats
    high: Floats


def network_prior(
    network: Network, growth: Sequence[float] = DEFAULT_GROWTH, strength: Sequence[float] = DEFAULT_STRENGTH
) -> Prior:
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
    return Prior(bounds.min(axis=1), bounds.max(axis=1))


def _check_range(name: str, bounds: Sequence[float]) -> None:
    if len(bounds) != 2 or not all(math.isfinite(b) and abs(b) <= _LARGEST_BOUND for b in bounds):
        raise InputError(
            f"The {name} range needs two finite numbers, LOW and HIGH, within ±{_LARGEST_BOUND:g}."
        )
    if bounds[0] > bounds[1]:
        raise InputError(
            f"The {name} range runs from {bounds[0]:g} down to {bounds[1]:g}. Give LOW before HIGH."
        )


def draw_from_prior(prior: Prior, count: int, rng: np.random.Generator) -> Floats:
    return rng.uniform(prior.low, prior.high, (count, prior.low.size))


@inline_kernel
def draw_one(prior: Prior, stream: Stream, parameters: Floats) -> None:
    for k in range(parameters.size):
        parameters[k] = prior.low[k] + uniform(stream) * (prior.high[k] - prior.low[k])
