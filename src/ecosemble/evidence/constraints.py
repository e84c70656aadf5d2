"""What is known of an ecosystem, as parts that combine, and the checks that come before any sampling.

The workflow runs these checks each time it loads, so this module does not import numba.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.errors import InputError
from ecosemble.network.names import listed, mask, species_index
from ecosemble.network.network import Network
from ecosemble.network.parts import web_among

Pair = Sequence[float | None]
# One (low, high) for all species, or one for each species named. None leaves a side open.
Ranges = Pair | Mapping[str, Pair | None]

LARGEST_LIMIT = 1e12


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """A model must meet every part that is given.

    Ranges are one `(low, high)` for all species, or a mapping from names to such pairs. `None`, or a species
    left out, is open. With `abundance` or `rates`, the initial populations become parameters, uniform on
    `initial` or else on `abundance`.

    Parameters
    ----------
    positive : whether the equilibrium must be above 0.
    equilibrium : ranges for the equilibrium, which must then be positive too.
    stable : whether the equilibrium must be locally stable.
    abundance, rates : ranges for the populations, and for their per-capita rates, throughout the period.
    period : how long those limits hold.
    initial : ranges for the populations at the start of the period.

    Examples
    --------
    >>> known = Constraints(abundance={"Fox": (1, 10), "Hare": (2, 20)}, rates=(-5, 5), period=1)
    >>> len(sample_constrained(Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), known, 100))
    100
    """

    positive: bool = False
    equilibrium: Ranges | None = None
    stable: bool = False
    abundance: Ranges | None = None
    rates: Ranges | None = None
    period: float | None = None
    initial: Ranges | None = None

    @property
    def on_trajectories(self) -> bool:
        """Whether they limit the populations, or their rates, over a period."""
        return self.abundance is not None or self.rates is not None

    def given(self) -> dict[str, Any]:
        """The parts in use, as plain values that can be stored."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: dict(value) if isinstance(value, Mapping) else value
            for name, value in values.items()
            if value is not None and value is not False
        }


class Limits(NamedTuple):
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]


class CheckedConstraints(NamedTuple):
    """Constraints as arrays in the network's order. A period of 0 means none on trajectories."""

    equilibrium: Limits | None
    stable: bool
    abundance: Limits
    rates: Limits
    initial: Limits
    period: float


def check_constraints(constraints: Constraints, network: Network) -> CheckedConstraints:
    """Raises InputError for an unknown species, and for limits that contradict each other."""
    feasible = constraints.positive or constraints.equilibrium is not None
    if not (feasible or constraints.stable or constraints.on_trajectories):
        raise InputError("No constraint is given. Set positive, equilibrium, stable, abundance or rates.")
    equilibrium = limits_of(constraints.equilibrium, network, "equilibrium", 0.0)
    abundance = limits_of(constraints.abundance, network, "abundance", 0.0)
    rates = limits_of(constraints.rates, network, "rates", -np.inf)
    start = limits_of(constraints.initial, network, "initial", 0.0, may_be_fixed=True)
    initial = Limits(np.maximum(start.lower, abundance.lower), np.minimum(start.upper, abundance.upper))
    checked = CheckedConstraints(
        equilibrium if feasible else None,
        bool(constraints.stable),
        abundance,
        rates,
        initial,
        _period(constraints),
    )
    if checked.period:
        for i, name in enumerate(network.species):
            _check_trajectory(checked, start, i, name)
    return checked


def checked_among(constraints: Constraints, network: Network, today: NDArray[np.bool_]) -> CheckedConstraints:
    """Of today's web, laid out for the whole network. The other species start at 0 and are not limited."""
    for part in ("equilibrium", "initial", "abundance", "rates"):
        named = getattr(constraints, part)
        missing = mask(network, named if isinstance(named, Mapping) else [], part) & ~today
        if missing.any():
            raise InputError(f"{part}: today's web lacks {listed(network, missing)}. Leave that limit out.")
    limits = check_constraints(constraints, web_among(network, today))

    def spread(known: Limits, lower: float, upper: float) -> Limits:
        whole = Limits(np.full(today.size, lower), np.full(today.size, upper))
        whole.lower[today], whole.upper[today] = known
        return whole

    return limits._replace(
        equilibrium=limits.equilibrium and spread(limits.equilibrium, 0.0, np.inf),
        abundance=spread(limits.abundance, 0.0, np.inf),
        rates=spread(limits.rates, -np.inf, np.inf),
        initial=spread(limits.initial, 0.0, 0.0),
    )


def ranges_in_words(opening: str, ranges: Ranges | None) -> list[str]:
    if not ranges:
        return []
    pairs = ranges.items() if isinstance(ranges, Mapping) else [("every species", ranges)]
    return [f"{opening}: {'; '.join(f'{name} {pair_in_words(pair)}' for name, pair in pairs)}."]


def pair_in_words(pair: Pair | None) -> str:
    low, high = (None, None) if pair is None else pair
    if low is None:
        return "of any size" if high is None else f"below {high:g}"
    return f"above {low:g}" if high is None else f"from {low:g} to {high:g}"


def limits_of(
    ranges: Ranges | None, network: Network, part: str, floor: float, may_be_fixed: bool = False
) -> Limits:
    """An open lower side becomes `floor`, and an open upper side infinity."""
    limits = Limits(np.full(network.size, floor), np.full(network.size, np.inf))
    if not isinstance(ranges, Mapping):
        limits.lower[:], limits.upper[:] = _pair(ranges, part, floor, may_be_fixed)
        return limits
    seen = set()
    for name, pair in ranges.items():
        i = species_index(network, name, part)
        if i in seen:
            raise InputError(f"{part}: '{network.species[i]}' is named twice. Keep one range.")
        seen.add(i)
        limits.lower[i], limits.upper[i] = _pair(pair, f"{part} of '{name}'", floor, may_be_fixed)
    return limits


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)


def _pair(pair: Any, place: str, floor: float, may_be_fixed: bool) -> tuple[float, float]:
    sides = (None, None) if pair is None else pair
    is_pair = isinstance(sides, Sequence | np.ndarray) and len(sides) == 2
    if not (is_pair and all(side is None or _is_number(side) for side in sides)):
        raise InputError(f"{place}: {pair!r} is not a range. Give [low, high], with null for an open side.")
    low, high = (
        float(ends if side is None else side) for side, ends in zip(sides, (floor, np.inf), strict=True)
    )
    if any(LARGEST_LIMIT < abs(side) < np.inf for side in (low, high)):
        raise InputError(
            f"{place}: limits lie within ±{LARGEST_LIMIT:g}. Use larger units, or leave it open."
        )
    if min(low, high) < floor:
        raise InputError(f"{place}: a population cannot be negative. Give limits of 0 or more.")
    if low > high or (low == high and not (may_be_fixed and math.isfinite(low))):
        raise InputError(f"{place}: the lower limit, {low:g}, must lie below the upper limit, {high:g}.")
    return low, high


def _period(constraints: Constraints) -> float:
    period = constraints.period
    if not constraints.on_trajectories:
        if period is not None or constraints.initial is not None:
            raise InputError(
                "period and initial belong to limits on abundance or rates. Add one, or drop them."
            )
        return 0.0
    if period is None or not _is_number(period) or not 0 < period <= LARGEST_LIMIT:
        raise InputError(f"Limits on abundance or rates need the period, a number above 0, and not {period}.")
    return float(period)


def _check_trajectory(checked: CheckedConstraints, start: Limits, i: int, name: str) -> None:
    lower, upper = (side[i] for side in checked.abundance)
    least, most = (side[i] for side in checked.initial)
    slowest, fastest = (side[i] for side in checked.rates)
    if least > most:
        raise InputError(
            f"'{name}' starts between {start.lower[i]:g} and {start.upper[i]:g}, outside its abundance "
            f"limits of {lower:g} to {upper:g}. Change one of the two."
        )
    if most == np.inf:
        raise InputError(
            f"The initial population of '{name}' has no upper limit, so it cannot be drawn. Give it a range "
            "under initial, or an upper limit under abundance."
        )
    outgrows = slowest > 0 and least > 0 and slowest * checked.period >= math.log(upper / least)
    dwindles = fastest < 0 and lower > 0 and fastest * checked.period <= math.log(lower / most)
    if outgrows or dwindles:
        raise InputError(
            f"'{name}' cannot change at a rate between {slowest:g} and {fastest:g} for a period of "
            f"{checked.period:g} and stay between {lower:g} and {upper:g}. Widen one of the limits."
        )
