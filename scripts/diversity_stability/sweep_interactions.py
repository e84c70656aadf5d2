from ecosemble.papers.diversity_stability.diversity import sweep_interactions
from ecosemble.papers.diversity_stability.outcomes import write_outcomes
from ecosemble.pipeline.job import resumable_job
from ecosemble.pipeline.sizes import span_of

with resumable_job(snakemake):
    params, size, draws = snakemake.params, int(snakemake.wildcards.size), span_of(snakemake.wildcards.draws)
    series = sweep_interactions(size, draws, params.seed, params.means, params.spreads)
    write_outcomes(snakemake.output[0], series, {"seed": params.seed})
