"""Populations, and their per-capita rates, stayed within limits for a period that ends today.

The populations at its start are parameters.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, Self

import numpy as np

from ecosemble.dynamics.member import Member, load, new_member
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.series import new_columns
from ecosemble.dynamics.watch import (
    Watch,
    begin,
    lotka_volterra_strayed,
    new_watch,
    strayed,
    worst_initial_rate,
)
from ecosemble.errors import InputError
from ecosemble.evidence.constraints import Constraints, Limits, checked_among, ranges_in_words
from ecosemble.evidence.kind import MEASURE, SUMMED, TEST, Evidence, EvidenceKind, Known, Setting, Stage
from ecosemble.evidence.reach import check_reach
from ecosemble.numerics.kernels import Floats, Ints, compile_methods, kernel

_OPENINGS = {
    "initial": "At the start of the period",
    "abundance": "Throughout the period",
    "rates": "The per-capita rates throughout the period",
}
_LEVELS = (1e-9, 1e18)  # the range in which a trajectory's level is looked for
_BISECTIONS = 20


class InitialRates(NamedTuple):
    member: Member
    watch: Watch
    first: int  # of the initial populations, among the parameters

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        if mode == SUMMED or not self.watch.limits_rates:
            return 0.0  # The trajectory's term has it.
        load(self.member, parameters)
        initial = parameters[self.first : self.first + self.member.held.size]
        return worst_initial_rate(self.member, self.watch, initial)


class Trajectory(NamedTuple):
    """A level shortens the period to 1/(1 + level) of it.

    That guides a search even while most paths explode.
    """

    member: Member
    watch: Watch
    first: int
    period: float

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        load(self.member, parameters)
        return _trajectory_missed(self, parameters, level, mode)

    def strays(self, parameters: Floats, horizon: float, threshold: float) -> float:
        begin(self.watch, parameters[self.first : self.first + self.member.held.size])
        return strayed(self.member, self.watch, 0.0, horizon, threshold)


class TaylorTrajectory(NamedTuple):
    """The same by Taylor steps, which are valid for Lotka-Volterra with every species there."""

    link_index: Ints
    columns: Floats
    watch: Watch
    first: int
    period: float

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        return _trajectory_missed(self, parameters, level, mode)

    def strays(self, parameters: Floats, horizon: float, threshold: float) -> float:
        size = self.watch.series.scratch.shape[1]
        model = LotkaVolterra(
            parameters[:size], parameters[size : size + len(self.link_index)], self.link_index
        )
        begin(self.watch, parameters[self.first : self.first + size])
        return lotka_volterra_strayed(model, self.columns, self.watch, horizon, threshold)


class _Followed(Protocol):
    def strays(self, parameters: Floats, horizon: float, threshold: float) -> float:
        """Table S1 of Vollert, Drovandi & Adams: the integral of the distances outside the limits."""


compile_methods(_Followed)


@kernel
def _trajectory_missed(
    path: Trajectory | TaylorTrajectory, parameters: Floats, level: float, mode: int
) -> float:
    tight, loose, trial = _LEVELS[0], min(level, _LEVELS[1]), level if mode == TEST else 0.0
    # One call serves every mode, since each further one would be another copy of the integrator.
    for bisection in range(_BISECTIONS + 1):
        strayed_by = path.strays(parameters, path.period / (1.0 + trial), level if mode == SUMMED else 0.0)
        if mode != MEASURE or (bisection == 0 and strayed_by == 0.0):
            return strayed_by if mode == SUMMED or strayed_by == 0.0 else np.inf
        if bisection:
            tight, loose = (tight, trial) if strayed_by == 0.0 else (trial, loose)
        trial = math.sqrt(tight * loose)
    return loose if loose < _LEVELS[1] else np.inf


@dataclass(frozen=True)
class TrajectoryLimits(Evidence):
    order, ends_today = 20, True

    abundance: Limits
    rates: Limits
    initial: Limits
    period: float
    sentences: tuple[str, ...] = ()

    def words(self) -> list[str]:
        return list(self.sentences)

    def adjectives(self) -> list[str]:
        return ["bounded", "slow-changing"] if np.isfinite(self.rates).any() else ["bounded"]

    def own_parameters(self) -> dict[str, Limits]:
        return {"initial": self.initial}

    def until(self, share: float) -> Self:
        return replace(self, period=share * self.period)

    def stages(self, setting: Setting) -> list[Stage]:
        network, first = setting.network, setting.places["initial"].start
        member, watch = (
            new_member(network, setting.model, ~setting.today),
            new_watch(*self.abundance, *self.rates),
        )
        path: tuple[object, ...] = Trajectory(member, watch, first, self.period)
        if setting.model.linear_in == "abundance" and setting.today.all():
            path = TaylorTrajectory(network.link_index, new_columns(watch.series), watch, first, self.period)
        today = {"today": watch.series.state[: network.size]}
        return [
            Stage(
                InitialRates(member, watch, first),
                "the initial rates never came within their limits",
                summed=True,
            ),
            Stage(
                path, "no trajectory stayed within its limits for the whole period", summed=True, states=today
            ),
        ]

    def check(self, setting: Setting) -> None:
        if setting.plain_lotka_volterra:
            check_reach(setting, setting.today, self.initial, self.rates, "start within its limits on rates")


def _read(known: Known) -> list[Evidence]:
    parts = {part: known.given[part] for part in (*_OPENINGS, "period") if part in known.given}
    if not parts:
        return []
    try:
        limits = checked_among(Constraints(positive=True, **parts), known.network, known.today)
    except InputError as error:
        raise InputError(f"known{'.' if str(error).startswith(tuple(_OPENINGS)) else ': '}{error}") from None
    words = [f"The period is the last {limits.period:g} {known.time_unit}."]
    words += [
        line for part, opening in _OPENINGS.items() for line in ranges_in_words(opening, parts.get(part))
    ]
    return [TrajectoryLimits(limits.abundance, limits.rates, limits.initial, limits.period, tuple(words))]


KIND = EvidenceKind(
    "limits",
    lambda: {part: {"$ref": "#/$defs/limits"} for part in _OPENINGS} | {"period": {"$ref": "#/$defs/time"}},
    _read,
)
