"""Table S4, the comparisons between samplers, the cull's effect on every species, and the claims."""

import pandas as pd

from ecosemble.io.csv_tables import write_table
from ecosemble.io.table_file import load_tables
from ecosemble.papers.claims import write_claims
from ecosemble.papers.constraint_sets.claims import constraint_claims
from ecosemble.papers.constraint_sets.tables import rate_gaps, timing_table
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    systems, output = {name: load_tables(file) for name, file in snakemake.input.items()}, snakemake.output
    comparisons = {name: rate_gaps(tables["runs"], tables["comparisons"]) for name, tables in systems.items()}
    write_table(pd.concat(comparisons, names=["system"]).reset_index("system"), output.comparisons)
    write_table(timing_table(systems["semiarid"]["runs"]), output.table)
    write_table(systems["semiarid"]["effects"].set_index(["set", "series"]).reset_index(), output.effects)
    write_claims("constraint_sets", constraint_claims(**systems), output.claims)
