from ecosemble.pipeline.job import job
from ecosemble.pipeline.sizes import span_of
from ecosemble.progress import log
from ecosemble.sweeps.diversity import sweep_size
from ecosemble.sweeps.outcomes import write_outcomes

with job(snakemake.log[0]):
    seed, caps, draws = snakemake.params.seed, snakemake.params.caps, span_of(snakemake.wildcards.draws)
    series = []
    for size in span_of(snakemake.wildcards.sizes):
        log.info(f"{size} species")
        series += sweep_size(size, draws, seed, caps.get(size))
    write_outcomes(snakemake.output[0], series, {"seed": seed})
