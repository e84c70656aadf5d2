"""A population is multiplied, once."""

from ecosemble.events.kind import EventKind, Step, amounts


def _apply(step: Step, species: int, factor: float) -> str:
    step.factors[species] = factor
    return f"bringing {{name}} {'' if step.every else 'once '}to {100 * factor:g}%"


KIND = EventKind("pulse", amounts("Give each species' factor, such as {Cat: 0.5}.", "factor"), _apply)
