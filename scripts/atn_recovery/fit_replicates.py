import pandas as pd

from ecosemble.inference.atn.coverage import replicate
from ecosemble.pipeline.job import job
from ecosemble.progress import log
from ecosemble.storage.csv_tables import write_table

with job(snakemake.log[0]):
    rows = []
    for number in range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1):
        log.info(f"Replicate {number}")
        rows += replicate(number, snakemake.params.settings, snakemake.params.seed)
    write_table(pd.DataFrame(rows), snakemake.output[0])
