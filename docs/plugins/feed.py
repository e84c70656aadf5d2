"""A kind of event: supplementary feeding, as `feed: {Hare: 0.3}`."""

from ecosemble.events.kind import EventKind, Step, amounts


def _apply(step: Step, species: int, rate: float) -> str:
    step.mortality[species] = -rate
    return f"adding {rate:g} to the growth rate of {{name}}"


KIND = EventKind("feed", amounts("Give each species' added growth, such as {Hare: 0.3}.", "positive"), _apply)
