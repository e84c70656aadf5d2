"""The allometric trophic network on a signed network, with body masses (Yodzis & Innes 1992; Brose et al.

2006).

A species' rates scale as r·mass^(−1/4). That is a producer's growth. A consumer loses 0.314 times it, and
gains up to 8 times that loss. The strength of a gain is 1 over the half-saturation density.

allometric.py is the special case that Tirronen & Kuparinen fit, whose kernels also give `fit` its gradient.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.models import feeding
from ecosemble.dynamics.models.allometric import MAX_CONSUMPTION, METABOLIC_CONSTANT
from ecosemble.dynamics.models.feeding import Feeding, add_effects, feeding_wiring, new_feeding, set_slopes
from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.numerics.kernels import Bools, Floats, Ints, inline_kernel


class AllometricWeb(NamedTuple):
    growth: Floats
    mass: Floats
    consumer: Bools
    web: Feeding

    def rates(self, abundance: Floats, out: Floats) -> None:
        _set_intakes(self)
        for i in range(out.size):
            metabolism = self.web.top[i] / MAX_CONSUMPTION
            out[i] = -metabolism if self.consumer[i] else metabolism / METABOLIC_CONSTANT
        add_effects(self.web, abundance, out)

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        _set_intakes(self)
        set_slopes(self.web, abundance, out)


@inline_kernel
def _most_gained(growth: float, mass: float) -> float:
    return MAX_CONSUMPTION * METABOLIC_CONSTANT * growth / math.sqrt(math.sqrt(mass))


@inline_kernel
def _set_intakes(model: AllometricWeb) -> None:
    for i in range(model.mass.size):
        model.web.top[i] = _most_gained(model.growth[i], model.mass[i])


class LikeLosses(NamedTuple):
    """The masses set the rates, each to within a factor of e, around the web's mean pace.

    A gain's size becomes the prey's abundance over its half-saturation density. A loss keeps its effect.
    """

    wiring: Ints

    def match(self, parameters: Floats, abundance: Floats, rates: Floats, pace: Floats) -> None:
        size, wiring = abundance.size, self.wiring
        links, mass = parameters[size : size + len(wiring)], parameters[size + len(wiring) :]
        hill, at_unit_mass = mass[size:], 0.0
        for i in range(size):
            at_unit_mass += (math.log(pace[i]) + 0.25 * math.log(mass[i])) / size
        for i in range(size):
            parameters[i], satiety = math.exp(at_unit_mass + rates[i] / pace[i]), 1.0
            for k in range(len(wiring)):
                if wiring[k, feeding.ROLE] == feeding.GAIN and wiring[k, feeding.AFFECTED] == i:
                    links[k] /= pace[i]
                    satiety += (links[k] * abundance[wiring[k, feeding.AFFECTING]]) ** hill[i]
            for k in range(len(wiring)):
                if wiring[k, feeding.ROLE] == feeding.LOSS and wiring[k, feeding.AFFECTING] == i:
                    links[k] *= satiety / _most_gained(parameters[i], mass[i])


def _build(growth: Floats, links: Floats, wiring: Ints, mass: Floats, hill: Floats) -> AllometricWeb:
    consumer = np.isin(
        np.arange(growth.size), wiring[wiring[:, feeding.ROLE] == feeding.GAIN, feeding.AFFECTED]
    )
    return AllometricWeb(growth, mass, consumer, new_feeding(links, wiring, hill, np.ones(growth.size)))


# The Hill exponent is that of Williams & Martinez 2004.
KIND = ModelKind(
    "allometric",
    "Allometric",
    "g = r·mass^(−1/4) for a producer, or 0.314 times that × (8·F − 1) for a consumer, with F = u/(1 + u) "
    "and u = Σ (α·prey)^hill; less what is eaten of it, plus Σ α·n over its other links",
    _build,
    {"mass": None, "hill": (1.2, 1.2)},
    starves_consumers=True,
    least={"mass": 1e-30, "hill": 1.0},
    wiring=feeding_wiring,
    matching=LikeLosses,
)
