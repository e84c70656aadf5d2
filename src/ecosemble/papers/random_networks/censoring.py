"""Costs of which some are estimates or lower bounds, because their run reached its cap."""

import numpy as np
import pandas as pd

NETWORK = ["size", "connectance", "network"]
MAIN_CONNECTANCE = 0.5
PUBLISHED_CROSSOVER = 0.005
QUANTILES = {"low": 0.075, "median": 0.5, "high": 0.925}


def with_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """Add each network's acceptance rate, and the costs that are compared and drawn.

    Capped rejection would need its models over the rate that Gibbs found, at its own measured speed. Any
    other capped run has only a bound: it needs more evaluations than its cap, and its ESS cannot pass its
    size.
    """
    rates = runs.pivot(index=NETWORK, columns="sampler", values="acceptance_rate")
    rate = rates["rejection"].fillna(rates["gibbs"]).rename("network_rate")
    table = runs.drop(columns="network_rate", errors="ignore").join(rate, on=NETWORK)
    estimated = table["capped"] & (table["sampler"] == "rejection") & table["network_rate"].notna()
    needed = (table["models"] / table["network_rate"]).where(estimated, 0).clip(lower=table["cap"])
    table["bound"] = table["capped"] & ~estimated
    table["basis"] = np.select([estimated, table["bound"]], ["estimated", "lower bound"], "measured")
    table["cost_evaluations"] = table["evaluations"].mask(table["capped"], needed)
    table["cost_seconds"] = (table["estimated_seconds_at_cap"] * needed / table["cap"]).fillna(
        table["seconds"]
    )
    if "simulations" in table:  # Archives of release 0.1.0 lack it.
        table["cost_simulations"] = table["simulations"].mask(
            table["sampler"] != "smc", table["cost_evaluations"]
        )
        # A capped run's count is not known, and it simulated at least its first population.
        table["cost_simulations"] = table["cost_simulations"].fillna(table["models"])
    for unit in ("evaluations", "seconds"):
        table[f"{unit}_per_effective"] = table[f"cost_{unit}"] / table["smallest_ess"].fillna(table["models"])
    return table


def quantiles_by_size(runs: pd.DataFrame, cost: str) -> pd.DataFrame:
    """Each quantile, and whether it is censored: whether a higher cost in place of a bound would raise it."""
    rows, levels = [], list(QUANTILES.values())
    for size, group in runs.groupby("size"):
        least = np.quantile(group[cost], levels)
        most = np.quantile(np.where(group["bound"], 1e300, group[cost]), levels)
        row = {"size": size, "networks": len(group), "capped": group["capped"].sum()}
        costs = group[cost].sort_values().index
        # The one or two runs in the middle make the median.
        middle = costs[(len(group) - 1) // 2 : len(group) // 2 + 1]
        row["median_estimated"] = (group["capped"] & ~group["bound"])[middle].any()
        for name, bound, other in zip(QUANTILES, least, most, strict=True):
            row |= {name: bound, f"{name}_censored": other > bound}
        rows.append(row)
    return pd.DataFrame(rows)


def contests(runs: pd.DataFrame, cost: str) -> pd.DataFrame:
    """A row per network: whether SMC was cheaper than rejection, and the log10 of its gain.

    Networks are left out where the smaller cost is only a bound. Where the larger is, `exact` is false.
    """
    ours, theirs = (runs[runs["sampler"] == name].set_index(NETWORK) for name in ("smc", "rejection"))
    wins = ours[cost] < theirs[cost]
    decided = ~np.where(wins, ours["bound"], theirs["bound"])
    gain, exact = np.log10(theirs[cost] / ours[cost]), ~(ours["bound"] | theirs["bound"])
    return ours[["network_rate"]].assign(wins=wins, gain=gain, exact=exact)[decided].reset_index()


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
