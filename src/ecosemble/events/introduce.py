"""A species is released."""

from ecosemble.events.kind import EventKind, Step, amounts


def _apply(step: Step, species: int, abundance: float) -> str:
    step.released[species] = abundance
    return f"releasing {{name}} at an abundance of {abundance:g}"


KIND = EventKind(
    "introduce",
    amounts("Give the abundance released of each species, such as {Dingo: 0.1}.", "positive"),
    _apply,
)
