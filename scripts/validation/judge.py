from ecosemble.io.csv_tables import write_table
from ecosemble.papers.claims import write_claims
from ecosemble.papers.validation.claims import validation_claims
from ecosemble.papers.validation.tasks import read_tasks, score_table
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    tasks = read_tasks(snakemake.input)
    if tasks:
        write_table(score_table(tasks), snakemake.output.scores)
    write_claims("validation", validation_claims(tasks), snakemake.output.claims)
