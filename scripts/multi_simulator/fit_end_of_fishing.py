from ecosemble.combine.forecast import write_forecast
from ecosemble.papers.multi_simulator.case_study import fit_end_of_fishing
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.nuts_chains import Effort

with resumable_job(snakemake):
    params = snakemake.params
    forecast = fit_end_of_fishing(Effort(**params.effort), params.seed, snakemake.threads)
    write_forecast(snakemake.output[0], forecast, {**dict(params.items()), "data": "synthetic"})
