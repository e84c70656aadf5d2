from ecosemble.io.table_file import save_tables
from ecosemble.pipeline.job import job
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import load_candidate
from ecosemble.study.summaries import tables_of

with job(snakemake.log[0]):
    study = read_study(snakemake.input.study)
    candidate = study.candidate(snakemake.wildcards.model)
    ensemble = load_candidate(snakemake.input.ensemble, candidate)
    tables = tables_of(study, candidate, ensemble, snakemake.threads)
    save_tables(tables, snakemake.output[0])
