import numpy as np
import pandas as pd

from ecosemble.io.table_file import save_tables
from ecosemble.numerics.streams import generator
from ecosemble.papers.case_studies.summary import describe, distributions, forecasts, plotted
from ecosemble.pipeline.job import job
from ecosemble.sampling.ensemble_file import load_ensemble

with job(snakemake.log[0]):
    settings, threads = snakemake.params.forecast, snakemake.threads
    rng = generator(snakemake.params.seed, "case_studies", snakemake.params.network, "summary")
    ensembles = {label: load_ensemble(file) for label, file in snakemake.input.items()}
    # Denser at the start, where abundances change fastest.
    times = settings["horizon"] * np.linspace(0, 1, 41) ** 2
    static = distributions(plotted(ensembles), rng, threads)
    moving = forecasts(plotted(ensembles), times, settings["members"], rng, threads)
    comparisons = pd.concat([static["comparisons"], moving["comparisons"]])[
        ["first", "second", "kind", "distance"]
    ]
    tables = static | moving | {"runs": describe(ensembles), "comparisons": comparisons}
    save_tables(tables | {"quantities": static["comparisons"]}, snakemake.output[0])
