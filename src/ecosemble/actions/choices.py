"""Ranking actions by what they do for the species that matter."""

import numpy as np
import pandas as pd

from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.sampling.diagnostics import mean_with_error

# A change counts up to this factor either way, so that one extinction or one boom does not decide it all.
LARGEST_FACTOR = 10.0

_COLUMNS = [
    "action",
    "rank",
    "benefit",
    "benefit_error",
    "chance_best",
    "chance_best_error",
    "chance_of_harm",
]


def rank_actions(ratios: dict[str, Floats], directions: Floats, replicate: Ints) -> pd.DataFrame:
    """Each action's `ratios` are the same members × the species that matter, over those with no action.

    A member's benefit is the mean log change of those species, counted the way that each should go. Actions
    that tie in a member share it.
    """
    if not ratios or not len(replicate):
        return pd.DataFrame(columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[1:], float))
    gains = directions * np.log(np.clip(list(ratios.values()), 1 / LARGEST_FACTOR, LARGEST_FACTOR))
    benefits = gains.mean(axis=2)
    best = benefits == benefits.max(axis=0)
    rows = [
        (name, 0, *mean_with_error(benefit, replicate), *mean_with_error(won, replicate), harmed.mean())
        for name, benefit, won, harmed in zip(
            ratios, benefits, best / best.sum(axis=0), (gains < 0).any(axis=2), strict=True
        )
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table["rank"] = table["benefit"].rank(method="min", ascending=False).astype(int)
    return table.sort_values("rank", kind="stable", ignore_index=True)
