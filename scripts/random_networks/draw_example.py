from ecosemble.figures.example_network import example_figure
from ecosemble.figures.style import save_figure
from ecosemble.pipeline.job import job
from ecosemble.storage.table_file import load_tables

with job(snakemake.log[0]):
    save_figure(*example_figure(load_tables(snakemake.input[0])), snakemake.output.png)
