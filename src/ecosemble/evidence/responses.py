"""An observed response: after something was done to a web at equilibrium, some populations rose or fell."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.integration import OK, Integrator, new_integrator
from ecosemble.dynamics.member import Member, load, new_member
from ecosemble.dynamics.press import PressWork, press_response, press_work
from ecosemble.dynamics.schedule import EXPLOSION, NEGLIGIBLE, TOLERANCE, Schedule, follow
from ecosemble.errors import InputError
from ecosemble.events.action import Action, schedule_of
from ecosemble.events.kind import amounts
from ecosemble.events.reading import event_schemas, read_action
from ecosemble.evidence.coexistence import coexistence_of
from ecosemble.evidence.constraints import Limits, Pair, limits_of, pair_in_words
from ecosemble.evidence.kind import Evidence, EvidenceKind, Known, Setting, Stage
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import by_species, indices, joined, listed, mask
from ecosemble.network.network import Network
from ecosemble.network.parts import web_among
from ecosemble.numerics.kernels import Bools, Floats, kernel

_MOST_STEPS = 20_000
# So small a change shows a species that the action does not reach, and is no guide to a better model.
_NO_EFFECT = 1e-4 * NEGLIGIBLE


class Repeats(NamedTuple):
    member: Member
    schedule: Schedule
    integrator: Integrator
    before: Floats  # the equilibrium, which an earlier stage has found
    times: Floats
    least: Floats  # the limits on the logarithms of the changes
    most: Floats
    state: Floats
    path: Floats

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        load(self.member, parameters)
        if (
            follow(
                self.member, self.schedule, self.integrator, self.before, self.times, self.state, self.path
            )
            != OK
        ):
            return np.inf
        return changes_missed(self.before, self.path[1], self.least, self.most)


class PressRepeats(NamedTuple):
    member: Member
    work: PressWork
    before: Floats
    mortality: Floats
    seen: Floats  # 1 for a rise, -1 for a fall, and 0 if it was not seen
    change: Floats

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        load(self.member, parameters)
        if not press_response(self.member, self.work, self.before, self.mortality, self.change):
            return np.inf
        worst, largest = 0.0, 0.0
        for i in range(self.seen.size):
            if self.seen[i] != 0.0 and self.change[i] == 0.0:
                return np.inf
            worst, largest = max(worst, -self.seen[i] * self.change[i]), max(largest, abs(self.change[i]))
        return worst / largest


@kernel
def changes_missed(before: Floats, after: Floats, least: Floats, most: Floats) -> float:
    worst = 0.0
    for i in range(before.size):
        if before[i] > 0.0:
            change = math.log(max(after[i] / before[i], 1e-300))
            beyond = max(least[i] - change, change - most[i])
            if beyond > 0.0 and abs(change) < _NO_EFFECT:
                return np.inf
            worst = max(worst, beyond)
    return worst


@dataclass(frozen=True)
class Response(Evidence):
    """The web of the species there `before` must also be given as a `Coexistence`."""

    order = 30

    before: Bools
    action: Action
    after: float | None  # None for the new equilibrium after a small press
    factors: Limits
    label: str
    place: str

    def words(self) -> list[str]:
        return [f"Every model repeats {self.label}."]

    def absences(self) -> Bools:
        return self.action.removed

    def stages(self, setting: Setting) -> list[Stage]:
        size, member = setting.network.size, new_member(setting.network, setting.model)
        before, obstacle = setting.equilibrium(self.before), f"none repeated {self.label}"
        if self.after is None:
            seen = np.select([self.factors.lower > 1, self.factors.upper < 1], [1.0, -1.0], 0.0)
            mortality = self.action.steps[0].mortality
            pressed = PressRepeats(member, press_work(size), before, mortality, seen, np.zeros(size))
            return [Stage(pressed, obstacle)]
        with np.errstate(divide="ignore"):
            least, most = np.log(self.factors)
        test = Repeats(
            member,
            schedule_of(self.action.steps, self.after),
            new_integrator(size, TOLERANCE, EXPLOSION, _MOST_STEPS),
            before,
            np.array([0.0, self.after]),
            least,
            most,
            np.zeros(size),
            np.zeros((2, size)),
        )
        return [Stage(test, obstacle)]

    def check(self, setting: Setting) -> None:
        network, acted = setting.network, self.action.managed | self.action.introduced
        there = self.before | acted
        must_move = (self.factors.lower > 1) | (self.factors.upper < 1)
        must_move[there] &= ~web_among(network, there).reach()[:, acted[there]].any(axis=1)
        if must_move.any() and not setting.model.load_function:
            raise InputError(
                f"{self.place}: no chain of links leads from {listed(network, acted)} to "
                f"{listed(network, must_move)}, so no model can repeat this. Add a link, or leave it out."
            )


def _read(known: Known) -> list[Evidence]:
    found: list[Evidence] = []
    for number, entry in enumerate(known.given.get("responses", [])):
        place = f"known.responses.{number}"
        done = read_action(known.network, "", entry, place)
        # Beforehand, whatever was acted on was there, and whatever was released was not.
        before = (known.today | done.managed) & ~done.introduced
        # A pressed species is free to move either way, so its own response is an observation too.
        free = before & (~done.managed | mask(known.network, entry.get("press", []), place))
        factors, seen = _changes(known.network, entry, free, place)
        after = float(entry["after"]) if "after" in entry else None
        if after is None and not done.small_press:
            raise InputError(
                f"{place}: say when this was seen, as after: 5. Only a press up or down needs none."
            )
        if "changed" in entry and done.steps[0].pressed.any():
            raise InputError(
                f"{place}.changed: a press up or down has no size, so neither has its response. Use rose and "
                "fell, or give the press as a number."
            )
        when = "in the long run" if after is None else f"after {after:g} {known.time_unit}"
        label = f"the response to {done.words} ({seen} {when})"
        found += [
            coexistence_of(known.network, before, place),
            Response(before, done, after, factors, label, place),
        ]
    return found


def _changes(network: Network, entry: Settings, free: Bools, place: str) -> tuple[Limits, str]:
    """The limits on each species' factor, and those in words."""
    factors, words = Limits(np.zeros(network.size), np.full(network.size, np.inf)), {}
    seen: list[tuple[int, str, Pair]] = [
        (i, "rose", (1 + NEGLIGIBLE, None)) for i in indices(network, entry.get("rose", []), f"{place}.rose")
    ]
    seen += [
        (i, "fell", (0, 1 - NEGLIGIBLE)) for i in indices(network, entry.get("fell", []), f"{place}.fell")
    ]
    seen += [
        (i, "changed", pair)
        for i, pair in by_species(network, entry.get("changed", {}), f"{place}.changed").items()
    ]
    if not seen:
        raise InputError(f"{place}: nothing was seen. Name a species under rose, fell or changed.")
    for i, key, pair in seen:
        name = network.species[i]
        if i in words or not free[i]:
            reason = "is named twice" if i in words else "is absent beforehand, or is itself acted on"
            raise InputError(f"{place}.{key}: '{name}' {reason}. Leave it out here.")
        low, high = (side[i] for side in limits_of({name: pair}, network, f"{place}.{key}", 0.0))
        factors.lower[i], factors.upper[i] = low, high
        change = {"rose": "higher", "fell": "lower"}.get(key, f"changed by a factor {pair_in_words(pair)}")
        words[i] = f"{name} {change}"
    return factors, joined(list(words.values()))


def _schemas() -> Settings:
    seen = {
        "after": {"$ref": "#/$defs/time"},
        "rose": {"$ref": "#/$defs/names"},
        "fell": {"$ref": "#/$defs/names"},
        "changed": amounts("Give the range of each species' factor, such as {Rabbit: [2, 5]}.", "limits"),
    }
    response = {
        "description": "A response has what was done, when it was seen, and what rose, fell or changed.",
        "type": "object",
        "additionalProperties": False,
        "properties": event_schemas() | seen,
    }
    description = "List up to 50 responses, such as - {eradicate: Fox, after: 5, rose: Rabbit}."
    return {"responses": {"description": description, "type": "array", "maxItems": 50, "items": response}}


KIND = EvidenceKind("responses", _schemas, _read)
