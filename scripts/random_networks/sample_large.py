from ecosemble.pipeline.job import job
from ecosemble.storage.table_file import save_tables
from ecosemble.sweeps.large_networks import sample_large_network

with job(snakemake.log[0]):
    params, size = snakemake.params, int(snakemake.wildcards.size)
    tables = sample_large_network(size, params.models, params.cap, params.seed, snakemake.threads)
    save_tables(tables, snakemake.output[0])
