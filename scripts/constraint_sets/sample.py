"""One ensemble for each output file, which is named <system>/<set>.<series>.h5."""

from pathlib import Path

from ecosemble.network.reading import read_network
from ecosemble.numerics.streams import derived_seed
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.constraint_sets.systems import constraints_of
from ecosemble.papers.timing import warm_up
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.ensemble_file import save_ensemble
from ecosemble.sampling.interface import sample_constrained

with resumable_job(snakemake):
    params, network = snakemake.params, read_network(snakemake.input[0])
    files = list(map(Path, snakemake.output))

    def sample(file: Path) -> Ensemble:
        name, series = file.stem.split(".")
        sampler = "auto" if series == "repeat" else series
        constraints = constraints_of(params.system, params.sets[name])
        # Table S4 has the times of the runs that are jobs of their own.
        if len(files) == 1:
            warm_up(sampler, constraints)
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
        return ensemble

    for ensemble, file in zip(resumed_map("ensembles", sample, files), files, strict=True):
        save_ensemble(ensemble, file)
