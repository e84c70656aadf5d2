from pathlib import Path

from ecosemble.io.table_file import join_tables
from ecosemble.pipeline.job import job
from ecosemble.study.page import write_results
from ecosemble.study.reading import read_study
from ecosemble.study.series_fit import with_weights

with job(snakemake.log[0]):
    study = read_study(snakemake.input.study)
    tables = with_weights(study, join_tables(snakemake.input.summaries))
    write_results(study, tables, Path(snakemake.output.page).parent)
