"""The paper's Table S4 with our times, and the comparisons between samplers."""

import math

import pandas as pd

from ecosemble.papers.claims import ERRORS_ALLOWED
from ecosemble.papers.constraint_sets import published


def timing_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A smaller run is scaled to 50,000 by its particles. That is too low where so few cannot mix."""
    table = runs[runs["series"] != "repeat"].copy()
    scales = table["sampler"] != "gibbs"
    full = table["models"] == published.MODELS
    table["seconds_for_50000"] = (table["seconds"] * published.MODELS / table["particles"]).where(
        scales | full
    )
    table["basis"] = (
        pd.Series("estimated", table.index).where(scales, "not measured").where(~full, "measured")
    )
    table["paper_seconds"] = [
        published.SECONDS.get(key) for key in zip(table["set"], table["series"], strict=True)
    ]
    table["paper_cores"] = published.CORES
    return table.drop(columns="particles")


def rate_gaps(runs: pd.DataFrame, comparisons: pd.DataFrame) -> pd.DataFrame:
    """The comparisons, with how many errors apart the two estimates of the acceptance rate lie."""
    rates = runs.set_index(["set", "series"])
    gaps = []
    for name, first, second in comparisons[["set", "first", "second"]].to_numpy():
        ours, theirs = rates.loc[name, first], rates.loc[name, second]
        error = math.hypot(ours["acceptance_error"], theirs["acceptance_error"])
        gaps.append(abs(ours["acceptance_rate"] - theirs["acceptance_rate"]) / max(error, 1e-300))
    table = comparisons.assign(rate_gap_in_errors=gaps)
    return table.assign(
        agree=(table["distance"] <= table["limit"]) & (table["rate_gap_in_errors"] <= ERRORS_ALLOWED)
    )
