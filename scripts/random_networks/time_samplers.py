from itertools import product

from ecosemble.io.table_file import save_tables
from ecosemble.papers.random_networks.sampler_costs import sampler_costs
from ecosemble.pipeline.job import resumable_job
from ecosemble.pipeline.sizes import span_of

with resumable_job(snakemake):
    params, chunk = snakemake.params, snakemake.wildcards
    networks = product(span_of(chunk.sizes), [float(chunk.connectance)], span_of(chunk.numbers))
    save_tables(
        {"runs": sampler_costs(networks, params.models, params.caps, params.seed)}, snakemake.output[0]
    )
