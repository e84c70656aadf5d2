from ecosemble.io.table_file import save_tables
from ecosemble.papers.validation.north_sea import forecast_north_sea
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    tables = forecast_north_sea(
        snakemake.input[0], snakemake.params.effort, snakemake.params.seed, snakemake.threads
    )
    save_tables(tables, snakemake.output[0])
