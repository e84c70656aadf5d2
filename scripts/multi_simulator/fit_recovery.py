from ecosemble.combine.forecast import write_draws
from ecosemble.io.csv_tables import write_table
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.multi_simulator.recovery import (
    elicited_concentration,
    fit_concordance_priors,
    fit_recovery,
    prior_table,
)
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params = snakemake.params
    rng = generator(params.seed, "recovery priors")
    a, b = fit_concordance_priors(elicited_concentration(), params.fitting_draws, rng)
    write_table(prior_table(a, b, params.fitting_draws, rng), snakemake.output.priors)
    fit = fit_recovery(a, b, Effort(**params.effort), derived_seed(params.seed, "recovery"))
    draws = {"consensus": fit.consensus, "chances": fit.chances}
    write_draws(snakemake.output.fit, draws, fit.convergence, dict(params.items()))
