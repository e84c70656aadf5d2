from pathlib import Path

from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.forecast import write_forecast
from ecosemble.combine.posterior_file import write_posterior
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.multi_simulator.north_sea import PRIORS, read_north_sea
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params, evidence = snakemake.params, read_north_sea([Path(file) for file in snakemake.input])
    seed = derived_seed(params.seed, "north sea")
    fit = fit_ensemble(evidence, PRIORS, Effort(**params.effort), seed, snakemake.threads)
    forecast = fit.forecast(
        shared_long_term=fit.draws["shared_long_term"],
        step_variance=fit.draws["truth_step_covariance"].diagonal(axis1=-2, axis2=-1),
        shared_persistence=fit.draws["shared_persistence"],
    )
    write_forecast(snakemake.output.fit, forecast, dict(params.items()))
    write_posterior(snakemake.output.posterior, fit, {"seed": params.seed, **params.effort})
