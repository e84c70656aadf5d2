from ecosemble.combine.forecast import read_draws, read_forecast
from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import load_table
from ecosemble.papers.multi_simulator import figures as study
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    given = snakemake.input
    recovery, convergence = read_draws(given.recovery)
    end_of_fishing = read_forecast(given.end_of_fishing)
    figures = {
        "figure_1": study.recovery_figure(recovery["consensus"], convergence),
        "figure_4": study.groups_figure(end_of_fishing),
        "figure_5": study.total_figure(end_of_fishing),
        "figure_6": study.best_guesses_figure(end_of_fishing),
        **study.prior_figures(*read_draws(given.priors)),
        "scores": study.scores_figure(load_table(given.replicates)),
    }
    for path in given.north_sea:
        figures["north_sea"] = study.north_sea_figure(read_forecast(path))
    for name, drawn in figures.items():
        save_figure(*drawn, snakemake.output[f"{name}_png"])
