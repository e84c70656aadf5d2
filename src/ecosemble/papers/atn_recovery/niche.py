"""Random food webs from the niche model of Williams & Martinez (2000)."""

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import SamplingError
from ecosemble.network.food_web import FoodWeb, links_to_producers

CONNECTANCE_TOLERANCE = 0.05
_ATTEMPTS = 100_000


def niche_diets(size: int, connectance: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Whether guild i eats guild j. Each eats an interval of the niche axis, and the lowest eats nothing."""
    niche = np.sort(rng.random(size))
    width = niche * rng.beta(1, 0.5 / connectance - 1, size)
    centre = rng.uniform(width / 2, niche)
    eats = np.abs(niche - centre[:, None]) < width[:, None] / 2
    eats[0] = False
    return eats


def niche_web(size: int, connectance: float, rng: np.random.Generator) -> FoodWeb:
    """A web near this connectance, in which every guild has a link and a path down to a producer."""
    for _ in range(_ATTEMPTS):
        eats = niche_diets(size, connectance, rng)
        if abs(eats.mean() - connectance) > CONNECTANCE_TOLERANCE or not (eats | eats.T).any(axis=0).all():
            continue
        links = np.argwhere(eats)
        if np.isfinite(links_to_producers(size, links)).all():
            return FoodWeb([f"G{number}" for number in range(1, size + 1)], links)
    raise SamplingError(
        f"None of {_ATTEMPTS:,} niche webs of {size} guilds at connectance {connectance} was connected. "
        "Raise the connectance."
    )
