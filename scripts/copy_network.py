from ecosemble.io.atomic import replacing
from ecosemble.pipeline.job import job

with job(snakemake.log[0]), replacing(snakemake.output[0]) as partial:
    partial.write_bytes(snakemake.params.content)
