from pathlib import Path

from ecosemble.io.table_file import join_tables
from ecosemble.pipeline.job import job
from ecosemble.study.page import write_results
from ecosemble.study.reading import read_study

with job(snakemake.log[0]):
    tables = join_tables(snakemake.input.summaries)
    write_results(read_study(snakemake.input.study), tables, Path(snakemake.output.page).parent)
