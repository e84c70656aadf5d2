"""What steady data can identify, against data that span the disturbance."""

from typing import Any

import numpy as np
import pandas as pd

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.outcomes import SOLVED
from ecosemble.fit.simulation import SAME_STATE, Simulator
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.atn_recovery.study_files import DataSet
from ecosemble.papers.atn_recovery.synthetic import ALL_TIMES, HALVING, TRAINING_TIMES, Ecosystem

WINDOWS = {"steady": slice(len(TRAINING_TIMES)), "disturbed": slice(len(TRAINING_TIMES), None)}
# A direction counts towards the rank if one prior sd along it moves the data by this many noise sds.
LEAST_SENSITIVITY = 0.01

_NUDGE = 1e-4
_PRIOR_DRAWS, _PRIOR_BATCH, _PRIOR_BATCHES = 400, 2000, 100


def sensitivities(ecosystem: Ecosystem, bounds: Bounds, noise: float) -> dict[str, Floats]:
    """For each window, the singular values of ∂data/∂parameters at the truth, in noise sds per prior sd."""
    web, unknown = ecosystem.web, bounds.unknown(ecosystem.web)
    simulator, (low, high) = Simulator(web, tolerance=1e-10), bounds.ends(web)
    nudges = _NUDGE * np.diag((high - low) / np.sqrt(12))[unknown]

    def paths(parameters: Floats) -> Floats:
        states, _ = simulator.steady_states(parameters, ecosystem.dynamics[0])
        return simulator.predict(parameters, states, ALL_TIMES[0], ALL_TIMES, [HALVING])

    slopes = (paths(ecosystem.parameters + nudges) - paths(ecosystem.parameters - nudges)) / (2 * _NUDGE)
    # A truth at the very edge of persistence has no derivative on one side.
    slopes = slopes[np.isfinite(slopes).all(axis=(1, 2))]
    scaled = {
        name: slopes[:, rows] / (noise * ecosystem.dynamics[rows].mean(axis=0))
        for name, rows in WINDOWS.items()
    }
    return {
        name: np.linalg.svd(values.reshape(len(values), -1), compute_uv=False)
        for name, values in scaled.items()
    }


def persistent_draws(ecosystem: Ecosystem, bounds: Bounds, rng: np.random.Generator) -> Floats:
    """Draws from the prior, which is uniform on the parameters that pass the paper's tests."""
    simulator, kept = Simulator(ecosystem.web), bounds.draw(ecosystem.web, 0, rng)
    for _ in range(_PRIOR_BATCHES):
        draws = bounds.draw(ecosystem.web, _PRIOR_BATCH, rng)
        states, outcomes = simulator.steady_states(draws, ecosystem.dynamics[0])
        rows = np.flatnonzero(outcomes == SOLVED)[: _PRIOR_DRAWS - len(kept)]
        kept = np.vstack([kept, draws[rows][simulator.gaps(draws[rows], states[rows]) <= SAME_STATE]])
        if len(kept) >= 0.9 * _PRIOR_DRAWS:
            break
    return kept


def identify(data: DataSet, fits: dict[str, Any], rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The singular values and, where both windows were fitted, each parameter's contraction."""
    ecosystem, unknown = data.ecosystem, data.bounds.unknown(data.ecosystem.web)
    spectra = [
        pd.DataFrame(
            {"data_set": data.name, "data": name, "unknowns": len(unknown), "singular_value": values}
        )
        for name, values in sensitivities(ecosystem, data.bounds, data.noise).items()
    ]
    if "smc_disturbed" not in fits:
        return {"sensitivities": pd.concat(spectra)}
    prior, contractions = persistent_draws(ecosystem, data.bounds, rng)[:, unknown], []
    for name, fit in zip(WINDOWS, (fits["smc"], fits["smc_disturbed"]), strict=True):
        draws = fit["draws"][:, : len(unknown)]
        columns = {"data_set": data.name, "data": name, "parameter": fit["names"][: len(unknown)]}
        columns |= {"truth": ecosystem.parameters[unknown], "mean": draws.mean(axis=0)}
        contractions.append(
            pd.DataFrame(columns | {"contraction": 1 - draws.var(axis=0) / prior.var(axis=0)})
        )
    return {"sensitivities": pd.concat(spectra), "contraction": pd.concat(contractions)}
