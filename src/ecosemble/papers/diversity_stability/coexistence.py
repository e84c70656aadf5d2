"""Whether the species of random communities coexist, under Lotka-Volterra and under sublinear growth.

Each draw gets two separate answers: what the search for a root found, and where the dynamics went.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.dynamics.integration import Integrator, new_integrator
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.papers.diversity_stability.communities import Communities
from ecosemble.papers.diversity_stability.outcomes import (
    INFEASIBLE,
    NEWTON_FAILED,
    NOT_INTEGRATED,
    STABLE,
    UNSTABLE,
)
from ecosemble.papers.diversity_stability.roots import RootWork, find_root, root_is_stable, root_work
from ecosemble.papers.diversity_stability.settling import fate
from ecosemble.papers.diversity_stability.sublinear import Sublinear

Codes = NDArray[np.int8]

# Enough to tell the outcomes apart: the tests compare them with a far stricter integration.
_TOLERANCE = 3e-3
_MAX_STEPS = 500
_EXPLOSION = 100.0  # times the largest of 1, the initial abundances and the guess at the root
_LOST = 1e-3  # times the abundance below which growth is capped


class Verdicts(NamedTuple):
    root: Codes
    fate: Codes
    equilibrium: Floats  # NaN where no root was found


def judge_sublinear(communities: Communities, exponent: float, cap_below: float = 0.0) -> Verdicts:
    draws = len(communities.growth)
    verdicts = Verdicts(
        np.empty(draws, np.int8), np.empty(draws, np.int8), np.full_like(communities.growth, np.nan)
    )
    ceilings = _EXPLOSION * np.maximum(communities.initial, communities.guess).max(axis=1, initial=1.0)
    size = communities.growth.shape[1]
    work = new_integrator(size, _TOLERANCE, np.inf, _MAX_STEPS), root_work(size)
    _judge_each(communities, float(exponent), float(cap_below), ceilings, *work, verdicts)
    return verdicts


@kernel
def _judge_each(
    drawn: Communities,
    exponent: float,
    cap_below: float,
    ceilings: Floats,
    integrator: Integrator,
    roots: RootWork,
    out: Verdicts,
) -> None:
    size = drawn.growth.shape[1]
    for draw in range(ceilings.size):
        model = Sublinear(drawn.growth[draw], drawn.death[draw], drawn.effects[draw], exponent, cap_below)
        out.root[draw] = NEWTON_FAILED
        if find_root(model, roots, drawn.guess[draw]):
            out.root[draw] = STABLE if root_is_stable(model, roots) else UNSTABLE
            for i in range(size):
                out.equilibrium[draw, i] = roots.root[i]
        capped = Integrator(integrator.work, integrator.tolerance, ceilings[draw], integrator.max_steps)
        has_root = out.root[draw] == STABLE
        out.fate[draw] = fate(model, capped, roots, has_root, drawn.initial[draw], _LOST * cap_below)


def judge_lotka_volterra(communities: Communities) -> Verdicts:
    """The one root is exact, and its local stability is the whole test."""
    matrices = _with_diagonal(communities.effects, -communities.self_limitation)
    equilibrium = np.linalg.solve(matrices, -communities.growth[..., None])[..., 0].astype(float)
    feasible = (equilibrium > 0).all(axis=1)
    root = np.full(len(matrices), INFEASIBLE, np.int8)
    root[feasible] = _stability(equilibrium[feasible, :, None] * matrices[feasible])
    return Verdicts(root, np.full_like(root, NOT_INTEGRATED), equilibrium)


def judge_by_rate_jacobian(
    communities: Communities, exponent: float, verdicts: Verdicts, factor: float
) -> Verdicts:
    """The same roots, tested as the report does: by ∂g/∂n, whose rows lack the factor nᵢ*.

    `factor` leads the diagonal. It is k − 1 by calculus, and (k − 1)² in the report's Eq. 12.
    """
    found = verdicts.root != NEWTON_FAILED
    diagonal = factor * communities.growth[found] * verdicts.equilibrium[found] ** (exponent - 2)
    root = verdicts.root.copy()
    root[found] = _stability(_with_diagonal(communities.effects[found], diagonal))
    return Verdicts(root, np.full_like(root, NOT_INTEGRATED), verdicts.equilibrium)


def _with_diagonal(effects: Floats, diagonal: Floats) -> Floats:
    matrices, each = effects.copy().transpose(0, 2, 1), range(effects.shape[1])
    matrices[:, each, each] = diagonal
    return matrices


def _stability(jacobians: Floats) -> NDArray[np.int64]:
    return np.where((np.linalg.eigvals(jacobians).real < 0).all(axis=1), STABLE, UNSTABLE)
