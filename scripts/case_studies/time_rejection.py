"""Rejection's speed, from which Tables 2 to 4 estimate the runs that are too long to make."""

import pandas as pd

from ecosemble.io.table_file import save_tables
from ecosemble.network.reading import read_network
from ecosemble.papers.rejection_speed import draws_per_second
from ecosemble.pipeline.job import job
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.target import Target

with job(snakemake.log[0]):
    rows = []
    for name, file in snakemake.input.items():
        network = read_network(file)
        target = Target(problem_of(network, **snakemake.params.prior))
        speed = draws_per_second(target, snakemake.params.draws, snakemake.threads)
        rows.append({"network": name, "draws_per_second": speed, "threads": snakemake.threads})
    save_tables({"speeds": pd.DataFrame(rows)}, snakemake.output[0])
