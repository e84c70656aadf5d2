from ecosemble.io.csv_tables import write_table
from ecosemble.papers.multi_simulator.coverage import score_replicates
from ecosemble.pipeline.job import resumable_job
from ecosemble.pipeline.sizes import span_of
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params, replicates = snakemake.params, span_of(snakemake.wildcards.replicates)
    write_table(score_replicates(replicates, Effort(**params.effort), params.seed), snakemake.output[0])
