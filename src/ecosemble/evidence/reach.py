"""Whether the uniform prior leaves a Lotka-Volterra web any way to meet some limits."""

import numpy as np

from ecosemble.errors import InputError
from ecosemble.evidence.constraints import Limits
from ecosemble.evidence.kind import Setting
from ecosemble.network.network import Network
from ecosemble.network.parts import parameters_among, web_among
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.priors.box import part_of, reach_of


def web_and_ranges(setting: Setting, present: Bools) -> tuple[Network, Floats, Floats]:
    """The web of these species, and the least and the most that its parameters can be."""
    places = parameters_among(setting.network, present)
    return web_among(setting.network, present), *reach_of(part_of(setting.prior.box, places))


def check_reach(setting: Setting, present: Bools, abundance: Limits, rates: Limits, aim: str) -> None:
    """The range of each per-capita rate over the prior and these abundances, by interval arithmetic."""
    web, low, high = web_and_ranges(setting, present)
    size, (affected, affecting) = web.size, web.link_index.T
    # A finite stand-in for an open limit keeps 0 × infinity at 0.
    sides = [np.minimum(side[present], 1e200)[affecting] for side in abundance]
    corners = [link[size:] * side for link in (low, high) for side in sides]
    least = low[:size] + np.bincount(affected, np.min(corners, axis=0), size)
    most = high[:size] + np.bincount(affected, np.max(corners, axis=0), size)
    too_fast, too_slow = least > rates.upper[present], most < rates.lower[present]
    for i in np.flatnonzero(too_fast | too_slow):
        reach = f"at least {least[i]:g}" if too_fast[i] else f"at most {most[i]:g}"
        raise InputError(
            f"'{web.species[i]}' cannot {aim}: with these priors and limits on populations, its "
            f"per-capita rate is {reach}. Widen the limits or the priors, or check its links."
        )
