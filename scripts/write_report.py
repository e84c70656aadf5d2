from pathlib import Path

from ecosemble.pipeline.job import job
from ecosemble.pipeline.papers import Paper
from ecosemble.pipeline.report import Exhibit, write_report

with job(snakemake.log[0]):
    captioned = zip(snakemake.input.exhibits, snakemake.params.captions, strict=True)
    exhibits = [Exhibit(study, Path(file), caption) for file, (study, caption) in captioned]
    papers = [Paper(**paper) for paper in snakemake.params.papers]
    write_report(snakemake.output[0], papers, exhibits, dict(snakemake.input.items()))
