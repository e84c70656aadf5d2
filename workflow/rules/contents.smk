# What the report and the archive hold, read off the studies that were included before.
import atexit
import sys

from ecosemble.sources import PACKAGE

REPORT = f"{RESULTS}/report.html"
# Taken now, because Snakemake has left the working folder by the time that it exits.
WORKING_FOLDER = Path.cwd()
STUDY_RESULTS = [file for study in STUDIES for file in getattr(rules, study).input]
# By the names that they have here. A workflow that uses this one as a module has rules and names of its own.
OUR_RULES = {name: proxy.rule for name, proxy in rules._rules.items()}


def study_of(file):
    """The study whose folder holds this file, if any does."""
    return next((study for study in STUDIES if without_prefix(file).startswith(f"{RESULTS}/{study}/")), None)


# The report shows each figure, and each table that has a number in its paper.
PAPER_FIGURES = [file for file in FIGURES if study_of(file)]
PAPER_TABLES = [
    without_prefix(file)
    for made in OUR_RULES.values()
    for file in made.output
    if study_of(file) and Path(file).match("table_*.csv")
]
DRAWING_RULES = {
    name: made
    for name, made in OUR_RULES.items()
    if set(map(without_prefix, made.output)) & set(PAPER_FIGURES)
}


def caption_of(file):
    folder = CAPTIONS / study_of(file) / ("tables" if file in PAPER_TABLES else "")
    return " ".join((folder / f"{Path(file).stem}.rst").read_text(encoding="utf-8").split())


def timed_jobs(wildcards):
    """From the DAG, because benchmarks/ may also hold jobs that earlier settings had."""
    names = {made.name: name for name, made in OUR_RULES.items()}
    order = list(names)
    jobs = [job for job in workflow.dag.jobs if job.rule.name in names and any(map(study_of, job.output))]
    return [
        (study_of(job.output[0]), names[job.rule.name], str(job.benchmark))
        for job in sorted(jobs, key=lambda job: (order.index(job.rule.name), str(job.benchmark)))
    ]


@atexit.register
def name_the_report():
    """At exit, because `onsuccess` is not the last to print, and is skipped when all is up to date."""
    if not workflow.is_main_process or workflow.dryrun or workflow.scheduler is None:
        return
    (page,) = rules.write_report.output
    if any(page in job.output for job in workflow.dag.jobs) and not any(workflow.dag.needrun_jobs()):
        print(f"\nThe report is {WORKING_FOLDER / page}", file=sys.stderr)


@atexit.register
def ask_for_outside_data():
    """At exit, since no job would run to say it the second time."""
    asked = workflow.is_main_process and "validation" in getattr(workflow.dag_settings, "targets", ())
    if asked and NOT_SUPPLIED:
        cure = outside_data.how_to_get(NOT_SUPPLIED)
        print(f"\nvalidation lacks data that we may not ship. {cure}", file=sys.stderr)
