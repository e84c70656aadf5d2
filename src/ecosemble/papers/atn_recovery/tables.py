"""The paper's two tables, and the summary of identifiability."""

import pandas as pd

from ecosemble.papers.atn_recovery.identifiability import LEAST_SENSITIVITY
from ecosemble.papers.atn_recovery.scores import scores
from ecosemble.papers.atn_recovery.study_files import DataSet, Fits

METHODS = ["initial", "vi", "ols", "smc"]


def table_1(data_sets: list[DataSet], fits: dict[str, Fits]) -> pd.DataFrame:
    """Each web, the number of parameters that each method estimates, and the draws rejected before it."""
    rows = {}
    for data in data_sets:
        web, own = data.ecosystem.web, fits[data.name]
        rows[data.web_name] = {
            "web": data.web_name,
            "guilds": web.size,
            "producers": web.is_producer.sum(),
            "links": len(web.links),
            "connectance": len(web.links) / web.size**2,
            "estimated": "B0, q, s, sigma" if data.bounds.hill[0] < data.bounds.hill[1] else "B0, sigma",
            "parameters_vi": own["vi"]["searched"],
            "parameters_ols": own["ols"]["searched"],
            "parameters_smc": len(data.bounds.unknown(web)) + web.size,
            **{f"rejected_{reason}": count for reason, count in data.ecosystem.rejected.items()},
        }
    return pd.DataFrame(rows.values())


def all_scores(data_sets: list[DataSet], fits: dict[str, Fits]) -> pd.DataFrame:
    """A row for each fit of each data set."""
    return pd.DataFrame(
        {"data_set": data.name, "web": data.web_name, "noise": data.noise, "method": name}
        | scores(data.ecosystem, fit)
        for data in data_sets
        for name, fit in fits[data.name].items()
    )


def table_2(scored: pd.DataFrame) -> pd.DataFrame:
    return scored[scored.method.isin(METHODS)]


def offspring_table(scored: pd.DataFrame, usual: int) -> pd.DataFrame:
    """The fits by CMA-ES of the data sets that were fitted with several numbers of offspring."""
    parts = scored.method.str.extract(r"^(vi|ols)(?:_(\d+))?$")
    compared = parts[0].notna() & scored.data_set.isin(scored.data_set[parts[1].notna()])
    table = scored.assign(method=parts[0]).drop(columns=["rhat", "ess"])
    table.insert(4, "offspring", parts[1].astype(float).fillna(usual).astype(int))
    return table[compared].sort_values(["data_set", "method", "offspring"])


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
