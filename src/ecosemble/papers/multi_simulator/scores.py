"""Summaries of the replicates that `coverage.py` scores. An error is a standard error over replicates."""

import pandas as pd

from ecosemble.combine.convergence import Convergence

LEVEL = 0.9
METHODS = {
    "combined": "Combined forecast",
    "plain_mean": "Simulators' plain mean",
    "best_single": "Best single simulator",
    "shifted_mean": "Mean, past bias removed",
    "shifted_best_single": "Best single, past bias removed",
    "last_observed": "Last observation",
}
# The priors give the simulators a large shared bias, so a baseline that keeps it is beaten by construction.
FAIR_BASELINES = ("shifted_mean", "shifted_best_single", "last_observed")


def mean_and_error(replicates: pd.DataFrame, values: pd.Series) -> tuple[float, float]:
    means = values.groupby(replicates["replicate"]).mean()
    return float(means.mean()), float(means.sem())


def covered(replicates: pd.DataFrame, level: float = LEVEL) -> pd.Series:
    """Whether the central interval of this level holds the truth."""
    return (replicates["rank"] - 0.5).abs() < level / 2


def absolute_error(replicates: pd.DataFrame, method: str) -> pd.Series:
    return (replicates[method] - replicates["truth"]).abs()


def score_table(replicates: pd.DataFrame) -> pd.DataFrame:
    """The continuous ranked probability score of a single number is its absolute error."""
    rows = []
    for method, name in METHODS.items():
        if method not in replicates:  # Release 0.1.0 did not score the last observation.
            continue
        errors = absolute_error(replicates, method)
        crps = replicates["crps"] if method == "combined" else errors
        rows.append([name, *mean_and_error(replicates, errors), *mean_and_error(replicates, crps)])
    return pd.DataFrame(rows, columns=["method", "absolute_error", "absolute_error_se", "crps", "crps_se"])


def worst_convergence(replicates: pd.DataFrame) -> Convergence:
    fits = replicates.drop_duplicates("replicate")
    totals = int(fits["divergences"].sum()), int(fits["draws"].sum())
    return Convergence(fits["r_hat"].max(), fits["bulk_ess"].min(), *totals)
