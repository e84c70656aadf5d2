"""One sampler on one network. SMC writes a second ensemble, if asked, from the run that judges the first."""

from ecosemble.network.reading import read_network
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.timing import warm_up
from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.ensemble_file import save_ensemble
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.sample import check_request, draw, ensemble_of
from ecosemble.sampling.smc_eem import draws_of_runs, independent_runs
from ecosemble.sampling.target import Target

with resumable_job(snakemake):
    params, threads = snakemake.params, snakemake.threads
    network = read_network(snakemake.input[0])
    seed = derived_seed(params.seed, "case_studies", params.network, params.sampler)
    check_request(network.parameter_count, params.size, seed, threads, params.budget)
    target = Target(problem_of(network, **params.prior))
    warm_up(params.sampler)
    if len(snakemake.output) == 1:
        all_draws = [draw(target, params.size, params.sampler, seed, threads, params.budget)]
    else:
        runs = independent_runs(target, params.size, seed, threads, params.budget, replicates=2)
        all_draws = [
            draws_of_runs("smc", target, order, params.size, threads) for order in (runs, runs[::-1])
        ]
    for draws, file in zip(all_draws, snakemake.output, strict=True):
        ensemble = ensemble_of(target, draws, seed, params.prior, threads)
        print(ensemble.summary())
        save_ensemble(ensemble, file)
