from ecosemble.figures.style import save_figure
from ecosemble.io.table_file import load_tables
from ecosemble.network.reading import read_network
from ecosemble.papers.constraint_sets.figures import System, all_figures
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    titles = ["Three species", "Semiarid Australia"]
    systems = map(
        System,
        titles,
        map(read_network, snakemake.input.networks),
        map(load_tables, snakemake.input.summaries),
    )
    for name, draw in all_figures(*systems).items():
        save_figure(*draw(), snakemake.output[f"{name}_png"])
