"""Draws of the sweep in which Newton's method finds a root that the dynamics do not reach."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ecosemble.dynamics.integration import integrate, new_integrator
from ecosemble.dynamics.model import evaluate
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.diversity_stability.coexistence import judge_sublinear
from ecosemble.papers.diversity_stability.communities import SETTINGS, draw_communities
from ecosemble.papers.diversity_stability.outcomes import ROOTS, STABLE, UNSTABLE, Series
from ecosemble.papers.diversity_stability.settling import EXPLODES
from ecosemble.papers.diversity_stability.sublinear import Sublinear

COLUMNS = ["root", "start", "size", "draw", "leading_eigenvalue", "residual"]
COLUMNS += ["species", "equilibrium", "time", "abundance"]

_TIMES = 200
_LONGEST = 400.0
_CEILING = 1e3


def missed_roots(series: Sequence[Series], root: int) -> list[tuple[int, int]]:
    """The (size, draw) of each community under the report's priors that has such a root, yet explodes."""
    return sorted(
        (int(one.size), int(one.first_draw + draw))
        for one in series
        if (one.setting, one.model) == ("uniform", "sublinear")
        for draw in np.flatnonzero((one.root == root) & (one.fate == EXPLODES))
    )


def false_equilibria(series: Sequence[Series], seed: int) -> pd.DataFrame:
    """Trajectories of the smallest such community with an unstable root, and with a stable one."""
    found = {root: missed_roots(series, root) for root in (UNSTABLE, STABLE)}
    tables = [_example(root, *draws[0], seed) for root, draws in found.items() if draws]
    return pd.concat(tables)[COLUMNS] if tables else pd.DataFrame(columns=COLUMNS)


def _example(root: int, size: int, draw: int, seed: int) -> pd.DataFrame:
    setting = SETTINGS["uniform"]
    (drawn,) = draw_communities(setting, size, range(draw, draw + 1), seed)
    model = Sublinear(drawn.growth[0], drawn.death[0], drawn.effects[0], setting.exponent, 0.0)
    equilibrium = judge_sublinear(drawn, setting.exponent).equilibrium[0]
    rates, slopes = np.empty(size), np.empty((size, size))
    evaluate(model, equilibrium, rates, slopes)
    starts = {"initial": drawn.initial[0], "near_root": 1.01 * equilibrium}
    tables = [_trajectory(model, initial, equilibrium).assign(start=name) for name, initial in starts.items()]
    return pd.concat(tables).assign(
        root=ROOTS[root],
        size=size,
        draw=draw,
        leading_eigenvalue=np.linalg.eigvals(slopes).real.max(),
        residual=abs(rates).max(),
    )


def _trajectory(model: Sublinear, initial: Floats, equilibrium: Floats) -> pd.DataFrame:
    size, end = initial.size, _LONGEST
    out = np.empty((_TIMES, size))
    # Each pass ends closer to the explosion, if there is one.
    for _ in range(3):
        times = np.linspace(0.0, end, _TIMES)
        integrate(model, new_integrator(size, 1e-7, _CEILING, 100_000), initial, times, out)
        end = times[min(np.isfinite(out[:, 0]).sum(), _TIMES - 1)]
    columns = {
        "species": np.tile(np.arange(1, size + 1), _TIMES),
        "equilibrium": np.tile(equilibrium, _TIMES),
        "time": times.repeat(size),
        "abundance": out.ravel(),
    }
    return pd.DataFrame(columns).dropna()
