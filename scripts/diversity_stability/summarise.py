from ecosemble.io.csv_tables import write_table
from ecosemble.papers.claims import write_claims
from ecosemble.papers.diversity_stability.claims import diversity_claims
from ecosemble.papers.diversity_stability.counts import REPORT_DRAWS, count_outcomes
from ecosemble.papers.diversity_stability.false_equilibria import false_equilibria, missed_roots
from ecosemble.papers.diversity_stability.outcomes import STABLE, UNSTABLE, read_outcomes
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    output, series = snakemake.output, read_outcomes(snakemake.input.sizes)
    counts = count_outcomes(series)
    tenth = count_outcomes(series, counts["draws"].max() // 10)
    write_table(counts, output.counts)
    write_table(tenth, output.tenth)
    write_table(count_outcomes(series, REPORT_DRAWS), output.thousand)
    write_table(count_outcomes(read_outcomes(snakemake.input.map)), output.map)
    write_table(false_equilibria(series, snakemake.params.seed), output.false_equilibria)
    missed = len(missed_roots(series, UNSTABLE) + missed_roots(series, STABLE))
    write_claims("diversity_stability", diversity_claims(counts, tenth, missed), output.claims)
