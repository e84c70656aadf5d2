"""Where a small press moves an equilibrium: minus the inverse of the community matrix, times the press."""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.member import Member
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.linear import lu_factor, lu_solve

SMALL_PRESS = 0.01  # per unit of time. The response is linear, so no direction depends on this

_ROUNDING = 1e-11  # a response below this share of the largest is none


class PressWork(NamedTuple):
    slopes: Floats
    pivots: Ints


def press_work(species: int) -> PressWork:
    return PressWork(np.zeros((species, species)), np.zeros(species, np.int64))


@kernel
def press_response(
    member: Member, work: PressWork, equilibrium: Floats, mortality: Floats, out: Floats
) -> bool:
    """Fill `out` with the change of each log population, to first order. False if there is no such change."""
    member.rate_slopes(equilibrium, work.slopes)
    for i in range(out.size):
        out[i] = mortality[i]
        if equilibrium[i] == 0.0:
            for j in range(out.size):
                work.slopes[i, j] = work.slopes[j, i] = 0.0
            work.slopes[i, i], out[i] = 1.0, 0.0
    if lu_factor(work.slopes, work.pivots) == 0.0:
        return False
    lu_solve(work.slopes, work.pivots, out)
    largest = 0.0
    for i in range(out.size):
        if not abs(out[i]) < np.inf:
            return False
        largest = max(largest, abs(out[i]))
    for i in range(out.size):
        if abs(out[i]) < _ROUNDING * largest:
            out[i] = 0.0
    return True
