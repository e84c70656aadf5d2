"""The one definition of a change: a population with an action, over what it would have been without."""

import numpy as np

from ecosemble.dynamics.schedule import NEGLIGIBLE
from ecosemble.numerics.kernels import Bools, Floats


def ratio_of(acted: Floats, left: Floats) -> Floats:
    """Exactly 1 where the change is negligible, and where a population is 0 in both futures."""
    with np.errstate(all="ignore"):
        ratio = np.asarray(acted / left)
        # Rounded, so that a population held at a half is not sometimes just above it.
        np.minimum(ratio, 1e100, out=ratio).round(12, out=ratio)
    np.putmask(ratio, (acted == left) | ((ratio >= 1 - NEGLIGIBLE) & (ratio <= 1 + NEGLIGIBLE)), 1.0)
    return ratio


def directions(ratio: Floats) -> tuple[Bools, Bools, Bools]:
    """Whether each falls, stays or rises."""
    return ratio < 1, ratio == 1, ratio > 1
