"""The distributions that a user can give a quantity, and how a box's uniform coordinates become them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel
from ecosemble.priors.box import Box, plain_box

FAMILIES = {
    "uniform": "[low, high]",
    "log_uniform": "[low, high]",
    "normal": "[mean, standard deviation]",
    "log_normal": "[median, standard deviation of the logarithm]",
    "beta": "[a, b]",
}

# How a coordinate becomes its value. A larger number is a table of quantiles.
_AS_IT_IS, _EXPONENT, _EXPONENTIAL, _FIRST_TABLE = range(4)
# A table has quantiles at even steps of the log odds, so that the tails are as exact as the middle.
_WIDEST_ODDS, _QUANTILES = 16.0, 4097
_CENTRAL = (0.001, 0.999)


@dataclass(frozen=True)
class Distribution:
    family: str  # one of FAMILIES, or "exponential"
    first: float = 0.0
    second: float = 1.0
    least: float = -math.inf  # the range to which a normal or a log-normal is cut
    most: float = math.inf

    def quantiles(self, shares: Sequence[float] | Floats) -> Floats:
        places, first, second = np.array(shares, float), self.first, self.second
        if self.family == "uniform":
            return first + places * (second - first)
        if self.family == "log_uniform":
            return first * (second / first) ** places
        from scipy import stats  # Slow to import.

        if self.family == "beta":
            return np.array(stats.beta.ppf(places, first, second))
        logged = self.family == "log_normal"
        with np.errstate(divide="ignore"):
            ends = (
                np.log([first, max(self.least, 0), self.most]) if logged else [first, self.least, self.most]
            )
        low, high = ((end - ends[0]) / second for end in ends[1:])
        values = np.array(stats.truncnorm.ppf(places, low, high, ends[0], second))
        return np.exp(values) if logged else values

    @property
    def median(self) -> float:
        return float(self.quantiles([0.5])[0])

    @property
    def span(self) -> tuple[float, float]:
        """Its range, or the central 99.8% of one that has tails."""
        if self.family.endswith("uniform"):
            return self.first, self.second
        low, high = self.quantiles(_CENTRAL)
        return float(low), float(high)

    def __str__(self) -> str:
        first, second = (
            f"{value:,.0f}" if 1e4 <= value < 1e12 else f"{value:.4g}" for value in (self.first, self.second)
        )
        ranged = first if self.first == self.second else f"{first} to {second}"
        low, high = (
            (0.0, 0.0)
            if self.family != "normal"
            else (self.first - 3 * self.second, self.first + 3 * self.second)
        )
        cut = [f"{end:g}" for end in (self.least, self.most) if low < end < high]
        return {
            "uniform": ranged,
            "log_uniform": f"{ranged}, log-uniform",
            "normal": f"normal, mean {first} and SD {second}"
            + (f", cut at {' and '.join(cut)}" if cut else ""),
            "log_normal": f"log-normal, median {first} and log SD {second}",
            "beta": f"beta({first}, {second})",
        }[self.family]


EXPONENTIAL = Distribution("exponential")  # Divided by their sum, such draws are a flat Dirichlet.
UNIT = Distribution("uniform")


def fixed(value: float) -> Distribution:
    return Distribution("uniform", value, value)


def spans_of(distributions: Iterable[Distribution]) -> Floats:
    """A row for each. Most are alike, and SciPy is slow, so each distinct one is worked out once."""
    each = list(distributions)
    spans = {one: one.span for one in set(each)}
    return np.reshape([spans[one] for one in each], (-1, 2))


def distribution_schema() -> Settings:
    number = {"type": "number", "minimum": -1e12, "maximum": 1e12}
    pair = {"minItems": 2, "maxItems": 2, "items": number | {"description": "Give two numbers within ±1e12."}}
    return {
        **number,
        **pair,
        "description": "Give [low, high], one number to fix it, or a distribution such as "
        "{log_uniform: [0.1, 10]}, within ±1e12.",
        "type": ["number", "array", "object"],
        "minProperties": 1,
        "maxProperties": 1,
        "additionalProperties": False,
        "properties": {
            name: pair | {"type": "array", "description": f"Give {form}."} for name, form in FAMILIES.items()
        },
    }


def read_distribution(
    given: Any, place: str, least: float = -math.inf, most: float = math.inf
) -> Distribution:
    """A number, a range or `{family: [..., ...]}`, of a quantity that lies between `least` and `most`."""
    family, numbers = next(iter(given.items()), ("", 0)) if isinstance(given, Mapping) else ("uniform", given)
    if family not in FAMILIES or (
        isinstance(given, Mapping) and (len(given) > 1 or np.shape(numbers) != (2,))
    ):
        forms = ", ".join(f"{{{name}: {form}}}" for name, form in FAMILIES.items())
        raise InputError(f"{place}: a distribution is one of {forms}.")
    values = np.array(numbers, float).ravel()
    if len(values) not in (1, 2) or not np.isfinite(values).all():
        raise InputError(f"{place}: give one number, or both ends of a range, as [low, high].")
    first, second = map(float, np.broadcast_to(values, 2))
    ranged = family.endswith("uniform")
    if ranged and first > second:
        raise InputError(f"{place}: the range runs from {first:g} down to {second:g}. Give [low, high].")
    if family != "uniform" and (second <= 0 or (first <= 0 and family != "normal")):
        wrong = "a standard deviation" if family == "normal" else "numbers"
        raise InputError(f"{place}: {family} takes {FAMILIES[family]}, with {wrong} above 0.")
    inside = [first, second] if ranged else [] if family == "beta" else [first]
    if not all(least <= value <= most for value in inside):
        allowed = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{place}: this must be {allowed}." + (" For 20%, write 0.2." if most == 1 else ""))
    return Distribution(family, first, second, *(() if ranged or family == "beta" else (least, most)))


def read_positive(given: Any, place: str) -> Distribution:
    found = read_distribution(given, place, 0.0)
    if found.span[1] <= 0:
        raise InputError(f"{place}: this must be above 0.")
    return found


class Shapes(NamedTuple):
    """How each coordinate of a box becomes the quantity that it stands for."""

    form: Ints
    tables: Floats


@inline_kernel
def shaped(shapes: Shapes, coordinates: Floats, k: int) -> float:
    form, place = shapes.form[k], coordinates[k]
    if form == _AS_IT_IS:
        return place
    if form == _EXPONENT:
        return math.exp(place)
    if form == _EXPONENTIAL:
        return -math.log(min(max(place, 1e-300), 1.0 - 1e-16))
    odds = min(max(math.log(place / (1.0 - place)), -_WIDEST_ODDS), _WIDEST_ODDS)
    along = (0.5 + 0.5 * odds / _WIDEST_ODDS) * (_QUANTILES - 1)
    below, table = min(int(along), _QUANTILES - 2), shapes.tables[form - _FIRST_TABLE]
    return table[below] + (along - below) * (table[below + 1] - table[below])


class Coordinates:
    """Collects a prior's random quantities. Each is one coordinate, and belongs to one species' growth."""

    def __init__(self) -> None:
        self._distributions: list[Distribution] = []
        self._presence: list[float] = []
        self._owners: list[int] = []

    def add(self, distribution: Distribution, owner: int, presence: float = 1.0) -> int:
        self._distributions.append(distribution)
        self._presence.append(presence)
        self._owners.append(int(owner))
        return len(self._owners) - 1

    def each(self, distributions: Iterable[Distribution | None], owners: Iterable[int]) -> Ints:
        """The coordinate of each, or -1 for None."""
        pairs = zip(distributions, owners, strict=False)
        return np.array([-1 if one is None else self.add(one, owner) for one, owner in pairs], np.int64)

    def coin(self, chance: float, owner: int) -> int:
        """A coordinate that is 1 with this chance, and else 0."""
        return self.add(fixed(1.0), owner, chance)

    @property
    def owners(self) -> Ints:
        return np.array(self._owners, np.int64)

    def box_and_shapes(self) -> tuple[Box, Shapes]:
        tables: dict[Distribution, int] = {}
        rows = []
        for one in self._distributions:
            if one.family == "uniform":
                rows.append((one.first, one.second, _AS_IT_IS))
            elif one.family == "log_uniform":
                rows.append((math.log(one.first), math.log(one.second), _EXPONENT))
            elif one == EXPONENTIAL:
                rows.append((0.0, 1.0, _EXPONENTIAL))
            else:
                rows.append((0.0, 1.0, _FIRST_TABLE + tables.setdefault(one, len(tables))))
        low, high, form = np.array(rows).T
        shares = 1 / (1 + np.exp(-np.linspace(-_WIDEST_ODDS, _WIDEST_ODDS, _QUANTILES)))
        quantiles = np.array([one.quantiles(shares) for one in tables]).reshape(-1, _QUANTILES)
        box = plain_box(low, high)._replace(presence=np.array(self._presence))
        return box, Shapes(form.astype(np.int64), quantiles)
