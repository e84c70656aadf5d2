"""A user's study: a YAML file or a mapping that names the observations, simulators and questions."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.matching import NamedSource, match_sources
from ecosemble.combine.priors import GeneralPriors
from ecosemble.combine.questions import Question, default_questions, parse_question
from ecosemble.combine.source_tables import match_names, pool_runs, read_covariance, read_series
from ecosemble.combine.study_mapping import NAME, as_settings
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.frames import table_from
from ecosemble.io.settings import checked
from ecosemble.io.table import Table, read_table
from ecosemble.io.yaml_files import Settings, read_yaml

_TEXT = {"type": "string", "minLength": 1}
_NAMES = {"type": "array", "items": _TEXT, "description": "Give a list of names, such as [Sole, Plaice]."}
_POSITIVE = {"type": "number", "minimum": 1e-8, "maximum": 1e8}
_SOURCE = {
    "type": "object",
    "description": "Give a 'table' with a 'covariance' or an 'sd', or else 'runs'.",
    "additionalProperties": False,
    "properties": {
        "table": _TEXT,
        "covariance": _TEXT | {"description": "Name a file. For independent errors, give 'sd' instead."},
        "sd": _POSITIVE | {"type": ["number", "object"], "additionalProperties": _POSITIVE},
        "runs": {"type": ["string", "array"], "items": _TEXT, "minItems": 1, "uniqueItems": True},
        "sums": {"type": "object", "additionalProperties": _NAMES | {"minItems": 1}},
    },
}
_SCHEMA = {
    "type": "object",
    "description": "A study needs 'scale' (log, log10 or natural), 'observations' and 'simulators'.",
    "additionalProperties": False,
    "required": ["scale", "observations", "simulators"],
    "properties": {
        "scale": {"enum": ["log", "log10", "natural"]},
        "observations": _SOURCE,
        "simulators": {
            "type": "object",
            "description": "Give each simulator's name, and under it its tables.",
            "minProperties": 1,
            "additionalProperties": _SOURCE,
        },
        "unobserved": _NAMES,
        "questions": {"type": "array", "items": _TEXT, "description": "Give a list, one question to a line."},
        "note": _TEXT,
        "priors": {
            "type": "object",
            "additionalProperties": False,
            "properties": {prior.name: _POSITIVE for prior in fields(GeneralPriors)},
        },
    },
}


@dataclass(frozen=True)
class Study:
    evidence: Evidence
    priors: GeneralPriors
    questions: list[Question]
    note: str
    files: list[Path]  # every file that was read
    natural_scale: bool  # whether the tables hold biomasses, and not their logarithms


def read_study(study: PathLike | Mapping[str, Any]) -> Study:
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
    settings = checked(given, _SCHEMA, origin)
    natural = settings["scale"] == "natural"

    def table(name: str) -> Table:
        if name in frames:
            return table_from(frames[name], name)
        path = folder / Path(name).expanduser()
        files.append(path.absolute())
        return read_table(path)

    def source(name: Any, entry: Settings, key: str) -> NamedSource:
        place = f"{origin}, at {key}"
        if set(entry) - {"sums"} not in ({"table", "covariance"}, {"table", "sd"}, {"runs"}):
            raise InputError(f"{place}: it has {', '.join(entry) or 'nothing'}. {_SOURCE['description']}")
        if "runs" in entry:
            names = [entry["runs"]] if isinstance(entry["runs"], str) else entry["runs"]
            series, covariance = pool_runs([read_series(table(n), natural, runs=True) for n in names])
        else:
            series = read_series(table(entry["table"]), natural)
            if "covariance" in entry:
                covariance = read_covariance(table(entry["covariance"]), series)
            else:
                sd = (
                    entry["sd"] if isinstance(entry["sd"], dict) else dict.fromkeys(series.names, entry["sd"])
                )
                order = match_names([str(column) for column in sd], series, f"{place}.sd")
                covariance = np.diag(np.array(list(sd.values()))[order] ** 2)
        sums = {str(column): members for column, members in entry.get("sums", {}).items()}
        return NamedSource(str(name), series, covariance, sums)

    evidence = match_sources(
        source("Observations", settings["observations"], "observations"),
        [source(name, entry, f"simulators.{name}") for name, entry in settings["simulators"].items()],
        settings.get("unobserved", ()),
        10.0 if settings["scale"] == "log10" else math.e,
    )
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
    priors = GeneralPriors(**settings.get("priors", {}))
    questions = questions or default_questions(evidence)
    return Study(evidence, priors, questions, settings.get("note", ""), files, natural)
