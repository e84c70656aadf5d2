from ecosemble.papers.multi_simulator.north_sea_files import download_north_sea
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    download_north_sea(snakemake.output[0])
