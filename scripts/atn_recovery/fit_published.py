from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.atn_recovery.recovery import Fit, initial_guess, least_squares, variational
from ecosemble.papers.atn_recovery.study_files import read_data_set, write_fits
from ecosemble.papers.atn_recovery.synthetic import observe
from ecosemble.pipeline.job import resumable_job

with resumable_job(snakemake):
    params, data = snakemake.params, read_data_set(snakemake.input[0])

    def fit(name: str) -> Fit:
        (method, budget, draw), seed = params.fits[name], derived_seed(params.seed, "atn", data.name, name)
        training = data.training
        if draw:
            training, _ = observe(data.ecosystem, data.noise, generator(params.seed, "atn", data.name, draw))
        problem = data.ecosystem.web, training, data.bounds, budget, seed
        if method == "ols":
            return least_squares(*problem)
        # Only the first draw's bands are shown.
        return variational(*problem, min(params.draws, 100) if draw else params.draws)

    fits = {"initial": initial_guess(data.ecosystem.web, data.bounds)}
    fits.update(zip(params.fits, resumed_map("fits", fit, params.fits), strict=True))
    write_fits(data.name, fits, snakemake.output[0])
