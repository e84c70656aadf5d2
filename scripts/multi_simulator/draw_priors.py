from ecosemble.combine.forecast import write_draws
from ecosemble.papers.multi_simulator.case_study import draw_priors
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params = snakemake.params
    write_draws(snakemake.output[0], *draw_priors(Effort(**params.effort), params.seed), dict(params.items()))
