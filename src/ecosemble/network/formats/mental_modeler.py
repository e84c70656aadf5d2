"""Mental Modeler's projects (.mmp), in JSON or the older XML. Its CSV is a matrix whose rows act."""

import json
import math
import re
from typing import Any
from xml.etree import ElementTree

from ecosemble.errors import InputError
from ecosemble.io.cells import clean
from ecosemble.io.table import name_key
from ecosemble.network.formats.columns import some
from ecosemble.network.formats.links import NO_SIZES, Links
from ecosemble.network.formats.source import Format, Source, parse_xml

# Older projects grade an influence as high, medium or low.
_GRADES = {"H": 1.0, "M": 2 / 3, "L": 1 / 3}


def is_project(source: Source) -> bool:
    if source.opening.startswith("{"):
        return '"concepts"' in source.opening
    return source.opening.startswith("<") and "<mentalmodeler" in source.opening.casefold()


def read_project(source: Source) -> Links:
    links, names, unweighted = Links(source.path), {}, []
    concepts = _concepts(source)
    for key, name, _ in concepts:
        if not name or name_key(name) in map(name_key, links.names):
            fault = f"two concepts are named '{name}'" if name else f"the concept {key} has no name"
            raise InputError(f"{source.path}: {fault}. Give each its own name.")
        links.species(name)
        names[key] = name
    for _, name, relationships in concepts:
        for target, influence in relationships:
            if target not in names:
                raise InputError(f"{source.path}: an arrow from '{name}' ends at no concept. Draw it again.")
            place = f"the arrow from '{name}' to '{names[target]}'"
            weight = _weight(source, influence, place)
            sizes = (0.0, abs(weight)) if source.twos == "strength" else NO_SIZES
            links.add(name, names[target], (weight > 0) - (weight < 0), place, sizes=sizes)
            unweighted += [] if weight else [f"'{name}' to '{names[target]}'"]
    if unweighted:
        links.note(f"these arrows have no weight, and are left out: {some(unweighted)}.")
    if source.twos not in ("sign", "strength"):
        links.note(
            "only the signs of its weights are used. With --twos strength, each is a link's largest size."
        )
    return links


def _concepts(source: Source) -> list[tuple[str, str, list[tuple[str, Any]]]]:
    """Each concept's id and name, and the id and influence at the end of each of its arrows."""
    try:
        if source.opening.startswith("{"):
            return [
                (
                    str(concept["id"]),
                    clean(str(concept.get("name") or "")),
                    [
                        (str(arrow["id"]), arrow.get("influence"))
                        for arrow in concept.get("relationships") or []
                    ],
                )
                for concept in json.loads(source.text)["concepts"]
            ]
        return [
            (
                concept.findtext("id", "").strip(),
                clean(concept.findtext("name", "")),
                [
                    (arrow.findtext("id", "").strip(), arrow.findtext("influence"))
                    for arrow in concept.findall("relationships/relationship")
                ],
            )
            for concept in parse_xml(source.text).findall("concepts/concept")
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, ElementTree.ParseError) as error:
        raise InputError(
            f"{source.path} is not a readable Mental Modeler project ({error}). Save it again from there."
        ) from None


def _weight(source: Source, influence: Any, place: str) -> float:
    text = "" if influence is None else str(influence).strip()
    if graded := re.fullmatch(r"([HML])([+-])", text):
        return _GRADES[graded[1]] * (1 if graded[2] == "+" else -1)
    try:
        weight = 0.0 if text in ("", "undefined", "NaN") else float(text)
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise InputError(f"{source.path}, {place}: '{text}' is no weight. Set one from -1 to 1.")
    return weight


KIND = Format("mental_modeler", "a Mental Modeler project", is_project, read_project)
