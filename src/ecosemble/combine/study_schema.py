"""The keys of a study of `combine`, as a JSON schema."""

from ecosemble.combine.sources import FORMS
from ecosemble.combine.study_priors import BY_SPECIES, FOR_ALL_SPECIES
from ecosemble.io.layout import headings_schema, layout_schemas
from ecosemble.io.yaml_files import Settings

_TEXT = {"type": "string", "minLength": 1}
_NAMES = {"type": "array", "items": _TEXT, "description": "Give a list of names, such as [Sole, Plaice]."}


def _only(properties: Settings, description: str = "") -> Settings:
    return {
        "type": "object",
        "description": description,
        "additionalProperties": False,
        "properties": properties,
    }


def _by_name(each: Settings, description: str) -> Settings:
    return {"type": "object", "description": description, "minProperties": 1, "additionalProperties": each}


def study_schema(linear: bool) -> Settings:
    """On a linear scale, a variance may be in tonnes squared."""
    largest = 1e40 if linear else 1e8
    positive = {"type": "number", "minimum": 1 / largest, "maximum": largest}
    by_species = positive | {"type": ["number", "object"], "additionalProperties": positive}
    source = layout_schemas() | {
        "table": _TEXT,
        "covariance": _TEXT | {"description": "Name a file. For independent errors, give 'sd' instead."},
        "sd": by_species | {"description": "Give a number above 0, or one for each column, or leave it out."},
        "runs": {"type": ["string", "array"], "items": _TEXT, "minItems": 1, "uniqueItems": True},
        "sums": {"type": "object", "additionalProperties": _NAMES | {"minItems": 1}},
    }
    several = {
        "simulator": _TEXT | {"description": "Give the heading of the column that names the simulators."},
        "simulator_columns": headings_schema() | {"minItems": 1},
    }
    driven = {
        "driver": _TEXT | {"description": "Give the heading of the column that names the drivers."},
        "drivers": _by_name(
            _only(source | several, FORMS), "Give each driver's name, and under it its table."
        ),
    }
    named = f"Each simulator, or table of simulators, stands under a name of its own. {FORMS}"
    keys = {
        "scale": {"enum": ["log", "log10", "natural", "linear"]},
        "observations": _only(source, FORMS),
        "simulators": _by_name(
            _only(source | several | driven, named), "Give each simulator's name, and under it its tables."
        ),
        "unobserved": _NAMES,
        "own_variation": {"type": "boolean", "description": "Give true or false."},
        "questions": {"type": "array", "items": _TEXT, "description": "Give a list, one question to a line."},
        "note": _TEXT,
        "priors": _only(dict.fromkeys(BY_SPECIES, by_species) | dict.fromkeys(FOR_ALL_SPECIES, positive)),
    }
    needs = "A study needs 'scale' (log, log10, natural or linear), 'observations' and 'simulators'."
    return _only(keys, needs) | {"required": ["scale", "observations", "simulators"]}
