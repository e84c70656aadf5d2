"""Where the dynamics of any model go from a given start."""

import numpy as np

from ecosemble.dynamics.integration import EXPLODED, OK, Integrator, advance, start
from ecosemble.dynamics.model import Model
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.papers.diversity_stability.roots import RootWork, find_root, root_is_stable

SETTLES, EXPLODES, LOSES_SPECIES, KEEPS_MOVING, INTEGRATOR_FAILED = range(5)

_FOR_EVER = 1e12
_STALLED = 1e-12  # a step, relative to the time so far
_NEAR = 0.01  # in the log abundance of every species
_CALM = 1e-3  # per-capita rates below this prompt a search for a root nearby


@kernel
def fate(
    model: Model, integrator: Integrator, roots: RootWork, has_root: bool, initial: Floats, floor: float
) -> int:
    """Integrate until the outcome is plain, or until the integrator's budget of steps is spent.

    The dynamics settle when every species is within 1% of a stable root. `has_root` says that `roots` already
    holds one. A species is lost when it is below `floor` and falling.
    """
    work, calm = integrator.work, _CALM
    clock = start(model, integrator, initial, 0.0)
    while clock.time < _FOR_EVER:
        clock = advance(model, integrator, clock, _FOR_EVER)
        if clock.status == EXPLODED:
            return EXPLODES
        if clock.status != OK:
            # A budget spent on ever smaller steps says nothing of the dynamics.
            stalled = not clock.next_step > _STALLED * (1.0 + clock.time)
            return INTEGRATOR_FAILED if stalled else KEEPS_MOVING
        speed = 0.0
        for i in range(initial.size):
            speed = max(speed, abs(work.slope_end[i]))
            if work.abundance[i] < floor and work.slope_end[i] < 0.0:
                return LOSES_SPECIES
        if speed < calm and not (has_root and _distance(integrator, roots) < _NEAR):
            calm = 0.1 * speed
            has_root = find_root(model, roots, work.abundance) and root_is_stable(model, roots)
        if has_root and _distance(integrator, roots) < _NEAR:
            return SETTLES
    return KEEPS_MOVING


@kernel
def _distance(integrator: Integrator, roots: RootWork) -> float:
    work, distance = integrator.work, 0.0
    for i in range(roots.log_root.size):
        distance = max(distance, np.abs(work.log_start[i] + work.change[i] - roots.log_root[i]))
    return distance
