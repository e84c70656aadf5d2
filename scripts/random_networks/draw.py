from ecosemble.figures.style import save_figure
from ecosemble.io.csv_tables import load_table
from ecosemble.io.table_file import join_tables
from ecosemble.papers.random_networks.censoring import with_costs
from ecosemble.papers.random_networks.figures import sampler_costs
from ecosemble.papers.random_networks.figures.large_networks import large_networks_figure
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    runs = with_costs(load_table(snakemake.input.runs))  # Again, for an older archive's table.
    figures = {
        "figure_2": sampler_costs.time_figure(runs),
        "figure_3": sampler_costs.rate_figure(runs),
        "figure_s1": sampler_costs.connectance_figure(runs),
        "figure_s2": sampler_costs.simulations_figure(runs),
        "effective_cost": sampler_costs.effective_figure(runs),
        "large_networks": large_networks_figure(join_tables(snakemake.input.large)),
    }
    for name, drawn in figures.items():
        save_figure(*drawn, snakemake.output[f"{name}_png"])
