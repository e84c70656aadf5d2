"""A population is brought to a share of today's, and held there."""

from ecosemble.events.kind import EventKind, Step, amounts
from ecosemble.progress import log


def _apply(step: Step, species: int, share: float) -> str:
    if share > 1:
        log.warning(f"control: a species is held at {share:g} times its population. For 20%, write 0.2.")
    step.shares[species] = share
    return f"holding {{name}} at {100 * share:g}%"


KIND = EventKind(
    "control", amounts("Give the share at which each species is held, such as {Cat: 0.2}.", "factor"), _apply
)
