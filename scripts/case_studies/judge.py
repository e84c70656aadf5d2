"""Tables 2 to 4, the comparisons between ensembles, and the claims."""

from dataclasses import replace

import pandas as pd

from ecosemble.io.csv_tables import write_table
from ecosemble.io.table_file import load_tables
from ecosemble.network.reading import read_network
from ecosemble.papers.case_studies.claims import Evidence, case_study_claims
from ecosemble.papers.case_studies.costs import cost_table
from ecosemble.papers.case_studies.published import CASES, caveat
from ecosemble.papers.claims import write_claims
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    speeds = load_tables(snakemake.input.speeds)["speeds"].set_index("network")
    cases, comparisons = {}, []
    files = zip(
        CASES, snakemake.input.networks, snakemake.input.summaries, snakemake.output.tables, strict=True
    )
    for name, network, summary, table in files:
        tables = load_tables(summary)
        costs = cost_table(
            name, tables["runs"], speeds.at[name, "draws_per_second"], speeds.at[name, "threads"]
        )
        write_table(costs, table)
        comparisons.append(tables["quantities"].assign(network=name, note=caveat(name)))
        cases[name] = Evidence(
            name,
            read_network(network),
            tables["runs"].set_index("series"),
            costs.set_index("sampler"),
            tables["comparisons"],
            tables["eigenvectors"].set_index("parameter"),
        )
    for summary in snakemake.input.second_pair:
        tables = load_tables(summary)
        pair = replace(
            cases["reef"], runs=tables["runs"].set_index("series"), comparisons=tables["comparisons"]
        )
        cases["reef"] = replace(cases["reef"], second_pair=pair)
    write_table(
        pd.concat(comparisons).set_index(["network", "first", "second"]).reset_index(),
        snakemake.output.comparisons,
    )
    write_claims("case_studies", case_study_claims(cases), snakemake.output.claims)
