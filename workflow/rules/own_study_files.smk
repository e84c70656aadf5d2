import re

from ecosemble.sources import PACKAGE

OWN_RESULTS = f"{RESULTS}/studies"
OWN_FILES = {Path(file).stem: file for file in SETTINGS.get("studies") or []}
OWN_STUDIES = {}
if OWN_FILES:
    # Imported only here, because it brings numba.
    from ecosemble.study.reading import read_listed_studies

    OWN_STUDIES = or_stop(read_listed_studies, SETTINGS["studies"])


def own_study_file(wildcards):
    """Its date is ignored. Each rule has a digest of what it uses, so a new action draws no new models."""
    return ancient(local(OWN_FILES[wildcards.name]))


def own_needs(wildcards):
    """In MB: the sampler's pool and the forecasts are held a few times over."""
    study = OWN_STUDIES[wildcards.name]
    return 2000 + study.size * study.candidate(wildcards.model).problem.box.low.size // 20_000


def own_minutes(wildcards):
    """Four times what Phillip Island takes, and growing with the models and the cube of the species."""
    study = OWN_STUDIES[wildcards.name]
    return 20 + int(study.size / 1250 * (study.network.size / 22) ** 3)


def own_tables(*further):
    tables = ["outcomes", "rankings", "forecasts", "choices", "links", "diagnostics", *further]
    return [f"{OWN_RESULTS}/{{name}}/{table}.csv" for table in tables]
