from ecosemble.pipeline.job import job
from ecosemble.storage.table_file import save_tables
from ecosemble.sweeps.example_network import example_tables

with job(snakemake.log[0]):
    tables = example_tables(snakemake.params.models, snakemake.params.seed, snakemake.threads)
    save_tables(tables, snakemake.output[0])
