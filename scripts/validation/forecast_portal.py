from ecosemble.io.table_file import save_tables
from ecosemble.papers.validation.portal import forecast_portal
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    tables = forecast_portal(
        *snakemake.input, snakemake.params.size, snakemake.params.seed, snakemake.threads
    )
    save_tables(tables, snakemake.output[0])
