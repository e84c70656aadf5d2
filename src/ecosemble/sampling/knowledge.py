"""All that a study knows of an ecosystem, as arrays in the network's order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.dynamics.interventions import Intervention
from ecosemble.evidence.constraints import CheckedConstraints, Limits


class JointPrior(NamedTuple):
    """Uniform priors, but that a link may be absent, and that a gain may be capped by the matching loss."""

    low: NDArray[np.float64]
    high: NDArray[np.float64]
    presence: NDArray[np.float64]  # the chance that the parameter is not 0
    partner: NDArray[np.int64]  # a capped gain's loss, and that loss's gain; else -1
    share: NDArray[np.float64]  # the cap of such a pair


class Web(NamedTuple):
    """Species that coexist at a stable equilibrium."""

    label: str
    present: NDArray[np.bool_]


class Observation(NamedTuple):
    """From a web's equilibrium, an intervention changed the populations by factors within these limits."""

    label: str
    web: int
    intervention: Intervention
    after: float
    factors: Limits


class Knowledge(NamedTuple):
    """`limits` apply to the species there `today`. If those coexist, they are the first of `webs`."""

    today: NDArray[np.bool_]
    limits: CheckedConstraints
    webs: tuple[Web, ...]
    observations: tuple[Observation, ...]
