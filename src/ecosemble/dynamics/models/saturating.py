"""Lotka-Volterra with Holling's type II response, after Rosenzweig & MacArthur 1963.

It can cycle for ever.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.models import feeding
from ecosemble.dynamics.models.feeding import Feeding, add_effects, feeding_wiring, new_feeding, set_slopes
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.linear import copy_vector


class Saturating(NamedTuple):
    growth: Floats
    web: Feeding

    def rates(self, abundance: Floats, out: Floats) -> None:
        copy_vector(self.growth, out)
        add_effects(self.web, abundance, out)

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        set_slopes(self.web, abundance, out)


class SameEffects(NamedTuple):
    """In the place of each handling time stands the share of the time that is spent handling."""

    wiring: Ints

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        size, wiring = abundance.size, self.wiring
        links, handling = parameters[size : size + len(wiring)], parameters[size + len(wiring) :]
        for i in range(size):
            gained = 0.0
            for k in range(len(wiring)):
                gains = wiring[k, feeding.ROLE] == feeding.GAIN and wiring[k, feeding.AFFECTED] == i
                gained += links[k] * abundance[wiring[k, feeding.AFFECTING]] if gains else 0.0
                if gains or (wiring[k, feeding.ROLE] == feeding.LOSS and wiring[k, feeding.AFFECTING] == i):
                    links[k] /= 1.0 - handling[i]
            handling[i] = handling[i] / gained if gained > 0.0 else 0.0


def _build(growth: Floats, links: Floats, wiring: Ints, handling: Floats) -> Saturating:
    return Saturating(growth, new_feeding(links, wiring, np.ones(growth.size), handling))


KIND = ModelKind(
    "saturating",
    "Saturating",
    "g = r + Σ α·n, with a predator's feeding links over 1 + handling·Σ α·prey",
    _build,
    {"handling": (0.0, 1.0)},
    growth_is_unfed=True,
    least={"handling": 0.0},
    wiring=feeding_wiring,
    matching=SameEffects,
    matched={"handling": (0.0, 0.9)},
)
