from ecosemble.io.table_file import save_tables
from ecosemble.papers.validation.ciliates import forecast_task
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    degrees, task, params = int(snakemake.wildcards.degrees), snakemake.wildcards.task, snakemake.params
    tables = forecast_task(snakemake.input[0], degrees, task, params.settings, params.seed, snakemake.threads)
    save_tables(tables, snakemake.output[0])
