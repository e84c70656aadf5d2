from ecosemble.io.atomic import replacing
from ecosemble.io.yaml_files import as_yaml
from ecosemble.pipeline.job import job

with job(snakemake.log[0]), replacing(snakemake.output[0]) as partial:
    partial.write_text(as_yaml(snakemake.params.settings), encoding="utf-8")
