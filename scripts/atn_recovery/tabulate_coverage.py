from ecosemble.io.csv_tables import write_table
from ecosemble.io.table_file import join_tables
from ecosemble.papers.atn_recovery.coverage_table import coverage_table
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    write_table(coverage_table(join_tables(snakemake.input)["scores"]), snakemake.output[0])
