from ecosemble.pipeline.job import resumable_job
from ecosemble.sampling.ensemble_file import save_ensemble
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import check_candidate, sample_candidate

with resumable_job(snakemake):
    study = read_study(snakemake.input[0])
    candidate = study.candidate(snakemake.wildcards.model)
    check_candidate(study, candidate)
    save_ensemble(sample_candidate(study, candidate, snakemake.threads), snakemake.output[0])
