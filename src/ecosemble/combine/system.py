"""A linear Gaussian system with diagonal dynamics, in the arrays that the Kalman filter reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.numerics.kernels import Floats, Ints

Indices = NDArray[np.uint32]

CONTRAST = -1


class Dynamics(NamedTuple):
    """Processes, each with an element for every species. All but `slots` are nodes of the tape.

    In a year of pace h, a process with persistence R decays by 1 − h(1 − R) and gains h times its covariance.
    """

    slots: Indices  # process, species: the place in the state
    covariance: Indices  # process, species, species
    persistence: Indices  # process, species
    pace: Indices  # year, process
    initial: Indices  # the state's covariance in the first year


class Measurements(NamedTuple):
    """Rows, each a weighted sum of states. A block is a run of rows whose errors may be correlated."""

    widths: Ints  # year: the leading part of the state that is still needed
    first_block: Ints  # year
    first_row: Ints  # block
    first_entry: Indices  # row
    columns: Indices  # entry
    weights: Floats  # entry
    noise: Floats  # row, place in its block
    value: Indices  # row: the node of the datum, or of the standardised contrast
    kind: Ints  # row: CONTRAST, or the number of contrasts just above it that its sum needs
    log_base: float
