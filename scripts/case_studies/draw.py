from ecosemble.figures.style import save_figure
from ecosemble.io.table_file import load_tables
from ecosemble.network.reading import read_network
from ecosemble.papers.case_studies.figures import FIGURES, Case
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    case = Case(
        snakemake.params.network, read_network(snakemake.input.network), load_tables(snakemake.input.summary)
    )
    for name, kind in snakemake.params.figures.items():
        save_figure(*FIGURES[kind](case), snakemake.output[f"{name}_png"])
