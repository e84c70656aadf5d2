from ecosemble.io.csv_tables import write_table
from ecosemble.papers.multi_simulator.uncertainty import measure_widths
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params = snakemake.params
    write_table(measure_widths(params.data_sets, Effort(**params.effort), params.seed), snakemake.output[0])
