from ecosemble.figures.sign_matrix import sign_matrix_figure
from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import load_table
from ecosemble.papers.diversity_stability.figures import diversity
from ecosemble.papers.diversity_stability.figures.false_equilibria import false_equilibria_figure
from ecosemble.papers.diversity_stability.figures.interaction_map import interaction_map_figure
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    tables = {name: load_table(path) for name, path in snakemake.input.items()}
    counts = tables["counts"]
    figures = {
        "figure_1": sign_matrix_figure(),
        "figure_2": diversity.models_figure(counts, "hatton"),
        "figure_3": diversity.models_figure(tables["thousand"], "uniform"),
        "figure_4": diversity.draws_figure(tables["tenth"], counts),
        "figure_5": diversity.outcomes_figure(counts),
        "figure_6": false_equilibria_figure(tables["false_equilibria"]),
        "misprints": diversity.misprints_figure(counts),
        "capped_growth": diversity.capped_figure(counts),
        "interaction_map": interaction_map_figure(tables["map"]),
    }
    for name, drawn in figures.items():
        save_figure(*drawn, snakemake.output[f"{name}_png"])
