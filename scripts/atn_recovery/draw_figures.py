import numpy as np

from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import load_table
from ecosemble.papers.atn_recovery.figures.diagnostics import (
    correlations_figure,
    identifiability_figure,
    loss_figure,
)
from ecosemble.papers.atn_recovery.figures.errors import coverage_figure, errors_figure, offspring_figure
from ecosemble.papers.atn_recovery.figures.methods import mixing_note, origin_note
from ecosemble.papers.atn_recovery.figures.predictions import predictions_figure
from ecosemble.papers.atn_recovery.figures.webs import webs_figure
from ecosemble.papers.atn_recovery.study_files import read_data_set, read_fits
from ecosemble.papers.atn_recovery.tables import all_scores
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    given, name = snakemake.input, snakemake.params.shown
    data_sets, fits = {data.name: data for data in map(read_data_set, given.data)}, read_fits(given.fits)
    errors, shown = all_scores(list(data_sets.values()), fits), data_sets[name]
    origin = origin_note(data_sets.values())
    of_errors = origin + mixing_note(fits)
    disturbed = {key: own for key, own in fits.items() if "smc_disturbed" in own}
    of_contraction = origin + mixing_note(disturbed, ["smc", "smc_disturbed"])
    first_guilds, last_guilds = np.array_split(np.arange(shown.ecosystem.web.size), 2)
    figures = {
        "figure_1": errors_figure(errors, ["b0_absolute", "b0_relative"], of_errors),
        "figure_2": errors_figure(errors, ["training_absolute", "test_absolute"], of_errors, "log"),
        "figure_3": predictions_figure(shown, fits[name], first_guilds),
        "figure_4": predictions_figure(shown, fits[name], last_guilds),
        "webs": webs_figure({data.web_name: data.ecosystem.web for data in data_sets.values()}, origin),
        "loss_curves": loss_figure(fits, origin),
        "offspring": offspring_figure(load_table(given.offspring), origin),
        "correlations": correlations_figure(name, fits[name]["smc"], origin),
        "coverage": coverage_figure(load_table(given.coverage)),
        "identifiability": identifiability_figure(
            load_table(given.sensitivities), load_table(given.contraction), of_contraction
        ),
    }
    for key, drawn in figures.items():
        save_figure(*drawn, snakemake.output[f"{key}_png"])
