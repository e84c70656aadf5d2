from ecosemble.pipeline.job import job
from ecosemble.storage.atomic import replacing

with job(snakemake.log[0]), replacing(snakemake.output[0]) as partial:
    partial.write_bytes(snakemake.params.content)
