from functools import partial

from ecosemble.numerics.streams import derived_seed
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.atn_recovery.recovery import Fit, initial_guess, least_squares, variational
from ecosemble.papers.atn_recovery.study_files import read_data_set, write_fits
from ecosemble.pipeline.job import resumable_job

with resumable_job(snakemake):
    params, data = snakemake.params, read_data_set(snakemake.input[0])
    methods = {"vi": partial(variational, draws=params.draws), "ols": least_squares}
    plan = {
        method if budget is budgets[0] else f"{method}_{budget['offspring']}": (methods[method], budget)
        for method, budgets in params.budgets.items()
        for budget in budgets
    }

    def fit(name: str) -> Fit:
        (method, budget), seed = plan[name], derived_seed(params.seed, "atn", data.name, name)
        return method(data.ecosystem.web, data.training, data.bounds, budget, seed)

    fits = {"initial": initial_guess(data.ecosystem.web, data.bounds)}
    fits.update(zip(plan, resumed_map("fits", fit, plan), strict=True))
    write_fits(data.name, fits, snakemake.output[0])
