from functools import partial

from ecosemble.inference.atn.recovery import initial_guess, least_squares, variational
from ecosemble.inference.atn.study_files import read_data_set, write_fits
from ecosemble.numerics.streams import derived_seed
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    params, data = snakemake.params, read_data_set(snakemake.input[0])
    methods = {"vi": partial(variational, draws=params.draws), "ols": least_squares}
    fits = {"initial": initial_guess(data.ecosystem.web, data.bounds)}
    for method, budgets in params.budgets.items():
        for budget in budgets:
            name = method if budget is budgets[0] else f"{method}_{budget['offspring']}"
            seed = derived_seed(params.seed, "atn", data.name, name)
            fits[name] = methods[method](data.ecosystem.web, data.training, data.bounds, budget, seed)
    write_fits(data.name, fits, snakemake.output[0])
