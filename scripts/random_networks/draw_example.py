from ecosemble.figures.style import save_figure
from ecosemble.io.table_file import load_tables
from ecosemble.papers.random_networks.figures.example_network import example_figure
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    save_figure(*example_figure(load_tables(snakemake.input[0])), snakemake.output.png)
