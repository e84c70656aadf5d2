"""Drawing from a `Box`.

Caps on gains would waste most draws if they were tested afterwards: twenty pairs at a share of 0.2 leave one
draw in 10²⁰. So each pair is drawn inside its cap, from the distribution that such a test would leave.
"""

import numpy as np

from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.priors.box import Box

_BISECTIONS = 50


@kernel
def decode(box: Box, places: Floats, parameters: Floats) -> None:
    """Map a point of the unit cube to parameters, so that uniform points give the prior."""
    for k in range(places.size):
        gain = box.partner[k]
        if gain < 0 and box.presence[k] == 1.0:
            parameters[k] = box.low[k] + places[k] * (box.high[k] - box.low[k])
        elif gain < 0:
            redraw(box, parameters, k, -np.inf, np.inf, places[k])
        elif box.low[k] < 0.0:
            parameters[k] = -_loss_at(box, k, places[k])
            redraw(box, parameters, gain, -np.inf, np.inf, places[gain])


@kernel
def _decode_each(box: Box, places: Floats, parameters: Floats) -> None:
    for i in range(len(places)):
        decode(box, places[i], parameters[i])


def draw_from(box: Box, count: int, rng: np.random.Generator) -> Floats:
    return decoded(box, rng.uniform(size=(count, box.low.size)))


def decoded(box: Box, places: Floats) -> Floats:
    coordinates = np.zeros(places.shape)
    _decode_each(box, places, coordinates)
    return coordinates


@kernel
def share_within_caps(box: Box) -> float:
    """The share of the uncapped prior that meets every cap."""
    share = 1.0
    for k in range(box.low.size):
        if box.partner[k] >= 0 and box.low[k] < 0.0:
            share *= _mass_up_to(box, k, -box.low[k])
    return share


@inline_kernel
def allowed(box: Box, parameters: Floats, k: int) -> tuple[float, float]:
    """The range of a parameter that is present, given the others."""
    low, high, partner = box.low[k], box.high[k], box.partner[k]
    if partner < 0:
        return low, high
    scale = 1.0 / box.share[k] if low < 0.0 else box.share[k]
    return low, min(high, -parameters[partner] * scale)


@inline_kernel
def redraw(box: Box, parameters: Floats, k: int, least: float, most: float, place: float) -> None:
    """Draw one parameter from the prior, given the others, and between `least` and `most`."""
    low, high = allowed(box, parameters, k)
    low, high, width = max(low, least), min(high, most), box.high[k] - box.low[k]
    present = box.presence[k] * (max(high - low, 0.0) / width if width > 0.0 else 1.0 * (low <= high))
    feeds_a_gain = box.partner[k] >= 0 and box.low[k] < 0.0 and parameters[box.partner[k]] != 0.0
    absent = 1.0 - box.presence[k] if least <= 0.0 <= most and not feeds_a_gain else 0.0
    drawn = place * (present + absent)
    if absent > 0.0 and drawn >= present:
        parameters[k] = 0.0
    elif present > 0.0:
        parameters[k] = min(low + drawn / present * (high - low), high)


@inline_kernel
def _loss_at(box: Box, loss: int, place: float) -> float:
    """The quantile of a loss's size, over all the gains that it could feed."""
    least, most = -box.high[loss], -box.low[loss]
    wanted = place * _mass_up_to(box, loss, most)
    if wanted < (1.0 - box.presence[loss]) * (1.0 - box.presence[box.partner[loss]]):
        return 0.0
    for _ in range(_BISECTIONS):
        middle = 0.5 * (least + most)
        least, most = (middle, most) if _mass_up_to(box, loss, middle) < wanted else (least, middle)
    return most


@kernel
def _mass_up_to(box: Box, loss: int, size: float) -> float:
    """The uncapped prior's chance that a pair meets its cap with a loss of at most this size."""
    gain, share = box.partner[loss], box.share[loss]
    least, most, low, high = -box.high[loss], -box.low[loss], box.low[gain], box.high[gain]
    if least < most:
        below = (size - least) / (most - least)
        area = _area_below(low, high, share * size) - _area_below(low, high, share * least)
        fitting = area / share / (most - least)
    else:
        below, cap = 1.0, share * least
        fitting = 1.0 if cap >= high else 0.0 if cap <= low else (cap - low) / (high - low)
    lossless, gainless = 1.0 - box.presence[loss], 1.0 - box.presence[gain]
    return lossless * gainless + (1.0 - lossless) * (gainless * below + (1.0 - gainless) * fitting)


@inline_kernel
def _area_below(low: float, high: float, end: float) -> float:
    """The integral up to `end` of the distribution function of U(low, high)."""
    if end >= high:
        return end - 0.5 * (low + high)
    return 0.0 if end <= low else 0.5 * (end - low) ** 2 / (high - low)
