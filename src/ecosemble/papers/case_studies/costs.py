"""Tables 2 to 4: what each sampler cost, beside the paper."""

import pandas as pd

from ecosemble.papers.case_studies.published import CASES, caveat


def cost_table(network: str, described: pd.DataFrame, draws_per_second: float, threads: int) -> pd.DataFrame:
    """Costs at the published size. A smaller run's are scaled in proportion, and marked as estimates.

    `evaluations` counts every proposal, and `simulations` leaves out those of SMC that the prior rejects.
    """
    case = CASES[network]
    runs = described.set_index("series").drop(index="smc_repeat", errors="ignore")
    scale = case.models / runs["models"]
    table = pd.DataFrame(
        {
            "seconds": runs["seconds"] * scale,
            "evaluations": runs["evaluations"] * scale,
            "simulations": runs["simulations"] * scale,
            "basis": [
                "measured" if n == case.models else f"estimated from {n:,} models" for n in runs["models"]
            ],
        }
    ).join(runs[["models", "acceptance_rate", "acceptance_error", "smallest_ess", "largest_rhat", "mixed"]])
    if "rejection" not in table.index:
        draws = case.models / table.loc["gibbs", "acceptance_rate"]
        basis = "estimated from the speed of rejection and the acceptance rate found by gibbs"
        table.loc["rejection", ["seconds", "evaluations", "simulations", "basis"]] = [
            draws / draws_per_second,
            draws,
            draws,
            basis,
        ]
    published = pd.DataFrame([case.rejection, case.smc], index=["rejection", "smc"]).add_prefix("paper_")
    table = published.reindex(["rejection", "smc", "gibbs"]).join(table)
    table = table.rename(columns={"models": "models_run"}).rename_axis("sampler").reset_index()
    table.insert(1, "models", case.models)
    return table.assign(note=f"The paper used 12 cores, and this run {threads}. {caveat(network)}".strip())
