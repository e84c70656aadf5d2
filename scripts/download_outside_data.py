from ecosemble.papers.outside_data import FILES, download
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    file = FILES[snakemake.wildcards.file]
    download(snakemake.output[0], file.url, file.sha256)
