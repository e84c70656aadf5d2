from ecosemble.figures.style import save_figure
from ecosemble.papers.validation.figures import validation_figures
from ecosemble.papers.validation.tasks import read_tasks
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    for name, drawn in validation_figures(read_tasks(snakemake.input)).items():
        save_figure(*drawn, snakemake.output[f"{name}_png"])
