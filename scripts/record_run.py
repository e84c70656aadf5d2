from ecosemble.io.atomic import replacing
from ecosemble.io.csv_tables import write_table
from ecosemble.io.yaml_files import as_yaml
from ecosemble.pipeline.job import job
from ecosemble.pipeline.run_record import now, run_times, versions

with job(snakemake.log[0]):
    write_table(run_times(snakemake.params.jobs), snakemake.output.run_times)
    with replacing(snakemake.output.versions) as partial:
        partial.write_text(as_yaml({"finished": now(), **versions()}))
