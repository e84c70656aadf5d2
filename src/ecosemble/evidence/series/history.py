"""What a site's past events make of its species, and what is left of those events at a later time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecosemble.events.action import Action, schedule_of
from ecosemble.events.kind import Step
from ecosemble.evidence.series.records import Records, Site
from ecosemble.numerics.kernels import Bools, Floats, Ints

INSTANT = 1e-8  # longer than the rounding of times


class History(NamedTuple):
    """A row for each moment at which something begins or ends, and a column per species."""

    at: Floats
    factors: Floats  # a control's share among them, at the moment that it begins
    released: Floats
    # These hold until the next moment.
    mortality: Floats
    alive: Bools
    held: Bools

    def alive_at(self, times: Floats | float) -> Bools:
        """After any event at that very time."""
        return self.alive[np.searchsorted(self.at, times, "right") - 1]


def history_of(site: Site, start: float, end: float) -> History:
    """From `start`, or from the first step if that is earlier, up to and including `end`."""
    start = min([start, *(step.at for step in site.steps)])
    steps = [Step.nothing(site.holds.size), *(_shifted(step, start) for step in site.steps)]
    span = end - start
    schedule = schedule_of([step for step in steps if step.at <= span], span * (1 + 1e-9) + 1e-9)
    held, factors = schedule.shares >= 0, schedule.factors.copy()
    for step in steps:
        factors[schedule.at == step.at] *= np.where(step.held, step.shares, 1.0)
    alive, there = np.zeros_like(held), site.at_first
    for row in range(len(alive)):
        alive[row] = there = ((there & (factors[row] > 0)) | (schedule.released[row] > 0)) & site.holds
    return History(rounded(start + schedule.at), factors, schedule.released, schedule.mortality, alive, held)


def rounded(times: Floats | float) -> Floats:
    """So that a repeated event falls on the very time of a count, and not just before or after it."""
    return np.round(times, 9)


def _shifted(step: Step, origin: float) -> Step:
    return replace(step, at=max(step.at - origin, 0.0), until=step.until - origin)


def steps_after(steps: Sequence[Step], time: float) -> list[Step]:
    """What is still to come after all that happens at `time`, counted from then."""
    found = []
    for step in steps:
        nothing = Step.nothing(step.factors.size)
        if rounded(step.at) > time:
            found.append(_shifted(step, time))
            continue
        if step.lasting and step.until > time:
            shares = np.where(step.held, 1.0, np.nan)
            found.append(replace(nothing, shares=shares, mortality=step.mortality, until=step.until - time))
        if step.every:
            at = step.at + step.every * (math.floor((time - step.at) / step.every + 1e-9) + 1)
            if at <= step.until:
                found.append(
                    _shifted(replace(step, at=at, shares=nothing.shares, mortality=nothing.mortality), time)
                )
    return found


def going_on(site: Site, time: float) -> list[Step]:
    """What has begun by `time` and has not ended, counted from then."""
    return steps_after([step for step in site.steps if step.at <= time], time)


def beside_action(ongoing: Sequence[Step], action: Action) -> list[Step]:
    """A control or a restocking that goes on would undo an action on its species, so the action ends it."""
    acted = [np.where(step.managed | (step.released > 0), step.at, np.inf) for step in action.steps]
    first, found = np.min(acted, axis=0), []
    for step in ongoing:
        ended = (step.held | (step.released > 0)) & (first < np.inf)
        found.append(
            replace(step, shares=np.where(ended, np.nan, step.shares), released=step.released * ~ended)
        )
        for i in np.flatnonzero(ended & (first > step.at)):
            own = replace(
                Step.nothing(ended.size),
                at=step.at,
                every=step.every,
                until=min(step.until, first[i] - INSTANT),
            )
            own.shares[i], own.released[i] = step.shares[i], step.released[i]
            found.append(own)
    return found


def forecastable(records: Records, origin: float) -> Ints:
    """The values from `origin` on, at the sites whose state before it is known: from values, or as empty."""
    known = records.only(records.times < origin).ends > -np.inf
    for k in np.flatnonzero(~known):
        site, before = records.sites[k], origin - INSTANT
        known[k] = site.holds.any() and not history_of(site, before, before).alive_at(before).any()
    return np.flatnonzero((records.times >= origin) & known[records.site])
