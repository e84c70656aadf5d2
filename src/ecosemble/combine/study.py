"""A user's study: a YAML file or a mapping that names the observations, simulators and questions."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.matching import NamedSource, match_sources
from ecosemble.combine.questions import Question, default_questions, parse_question
from ecosemble.combine.sources import SourceReader
from ecosemble.combine.study_mapping import NAME, as_settings
from ecosemble.combine.study_priors import StudyPriors, study_priors
from ecosemble.combine.study_schema import study_schema
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.frames import table_from
from ecosemble.io.option_names import option
from ecosemble.io.settings import checked
from ecosemble.io.table import Table, read_table
from ecosemble.io.yaml_files import Settings, read_yaml
from ecosemble.progress import log

_PLAIN_KEYS = {"table", "covariance", "sd", "runs", "sums"}
_LEAST_YEARS = 3  # of observations before those that are held out


@dataclass(frozen=True)
class Study:
    evidence: Evidence  # what the fit sees
    priors: StudyPriors
    questions: list[Question]
    note: str
    files: list[Path]  # every file that was read
    natural_scale: bool  # whether the tables hold biomasses, whose logarithms are modelled
    whole: Evidence  # with the observations that are held out
    hold_out: int | None


def read_study(study: PathLike | Mapping[str, Any], hold_out: int | None = None) -> Study:
    """A file's paths are relative to that file, and a mapping's to the working folder."""
    if isinstance(study, Mapping):
        (given, frames), origin, folder, files = as_settings(study), NAME, Path(), []
    elif isinstance(study, str | os.PathLike):
        file = Path(study)
        given, frames, origin, folder, files = read_yaml(file), {}, str(file), file.parent, [file.absolute()]
    else:
        raise InputError(
            f"The study is of type {type(study).__name__}. Give a YAML file's path or a mapping."
        )
    settings = checked(
        given, study_schema(isinstance(given, dict) and given.get("scale") == "linear"), origin
    )
    natural = settings["scale"] == "natural"

    @cache
    def table(name: str) -> Table:
        if name in frames:
            return table_from(frames[name], name)
        path = folder / Path(name).expanduser()
        files.append(path.absolute())
        return read_table(path)

    before = math.inf if hold_out is None else hold_out
    reader = SourceReader(table, settings["scale"], _is_plain(settings))
    (observations,) = reader.read(
        "Observations", settings["observations"], f"{origin}, at observations", before
    )
    if hold_out is not None:
        _check_hold_out(observations, hold_out)
    reader.observed = observations.series.names
    simulators = [
        run
        for name, entry in settings["simulators"].items()
        for run in reader.read(str(name), entry, f"{origin}, at simulators.{name}")
    ]
    base, linear = 10.0 if settings["scale"] == "log10" else math.e, settings["scale"] == "linear"
    whole = match_sources(observations, simulators, settings.get("unobserved", ()), base, linear, before)
    evidence = whole.before(before)
    covered = {j for source in evidence.sources for members in source.members for j in members}
    for j in set(range(len(evidence.species))) - covered:
        raise InputError(
            f"{origin}, at unobserved: no table has '{evidence.species[j]}'. Check it, or remove it."
        )

    questions = []
    for text in settings.get("questions", []):
        try:
            questions.append(parse_question(text, evidence, natural))
        except InputError as error:
            raise InputError(f"{origin}, in the question '{text}': {error}") from None
    own_variation = settings.get("own_variation", True)
    priors = study_priors(evidence, settings.get("priors", {}), own_variation, f"{origin}, at priors")
    questions = questions or default_questions(evidence)
    return Study(evidence, priors, questions, settings.get("note", ""), files, natural, whole, hold_out)


def _is_plain(settings: Settings) -> bool:
    """Whether release 0.1.0 could read it. There a column of words was never one of species."""
    entries = [settings["observations"], *settings["simulators"].values()]
    plain = all(entry.keys() <= _PLAIN_KEYS and entry.keys() - {"table", "sums"} for entry in entries)
    return plain and settings["scale"] != "linear"


def _check_hold_out(observations: NamedSource, year: int) -> None:
    series = observations.series
    given = np.isfinite(series.values)
    years = np.unique(series.years[given.any(axis=1)])
    if len(years) <= _LEAST_YEARS:
        raise series.table.error(
            f"{option('hold_out')} needs over {_LEAST_YEARS} years of observations. Add some."
        )
    if not years[_LEAST_YEARS - 1] < year <= years[-1]:
        raise series.table.error(
            f"{option('hold_out')} is {year}, and must leave {_LEAST_YEARS} years of observations to fit and "
            f"one to score. Choose a year from {years[_LEAST_YEARS - 1] + 1} to {years[-1]}."
        )
    fitted, held = given[series.years < year].any(axis=0), given[series.years >= year].any(axis=0)
    if not (fitted & held).any():
        raise series.table.error(f"no species is observed both before {year} and after. Choose another year.")
    if late := np.array(series.names)[~fitted].tolist():
        log.warning(f"{series.table.path}: not observed before {year}, and so not scored: {', '.join(late)}.")
