"""How far a fit is from the truth that made its data."""

from typing import Any

import numpy as np

from ecosemble.fit.outcomes import named_counts
from ecosemble.papers.atn_recovery.synthetic import TRAINING_TIMES, Ecosystem


def scores(ecosystem: Ecosystem, fit: dict[str, Any]) -> dict[str, Any]:
    """Errors are means over links, or over guilds and times, against the noiseless truth."""
    links, split = len(ecosystem.web.links), len(TRAINING_TIMES)
    truth, dynamics = ecosystem.parameters, ecosystem.dynamics
    pairs = {
        "b0": (fit["estimate"][:links], truth[:links]),
        "hill": (fit["estimate"][links:-1], truth[links:-1]),
        "training": (fit["prediction"][:split], dynamics[:split]),
        "test": (fit["prediction"][split:], dynamics[split:]),
    }
    row: dict[str, Any] = {"links": links}
    for name, (found, true) in pairs.items():
        row[f"{name}_absolute"] = np.abs(found - true).mean()
        row[f"{name}_relative"] = np.abs(found / true - 1).mean()
    low, high = fit["interval"][:, :links]
    row["b0_covered"] = ((low <= truth[:links]) & (truth[:links] <= high)).sum()
    row["b0_width"] = (high - low).mean()
    if "solves" in fit:
        row |= {"converged": bool(fit["converged"]), "shortcut_gap": fit["gap"], "seconds": fit["seconds"]}
        row |= named_counts(fit["solves"])
    if "rhat" in fit:
        row |= {"rhat": fit["rhat"].max(), "ess": fit["ess"].min()}
    return row
