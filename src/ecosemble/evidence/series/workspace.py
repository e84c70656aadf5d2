"""The memory of the filter. Rows are padded to whole SIMD vectors, with zeros.

A *state* is n + 1 rows: the covariance of a site's n log abundances, and then their mean.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import Member
from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.lanes import LANES

# The models whose slopes are known here. Those of any other are found by differences.
ANY_MODEL, LINEAR, LOG_LINEAR, SUBLINEAR = range(4)

# The planes of `Workspace.planes`. Those from STATE on each hold a state, or a derivative with respect to
# one.
IDENTITY, EFFECTS, EFFECTS_BY_CAUSE, SLOPES, SLOPES_BY_CAUSE, NOISE, VECTORS, BY_EFFECTS, BY_SLOPES = range(9)
STATE, CHANGE, TOTAL, PULL, PULLED = range(9, 14)
# The rows of the plane VECTORS.
GROWTH, THERE, FREE, VIGOUR, POWER, ABUNDANCE, OWN_GROWTH, SPARE = range(8)
BY_GROWTH, BY_NOISE, BY_ERROR, BY_VIGOUR, BY_POWER = range(8, 13)


class Dynamics(NamedTuple):
    """The model, and what is needed to call it with all the web's species."""

    form: int
    member: Member
    link_index: Ints
    matrix: Floats  # of its links
    abundance: Floats
    per_capita: Floats
    slopes: Floats


class Workspace(NamedTuple):
    planes: Floats  # one after another, each of `height` rows
    height: int
    tape: Floats  # what the pass forwards leaves for the pass back
    steps: Ints  # taken before each moment


def new_workspace(species: int, moments: int, tape_rows: int) -> Workspace:
    height, width = max(species + 1, BY_POWER + 1), LANES * -(-species // LANES)
    planes = aligned_zeros((PULLED + 1) * height, width)
    planes[:species, :species] = np.eye(species)
    return Workspace(planes, height, aligned_zeros(tape_rows, width), np.zeros(moments, np.int64))
