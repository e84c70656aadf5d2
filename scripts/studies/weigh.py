from ecosemble.io.table_file import save_tables
from ecosemble.pipeline.job import job
from ecosemble.sampling.ensemble_file import load_ensemble
from ecosemble.study.outcomes import weigh_actions
from ecosemble.study.reading import read_study
from ecosemble.study.summaries import describe

with job(snakemake.log[0]):
    study, ensemble = read_study(snakemake.input.study), load_ensemble(snakemake.input.ensemble)
    candidate = study.candidate(snakemake.wildcards.model)
    tables = describe(candidate, ensemble) | weigh_actions(study, candidate, ensemble, snakemake.threads)
    save_tables(tables, snakemake.output[0])
