from ecosemble.papers.claims import gather_claims
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    gather_claims(snakemake.input, snakemake.output[0])
