import pandas as pd

from ecosemble.io.csv_tables import load_table, write_table
from ecosemble.numerics.streams import generator
from ecosemble.papers.atn_recovery import tables
from ecosemble.papers.atn_recovery.claims import atn_claims
from ecosemble.papers.atn_recovery.identifiability import identify
from ecosemble.papers.atn_recovery.optima import local_optima
from ecosemble.papers.atn_recovery.study_files import read_data_set, read_fits
from ecosemble.papers.claims import write_claims
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    params = snakemake.params
    data_sets, fits = list(map(read_data_set, snakemake.input.data)), read_fits(snakemake.input.fits)
    scored = tables.all_scores(data_sets, fits, params.offspring)
    identified = [
        identify(data, fits[data.name], generator(params.seed, "atn", "prior", data.name))
        for data in data_sets
    ]
    sensitivities, contraction = (
        pd.concat([found[name] for found in identified if name in found])
        for name in ("sensitivities", "contraction")
    )
    results = {
        "table_1": tables.table_1(data_sets, fits),
        "table_2": tables.table_2(scored),
        "offspring": tables.offspring_table(scored),
        "noise_draws": scored[scored.method.isin(["vi", "ols"])].dropna(axis=1, how="all"),
        "sensitivities": sensitivities,
        "contraction": contraction,
        "identifiability": tables.identifiability_table(sensitivities, contraction),
    }
    for name, table in results.items():
        write_table(table, snakemake.output[name])
    optima = local_optima(data_sets, params.seed)
    claims = atn_claims(scored, results["table_1"], load_table(snakemake.input.coverage), optima)
    write_claims("atn_recovery", claims, snakemake.output.claims)
