"""The paper's two tables, and the summary of identifiability."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.fit.outcomes import OUTCOMES
from ecosemble.fit.simulation import Simulator
from ecosemble.papers.atn_recovery.identifiability import LEAST_SENSITIVITY
from ecosemble.papers.atn_recovery.scores import scores
from ecosemble.papers.atn_recovery.study_files import DataSet, Fits
from ecosemble.papers.atn_recovery.synthetic import TRAINING_TIMES, is_bistable

METHODS = ["initial", "vi", "ols", "smc"]


def table_1(data_sets: list[DataSet], fits: dict[str, Fits]) -> pd.DataFrame:
    """Each web, and the number of parameters that each method estimates.

    For a new web, `bistable` and the last columns count the draws that were rejected before it.
    """
    rows = {}
    for data in data_sets:
        web, own = data.ecosystem.web, fits[data.name]
        rejected = dict(data.ecosystem.rejected)
        if data.source == "paper":
            rejected["bistable"] = int(is_bistable(Simulator(web), data.ecosystem.parameters))
        rows[data.web_name] = {
            "web": data.web_name,
            "source": data.source,
            "guilds": web.size,
            "producers": web.is_producer.sum(),
            "links": len(web.links),
            "connectance": len(web.links) / web.size**2,
            "estimated": "B0, q, s, sigma" if data.bounds.hill[0] < data.bounds.hill[1] else "B0, sigma",
            "parameters_vi": own["vi"]["searched"],
            "parameters_ols": own["ols"]["searched"],
            "parameters_smc": len(data.bounds.unknown(web)) + web.size,
            "bistable": rejected.pop("bistable"),
            **{f"rejected_{reason}": count for reason, count in rejected.items()},
        }
    return pd.DataFrame(rows.values())


def all_scores(data_sets: list[DataSet], fits: dict[str, Fits], offspring: int | None = None) -> pd.DataFrame:
    """A row for each fit of each data set. `offspring` is that of the main fits by CMA-ES."""
    rows = []
    for data in data_sets:
        labels = {"data_set": data.name, "web": data.web_name, "noise": data.noise}
        for name, fit in fits[data.name].items():
            method, _, draw = name.partition(".")
            evolved = re.fullmatch(r"(?:vi|ols)(?:_(\d+))?", method)
            size = (int(evolved[1]) if evolved[1] else offspring) if evolved else None
            which = {"method": method, "draw": int(draw or 0), "offspring": size}
            rows.append(labels | which | scores(data.ecosystem, fit) | _for_the_claims(data, fit))
    return pd.DataFrame(rows)


def _for_the_claims(data: DataSet, fit: dict[str, Any]) -> dict[str, Any]:
    links, steady = len(data.ecosystem.web.links), data.ecosystem.dynamics[: len(TRAINING_TIMES)].mean(axis=0)
    errors = pd.Series(np.abs(fit["prediction"][0] / steady - 1))
    row = {
        "known_exponents": data.bounds.hill[0] == data.bounds.hill[1],
        "error_by_biomass": errors.rank().corr(pd.Series(steady).rank()),
    }
    if "spread" in fit:
        row["b0_spread"] = fit["spread"][:links].mean()
    if "noise_sds" in fit:
        row["hill_spread"] = fit["spread"][links : 2 * links].mean()
        noise_errors = np.abs(fit["noise_sds"] / (data.noise * steady) - 1).mean(axis=1)
        row["initial_noise_relative"], row["noise_relative"] = noise_errors
    if "mode" in fit:
        row["mode_b0_relative"] = np.abs(fit["mode"] / data.ecosystem.parameters - 1)[:links].mean()
        row |= {key: float(fit[key]) for key in ("drift", "mode_drift", "excess_loss")}
    return row


def table_2(scored: pd.DataFrame) -> pd.DataFrame:
    """The errors and times are means over the noise draws, the counts sums, and the diagnostics the worst."""
    errors = [
        f"{of}_{kind}" for of in ("b0", "hill", "training", "test") for kind in ("absolute", "relative")
    ]
    how = {"draw": "count", "links": "first"} | dict.fromkeys([*errors, "b0_covered", "b0_width"], "mean")
    how |= {"converged": "min", "shortcut_gap": "max", "seconds": "mean"}
    how |= dict.fromkeys(OUTCOMES, "sum") | {"rhat": "max", "ess": "min"}
    main = scored[scored.method.isin(METHODS)].astype({"converged": "boolean"})
    groups = main.groupby(["data_set", "web", "noise", "method"], sort=False)
    table = groups.agg(how).rename(columns={"draw": "noise_draws"}).reset_index()
    return table.sort_values("data_set", kind="stable")


def offspring_table(scored: pd.DataFrame) -> pd.DataFrame:
    """The fits by CMA-ES of the data sets that were fitted with several numbers of offspring."""
    fits = scored[(scored.draw == 0) & scored.offspring.notna()].astype({"offspring": int})
    compared = fits[fits.groupby("data_set").offspring.transform("nunique") > 1]
    table = compared.assign(method=compared.method.str.partition("_")[0]).dropna(axis=1)
    return table.drop(columns="draw").sort_values(["data_set", "method", "offspring"])


def identifiability_table(sensitivities: pd.DataFrame, contraction: pd.DataFrame) -> pd.DataFrame:
    """`informed` counts the directions that the data fix more tightly than the prior does."""
    keys, values = ["data_set", "data"], sensitivities.singular_value
    counts = sensitivities.assign(rank=values > LEAST_SENSITIVITY, informed=values > 1).groupby(
        keys, sort=False
    )
    table = counts.agg({"unknowns": "first", "rank": "sum", "informed": "sum"})
    for kind in ("B0", "Hill"):
        rows = contraction[contraction.parameter.str.startswith(kind)]
        means = rows.assign(error=(rows["mean"] / rows.truth - 1).abs()).groupby(keys)
        table[f"{kind.lower()}_contraction"] = means.contraction.mean()
        table[f"{kind.lower()}_relative"] = means.error.mean()
    return table.reset_index()
