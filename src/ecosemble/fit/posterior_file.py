"""The file that `ecosemble fit` writes. docs/fit.md describes it."""

from typing import Any

import numpy as np

from ecosemble.fit.observations import Observations
from ecosemble.fit.own_data import OwnFit
from ecosemble.fit.posterior import Posterior
from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import write_result
from ecosemble.numerics.kernels import Floats

KIND = "atn_posterior"
FORMAT_VERSION = 1


def named_draws(posterior: Posterior) -> dict[str, Floats]:
    """Each kind of parameter by draw, and then by link or guild."""
    links = len(posterior.target.web.links)
    return {
        "half_saturation": posterior.parameters[:, :links],
        "hill": posterior.parameters[:, links:-1],
        "capacity": posterior.parameters[:, -1],
        "noise": posterior.noise,
        "initial": posterior.initial,
    }


def save_posterior(fit: OwnFit, data: Observations, settings: dict[str, Any], path: PathLike) -> None:
    posterior, target = fit.posterior, fit.posterior.target
    arrays = {
        "guilds": target.web.guilds,
        "link_index": target.web.links,
        **named_draws(posterior),
        "run": posterior.run,
        "diagnostics": {
            "names": target.names,
            "rhat": posterior.diagnostics.rhat,
            "ess": posterior.diagnostics.ess,
            "correlation": np.corrcoef(posterior.unknowns.T),
        },
        "data": {"times": data.times, "biomass": data.biomass},
    }
    attributes = {
        "settings": settings,
        "start": "steady" if target.steady_start else "free",
        "solves": posterior.solves,
        "trapped_runs": posterior.trapped,
        "shortcut_gap": posterior.gap,
        "warnings": fit.warnings,
    }
    write_result(path, KIND, arrays, attributes, FORMAT_VERSION)
