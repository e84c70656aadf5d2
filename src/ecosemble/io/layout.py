"""What a user says of a field sheet: which columns and rows to read, and under which names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ecosemble.errors import suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.io.yaml_files import Settings

_BRACKET = re.compile(r"(.*?)\s*[(\[（](.*)[)\]）]")


@dataclass(frozen=True)
class Layout:
    """What a user says of a sheet. Whatever is left out is found from its headings."""

    time: Sequence[str] = ()  # one column, or those of the year, the month and perhaps the day
    species: str | None = None  # in a long sheet, the column of names
    value: str | None = None  # and the column of measurements
    columns: Sequence[str] = ()  # in a wide sheet, those to read
    rename: Mapping[str, str] = field(default_factory=dict)  # from a name in the sheet to the species'
    where: Mapping[str, Any] = field(default_factory=dict)  # the value, or values, of the rows to read
    key: Callable[[str], str] = field(default=str, compare=False, repr=False)  # as its user writes it

    @classmethod
    def from_settings(cls, given: Settings) -> Self:
        """Other keys are ignored."""
        chosen = {key: given[key] for key in layout_schemas() if key in given}
        return cls(**chosen | {key: as_list(chosen[key]) for key in ("time", "columns") if key in chosen})


def as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def layout_schemas() -> Settings:
    """Of the keys of a `Layout`."""
    text = {"type": "string", "minLength": 1, "description": "Give a heading, in quotes if it is a number."}
    cell = {"type": ["string", "number"], "description": "Give what the cell says, as text or a number."}
    return {
        "time": headings_schema() | {"maxItems": 3},
        "species": text,
        "value": text,
        "columns": headings_schema(),
        "rename": {
            "description": "Give each name in the sheet, and its species, such as {n: Kangaroo rat}.",
            "type": "object",
            "additionalProperties": text,
        },
        "where": {
            "description": "Give headings and the values to keep, such as {treatment: [CC, EC]}.",
            "type": "object",
            "additionalProperties": cell | {"type": [*cell["type"], "array"], "items": cell, "minItems": 1},
        },
    }


def headings_schema() -> Settings:
    description = "Give a column's heading or a list of them, in quotes if one looks like a number."
    items = {"type": "string", "description": description}
    return {"description": description, "type": ["string", "array"], "items": items, "uniqueItems": True}


def column_of(table: Table, heading: str, key: str) -> int:
    """The column with this heading, with or without its bracket. `key` is the setting that names it."""
    for spelling in (str, name_key, lambda text: name_key(name_and_bracket(text)[0])):
        found = [j for j, own in enumerate(table.header) if spelling(own) == spelling(heading)]
        if len(found) > 1:
            raise table.error(f"{key} names '{heading}', and so is this column. Rename one.", column=found[1])
        if found:
            return found[0]
    cure = suggestion(heading, filter(None, table.header))
    raise table.error(f"{key} names the column '{heading}', and there is none. {cure}")


def rows_where(table: Table, where: Mapping[str, Any], key: str = "where") -> Table:
    """Each value that is asked for must occur, or it would be a misspelling that loses rows in silence."""
    kept = np.ones(len(table.rows), bool)
    for heading, wanted in where.items():
        column = column_of(table, heading, key)
        texts = [cells[column] for cells in table.rows]
        keys = {text: _cell_key(text) for text in texts}
        for value in as_list(wanted):
            if _cell_key(value) not in keys.values():
                cure = suggestion(str(value), list(keys)[:30])
                raise table.error(f"{key} asks for '{value}', which no row has. {cure}", column=column)
        chosen = set(map(_cell_key, as_list(wanted)))
        kept &= [keys[text] in chosen for text in texts]
    if not kept.any():
        raise table.error(f"no row meets all the conditions of {key}. Loosen one.")
    if kept.all():
        return table
    rows = np.flatnonzero(kept)
    return replace(table, rows=[table.rows[i] for i in rows], lines=[table.lines[i] for i in rows])


def _cell_key(value: Any) -> str | float:
    """15, 15.0 and '15,0' are one value."""
    text = str(value)
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", text) else name_key(text)


def name_and_bracket(heading: str) -> tuple[str, str]:
    """A name, and what a bracket after it says."""
    parts = _BRACKET.fullmatch(heading)
    return (parts[1], parts[2]) if parts and parts[1] else (heading, "")
