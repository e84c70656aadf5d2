import pandas as pd

from ecosemble.io.table_file import save_tables
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.atn_recovery.coverage import replicate
from ecosemble.pipeline.job import resumable_job

with resumable_job(snakemake):
    params, numbers = (
        snakemake.params,
        range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1),
    )
    found = resumed_map("replicates", lambda number: replicate(number, params.settings, params.seed), numbers)
    scores = pd.DataFrame([row for rows in found for row in rows])
    # A number, since the initial guess has no value for it.
    save_tables({"scores": scores.astype({"converged": float})}, snakemake.output[0])
