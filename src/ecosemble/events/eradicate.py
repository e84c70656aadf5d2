"""A population is removed."""

from ecosemble.events.kind import EventKind, Step


def _apply(step: Step, species: int, _: None) -> str:
    step.factors[species] = 0.0
    return "eradicating {name}"


KIND = EventKind("eradicate", {"$ref": "#/$defs/names"}, _apply)
