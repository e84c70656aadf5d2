from ecosemble.io.csv_tables import write_table
from ecosemble.io.table_file import join_tables, load_tables
from ecosemble.papers.claims import write_claims
from ecosemble.papers.random_networks.censoring import NETWORK, with_costs
from ecosemble.papers.random_networks.claims import consistency_claim, cost_claims
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    runs = with_costs(join_tables(snakemake.input.chunks)["runs"]).sort_values([*NETWORK, "sampler"])
    write_table(runs, snakemake.output.runs)
    write_table(join_tables(snakemake.input.large)["runs"], snakemake.output.large)
    comparisons = load_tables(snakemake.input.example)["comparisons"]
    write_claims(
        "random_networks", [*cost_claims(runs), consistency_claim(comparisons)], snakemake.output.claims
    )
