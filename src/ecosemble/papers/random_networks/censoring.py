"""Costs of which some are only lower bounds, because their run reached its cap."""

import numpy as np
import pandas as pd

NETWORK = ["size", "connectance", "network"]
MAIN_CONNECTANCE = 0.5
PUBLISHED_CROSSOVER = 0.005
QUANTILES = {"low": 0.075, "median": 0.5, "high": 0.925}


def with_bounds(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the costs that are compared and drawn, and each network's acceptance rate.

    A capped run would have needed more evaluations than its cap, and its ESS could not have passed its size.
    """
    table = runs.assign(
        cost_evaluations=runs["evaluations"].mask(runs["capped"], runs["cap"]),
        cost_seconds=runs["estimated_seconds_at_cap"].fillna(runs["seconds"]),
    )
    for unit in ("evaluations", "seconds"):
        table[f"{unit}_per_effective"] = table[f"cost_{unit}"] / runs["smallest_ess"].fillna(runs["models"])
    rates = runs.pivot(index=NETWORK, columns="sampler", values="acceptance_rate")
    return table.join(rates["rejection"].fillna(rates["gibbs"]).rename("network_rate"), on=NETWORK)


def quantiles_by_size(runs: pd.DataFrame, cost: str) -> pd.DataFrame:
    """Each quantile, and whether it is censored: whether a higher cost of the capped runs would raise it."""
    rows, levels = [], list(QUANTILES.values())
    for size, group in runs.groupby("size"):
        least = np.quantile(group[cost], levels)
        most = np.quantile(np.where(group["capped"], 1e300, group[cost]), levels)
        row = {"size": size, "networks": len(group), "capped": group["capped"].sum()}
        for name, bound, other in zip(QUANTILES, least, most, strict=True):
            row |= {name: bound, f"{name}_censored": other > bound}
        rows.append(row)
    return pd.DataFrame(rows)


def contests(runs: pd.DataFrame, cost: str, challenger: str = "smc") -> pd.DataFrame:
    """A row per network, with whether `challenger` was cheaper than rejection. Networks are left out where
    the smaller cost is only a bound."""
    ours, theirs = (runs[runs["sampler"] == name].set_index(NETWORK) for name in (challenger, "rejection"))
    wins = ours[cost] < theirs[cost]
    decided = ~np.where(wins, ours["capped"], theirs["capped"])
    return ours[["network_rate"]].assign(wins=wins)[decided].reset_index()


def crossover(hardness: pd.Series, wins: pd.Series) -> tuple[float, float] | None:
    """The hardness that best parts the losses below from the wins above, and its bootstrap error.

    None unless there are both wins and losses.
    """
    known = hardness.notna()
    values, won = hardness[known].to_numpy(), wins[known].to_numpy()
    levels, level_of = np.unique(values, return_inverse=True)
    if won.all() or not won.any() or len(levels) < 2:
        return None
    cuts = (levels[1:] + levels[:-1]) / 2

    def best_cut(weights: np.ndarray) -> float:
        # Up to a constant, a cut's mistakes are the wins below it less the losses below it.
        mistakes = np.bincount(level_of, np.where(won, weights, -weights)).cumsum()[:-1]
        return float(cuts[mistakes == mistakes.min()].mean())

    rng, chances = np.random.default_rng(0), np.full(len(won), 1 / len(won))
    resampled = [best_cut(rng.multinomial(len(won), chances)) for _ in range(1000)]
    return best_cut(np.ones(len(won))), float(np.std(resampled))
