"""Links of a signed network, among which those of feeding saturate.

A predator i has the appetite uᵢₖ = (αᵢₖ·nₖ)^hillᵢ for each prey k, and the satiety Dᵢ = 1 + handlingᵢ·Σₖ uᵢₖ.
It gains topᵢ·uᵢₖ/Dᵢ, and the prey loses αₖᵢ·nᵢ·topᵢ·(αᵢₖ·nₖ)^(hillᵢ − 1)/Dᵢ per head. So αᵢₖ/|αₖᵢ| is the
efficiency, as in Lotka-Volterra. Every other link adds α·n.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel

# The columns of the wiring. The last three are a loss's: the matching gain, and the predator's links.
AFFECTED, AFFECTING, ROLE, _GAIN_OF_LOSS, _FIRST_OF_ROW, _END_OF_ROW = range(6)
PLAIN, GAIN, LOSS = range(3)


class Feeding(NamedTuple):
    links: Floats
    wiring: Ints
    hill: Floats
    handling: Floats
    top: Floats
    satiety: Floats  # scratch, as are the next two
    ease: Floats  # of each gain: (α·n)^(hill − 1)
    effects: Floats  # of each link on the per-capita rate


def feeding_wiring(network: Network) -> Ints:
    """Two species that eat each other have one link each way, which cannot be both. It stays plain."""
    signed = np.where(network.unsigned, 0, network.signs)
    eats = network.eats & (signed > 0) & (signed.T < 0)
    (affected, affecting), places = network.link_index.T, np.zeros(eats.shape, np.int64)
    places[affected, affecting] = np.arange(len(affected))
    role = GAIN * eats[affected, affecting] + LOSS * eats[affecting, affected]
    row = [np.searchsorted(affected, affecting, "left"), np.searchsorted(affected, affecting, "right")]
    return np.ascontiguousarray(
        np.column_stack([affected, affecting, role, places[affecting, affected], *row])
    )


def new_feeding(links: Floats, wiring: Ints, hill: Floats, handling: Floats) -> Feeding:
    return Feeding(
        links, wiring, hill, handling, np.ones(hill.size), np.ones(hill.size), *np.ones((2, links.size))
    )


@inline_kernel
def find_effects(feeding: Feeding, abundance: Floats) -> None:
    links, wiring, hill, handling, top, satiety, ease, effects = feeding
    satiety[:] = 1.0
    for k in range(links.size):
        i, effects[k] = wiring[k, AFFECTED], links[k] * abundance[wiring[k, AFFECTING]]
        if wiring[k, ROLE] == GAIN:
            ease[k] = 1.0 if hill[i] == 1.0 else effects[k] ** (hill[i] - 1.0)
            satiety[i] += handling[i] * ease[k] * effects[k]
    for k in range(links.size):
        if wiring[k, ROLE] != PLAIN:
            gain = k if wiring[k, ROLE] == GAIN else wiring[k, _GAIN_OF_LOSS]
            predator = wiring[gain, AFFECTED]
            effects[k] *= top[predator] * ease[gain] / satiety[predator]


@kernel
def add_effects(feeding: Feeding, abundance: Floats, rates: Floats) -> None:
    find_effects(feeding, abundance)
    for k in range(feeding.links.size):
        rates[feeding.wiring[k, AFFECTED]] += feeding.effects[k]


@kernel
def set_slopes(feeding: Feeding, abundance: Floats, out: Floats) -> None:
    _, wiring, hill, handling, top, satiety, _, effects = feeding
    find_effects(feeding, abundance)
    out[:, :] = 0.0
    for k in range(effects.size):
        i, j = wiring[k, AFFECTED], wiring[k, AFFECTING]
        out[i, j] += effects[k] * (hill[i] / satiety[i] if wiring[k, ROLE] == GAIN else 1.0)
        if wiring[k, ROLE] == LOSS:
            out[i, i] += effects[k] * (hill[j] - 1.0)
            for other in range(wiring[k, _FIRST_OF_ROW], wiring[k, _END_OF_ROW]):
                if wiring[other, ROLE] == GAIN:
                    out[i, wiring[other, AFFECTING]] -= (
                        effects[k] * hill[j] * handling[j] * effects[other] / top[j]
                    )
