from ecosemble.papers.diversity_stability.diversity import sweep_sizes
from ecosemble.papers.diversity_stability.outcomes import write_outcomes
from ecosemble.pipeline.job import resumable_job
from ecosemble.pipeline.sizes import span_of

with resumable_job(snakemake):
    seed, plans, draws = snakemake.params.seed, snakemake.params.plans, span_of(snakemake.wildcards.draws)
    series = sweep_sizes(span_of(snakemake.wildcards.sizes), draws, seed, plans)
    write_outcomes(snakemake.output[0], series, {"seed": seed})
