"""Counting the outcomes of the diversity sweep, with binomial intervals."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from ecosemble.papers.diversity_stability.outcomes import FATES, NOT_INTEGRATED, ROOTS, Series

KEYS = ["setting", "model", "cap_below", "mean", "spread", "size"]
REPORT_DRAWS = 1000


def count_outcomes(series: Iterable[Series], draws: int | None = None) -> pd.DataFrame:
    """A row per model and size, over the first `draws` draws, or over all.

    `coexists` is `settles` where the dynamics were integrated, and otherwise `stable`.
    """
    rows = []
    for one in series:
        kept = slice(None if draws is None else max(draws - one.first_draw, 0))
        root, fate = one.root[kept], one.fate[kept]
        row = {key: getattr(one, key) for key in KEYS} | {"draws": len(root)}
        for names, codes in ((ROOTS, root), (FATES, fate)):
            row |= {name: np.count_nonzero(codes == code) for code, name in enumerate(names)}
        row["feasible"] = row["stable"] + row["unstable"]
        row["coexists"] = row["stable" if one.fate[0] == NOT_INTEGRATED else "settles"]
        rows.append(row)
    return pd.DataFrame(rows).groupby(KEYS, as_index=False).sum()


def rows_of(counts: pd.DataFrame, setting: str, model: str) -> pd.DataFrame:
    return counts[(counts["setting"] == setting) & (counts["model"] == model)]


def shares(rows: pd.DataFrame, outcome: str) -> pd.DataFrame:
    """The share of draws with this outcome, and its exact 95% interval (Clopper & Pearson 1934)."""
    hits, misses = rows[outcome], rows["draws"] - rows[outcome]
    return rows[[*KEYS, "draws"]].assign(
        outcome=outcome,
        share=hits / rows["draws"],
        low=np.where(hits > 0, betaincinv(hits, misses + 1, 0.025), 0.0),
        high=np.where(misses > 0, betaincinv(hits + 1, misses, 0.975), 1.0),
    )


def difference(hits: float, draws: float, other_hits: float, other_draws: float) -> tuple[float, float]:
    """One share minus another, and its error (Agresti & Caffo 2000, which is not 0 at a share of 0 or 1)."""
    variance = sum(
        (k + 1) * (n - k + 1) / (n + 2) ** 3 for k, n in ((hits, draws), (other_hits, other_draws))
    )
    return hits / np.maximum(draws, 1) - other_hits / np.maximum(other_draws, 1), np.sqrt(variance)
