"""Checking settings against a JSON schema, with one clear message for a mistake."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import jsonschema

from ecosemble.errors import InputError, suggestion
from ecosemble.io.yaml_files import Settings

_TRUTHS = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)


def _ascending(_: Any, wanted: bool, value: Any, __: Settings) -> Iterator[jsonschema.ValidationError]:
    """The keyword `ascending: true`, for ranges. JSON Schema cannot compare one item with another."""
    is_numbers = isinstance(value, list) and all(isinstance(item, int | float) for item in value)
    if wanted and is_numbers and any(first >= second for first, second in pairwise(value)):
        yield jsonschema.ValidationError(f"{value} does not rise from low to high")


_Validator = jsonschema.validators.extend(jsonschema.Draft202012Validator, {"ascending": _ascending})


def merged(base: Settings, changes: Settings) -> Settings:
    """`base` with its values overridden by those of `changes`, key by key at every depth."""
    result = dict(base)
    for key, value in changes.items():
        both_nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_nested else value
    return result


def checked(settings: Any, schema: Settings, source: str) -> Any:
    """The settings with numbers in the types that the schema names, or an InputError that names `source`."""
    typed = _typed(settings, schema, schema)
    errors = list(_Validator(schema).iter_errors(typed))
    if not errors:
        return typed
    # A misspelt key also shows as a missing one, and the misspelling is the better report.
    unknown = [error for error in errors if error.validator == "additionalProperties"]
    error = unknown[0] if unknown else jsonschema.exceptions.best_match(errors)
    place = ".".join(map(str, error.absolute_path))
    if unknown:
        known = error.schema.get("properties", {})
        key = next(key for key in error.instance if key not in known)
        problem = f"unknown key '{key}'. {suggestion(str(key), known)}"
    else:
        problem = f"{error.message}. {error.schema.get('description', '')}".strip()
    raise InputError(f"{source}{f', at {place}' if place else ''}: {problem}")


def _typed(value: Any, schema: Any, root: Settings) -> Any:
    """YAML reads 1e9 as a fraction and `no` as text, and Snakemake's --config reads nested values as text."""
    if not isinstance(schema, dict):
        return value
    if "$ref" in schema:
        return _typed(value, root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if isinstance(value, dict):
        known, others = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _typed(item, known.get(key, others), root) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items"), root) for item in value]
    wanted = schema.get("type", [])
    if isinstance(value, str) and "boolean" in wanted:
        return _TRUTHS.get(value.lower(), value)
    if isinstance(value, str) and "null" in wanted and value in ("null", "~"):
        return None
    if isinstance(value, str | float) and ("integer" in wanted or "number" in wanted):
        with suppress(ValueError):
            number = float(value)
            if math.isnan(number):
                return "nan"  # As a number it would pass every range.
            return int(number) if "integer" in wanted and number.is_integer() else number
    return value
