"""Rules that bound one or more noisy values."""

import math
from typing import NamedTuple, TypedDict

from ecosemble.papers.claims import in_our_set_up, too_close


class Margin(NamedTuple):
    """How far a value is on the right side of a rule's threshold. It is negative on the wrong side."""

    by: float
    error: float

    def in_errors(self) -> float:
        return self.by / self.error if self.error else math.copysign(math.inf, self.by or -1)


class Outcome(TypedDict):
    holds: bool
    unsure: str


def all_above_zero(*margins: Margin, unless: str = "") -> Outcome:
    """For `judged`. One clear failure settles the rule, and so the worst margin says whether it is noise.

    `unless` is a reason, known beforehand, that this run cannot settle it.
    """
    if not all(math.isfinite(number) for margin in margins for number in margin):
        return Outcome(holds=False, unsure=unless or in_our_set_up("this run is too small to give an error"))
    worst = min(margins, key=Margin.in_errors)
    noise = too_close(worst.by, worst.error, 0) if worst.error else ""
    return Outcome(holds=worst.by > 0, unsure=unless or noise)


def within_factor(value: float, published: float, factor: float, relative_error: float) -> Margin:
    return Margin(math.log(factor) - abs(math.log(value / published)), relative_error)
