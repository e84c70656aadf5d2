from ecosemble.io.table_file import save_tables
from ecosemble.papers.random_networks.example_network import example_tables
from ecosemble.pipeline.job import resumable_job

with resumable_job(snakemake):
    tables = example_tables(snakemake.params.models, snakemake.params.seed, snakemake.threads)
    save_tables(tables, snakemake.output[0])
