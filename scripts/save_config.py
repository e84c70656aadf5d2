from ecosemble.pipeline.job import job
from ecosemble.storage.atomic import replacing
from ecosemble.tables.yaml_files import as_yaml

with job(snakemake.log[0]), replacing(snakemake.output[0]) as partial:
    partial.write_text(as_yaml(snakemake.params.settings), encoding="utf-8")
