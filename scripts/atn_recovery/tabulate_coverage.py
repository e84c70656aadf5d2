import pandas as pd

from ecosemble.analysis.atn.coverage import coverage_table
from ecosemble.pipeline.job import job
from ecosemble.storage.csv_tables import write_table

with job(snakemake.log[0]):
    write_table(coverage_table(pd.concat(map(pd.read_csv, snakemake.input))), snakemake.output[0])
