"""A user's study: the YAML file that names the observations, the simulators and the questions."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.matching import NamedSource, match_sources
from ecosemble.combine.priors import GeneralPriors
from ecosemble.combine.questions import Question, default_questions, parse_question
from ecosemble.combine.source_tables import match_names, pool_runs, read_covariance, read_series
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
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
    files: list[Path]


def read_study(path: PathLike) -> Study:
    """Tables are named relative to the study's file."""
    file = Path(path)
    settings = checked(read_yaml(file), _SCHEMA, str(file))
    natural, files = settings["scale"] == "natural", [file]

    def table(name: str) -> Table:
        files.append(file.parent / Path(name).expanduser())
        return read_table(files[-1])

    def source(name: Any, entry: Settings, key: str) -> NamedSource:
        place = f"{file}, at {key}"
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
            f"{file}, at unobserved: no table has '{evidence.species[j]}'. Check it, or remove it."
        )

    questions = []
    for text in settings.get("questions", []):
        try:
            questions.append(parse_question(text, evidence, natural))
        except InputError as error:
            raise InputError(f"{file}, in the question '{text}': {error}") from None
    priors = GeneralPriors(**settings.get("priors", {}))
    return Study(evidence, priors, questions or default_questions(evidence), settings.get("note", ""), files)
