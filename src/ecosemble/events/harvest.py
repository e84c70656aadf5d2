"""A per-capita death rate is added."""

from ecosemble.events.kind import EventKind, Step, amounts


def _apply(step: Step, species: int, rate: float) -> str:
    step.mortality[species] = rate
    return f"adding a death rate of {rate:g} to {{name}}"


KIND = EventKind(
    "harvest", amounts("Give each species' added death rate, such as {Cat: 0.5}.", "positive"), _apply
)
