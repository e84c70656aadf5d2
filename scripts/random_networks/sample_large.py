from ecosemble.io.table_file import save_tables
from ecosemble.papers.random_networks.large_networks import sample_large_network
from ecosemble.pipeline.job import resumable_job

with resumable_job(snakemake):
    params, size = snakemake.params, int(snakemake.wildcards.size)
    tables = sample_large_network(size, params.models, params.cap, params.seed, snakemake.threads)
    save_tables(tables, snakemake.output[0])
