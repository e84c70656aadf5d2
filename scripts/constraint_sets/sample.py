"""One ensemble for each output file, which is named <system>/<set>.<series>.h5."""

from pathlib import Path

from ecosemble.analysis.constraint_sets.systems import constraints_of
from ecosemble.network.reading import read_network
from ecosemble.numerics.streams import derived_seed
from ecosemble.pipeline.job import job
from ecosemble.sampling.sample_constrained import sample_constrained, warm_up_like
from ecosemble.storage.ensemble_file import save_ensemble

with job(snakemake.log[0]):
    params, network = snakemake.params, read_network(snakemake.input[0])
    for file in map(Path, snakemake.output):
        name, series = file.stem.split(".")
        sampler = "auto" if series == "repeat" else series
        constraints = constraints_of(params.system, params.sets[name])
        # Table S4 has the times of the runs that are jobs of their own.
        if len(snakemake.output) == 1:
            warm_up_like(constraints, sampler)
        ensemble = sample_constrained(
            network,
            constraints,
            params.size,
            sampler=sampler,
            seed=derived_seed(params.seed, "constraint_sets", file.parent.name, name, series),
            threads=snakemake.threads,
            max_evaluations=params.smc_budget * max(params.size, 500) if "smc" in series else None,
            **params.system["prior"],
        )
        ensemble.settings["threads"] = snakemake.threads
        print(f"{name}: {ensemble.summary()}")
        save_ensemble(ensemble, file)
