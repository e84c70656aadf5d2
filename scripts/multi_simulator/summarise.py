import pandas as pd

from ecosemble.combine.forecast import read_draws, read_forecast
from ecosemble.io.csv_tables import load_table, write_table
from ecosemble.papers.claims import write_claims
from ecosemble.papers.multi_simulator import claims
from ecosemble.papers.multi_simulator.scores import score_table
from ecosemble.pipeline.job import job
from ecosemble.progress import log

with job(snakemake.log[0]):
    given, output = snakemake.input, snakemake.output
    recovery, convergence = read_draws(given.recovery)
    end_of_fishing = read_forecast(given.end_of_fishing)
    replicates = pd.concat(map(load_table, given.replicates), ignore_index=True)
    north_sea = read_forecast(given.north_sea[0]) if given.north_sea else None
    write_table(claims.future_correlations(end_of_fishing, 2025), output.table_a3)
    write_table(claims.future_correlations(end_of_fishing, 2050), output.table_a4)
    write_table(claims.recovered_truth(end_of_fishing), output.recovered)
    write_table(replicates, output.replicates)
    write_table(score_table(replicates), output.scores)
    found = [
        *claims.recovery_claims(recovery["consensus"], recovery["chances"], convergence),
        *claims.end_of_fishing_claims(end_of_fishing),
        *claims.uncertainty_claims(load_table(given.uncertainty)),
        *claims.coverage_claims(replicates),
        *claims.north_sea_claims(north_sea),
    ]
    write_claims("multi_simulator", found, output.claims)
    if north_sea is None:
        log.warning("The North Sea study is off. To run it, add --config outside_data=download.")
