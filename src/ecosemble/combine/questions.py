"""Questions about the truth, such as 'cod in 2050 > 1.5 * cod in 2010', and their probabilities."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.source_tables import find
from ecosemble.errors import InputError, suggestion
from ecosemble.numerics.kernels import Bools, Floats

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_AMOUNT = re.compile(rf"(?:({_NUMBER})\s*[*×]\s*)?(.+?)\s+in\s+(-?\d+)", re.IGNORECASE)
_FORM = "Write it like 'cod in 2050 > cod in 2010' or 'cod + sole in 2050 < 12'."


@dataclass(frozen=True)
class _Amount:
    """A constant on the modelled scale. If there are species, it is a factor of their sum at one time."""

    constant: float
    species: tuple[int, ...] = ()
    time: int = 0

    def of(self, truth: Floats, evidence: Evidence) -> Floats | float:
        if not self.species:
            return self.constant
        total = evidence.total(truth[..., self.time, list(self.species)])
        return self.constant * total if evidence.linear else self.constant + total


@dataclass(frozen=True)
class Question:
    text: str
    larger: _Amount
    smaller: _Amount
    evidence: Evidence

    def holds(self, truth: Floats) -> Bools:
        """In each draw of the truth, whose last axes are year and species."""
        return np.greater(self.larger.of(truth, self.evidence), self.smaller.of(truth, self.evidence))


def parse_question(text: str, evidence: Evidence, natural_scale: bool = False) -> Question:
    """A bare number is on the scale of the tables. Factors and sums are always on the natural scale."""
    inner = re.sub(r"^P\((.*)\)$", r"\1", text.strip())
    # Spaces mark the comparison where a name holds such a sign too, as in 'cod >40cm'.
    parts = max(re.split(r"\s([<>])=?\s", inner), re.split(r"([<>])=?", inner), key=lambda p: len(p) == 3)
    if len(parts) != 3:
        raise InputError(f"it needs one > or <. {_FORM}")
    left, right = (_amount(side.strip(), evidence, natural_scale) for side in parts[::2])
    if not (left.species or right.species):
        raise InputError(f"it names no species. {_FORM}")
    larger, smaller = (left, right) if parts[1] == ">" else (right, left)
    return Question(inner, larger, smaller, evidence)


def default_questions(evidence: Evidence) -> list[Question]:
    """Whether each species is higher at the end than when last observed, or else than at the start."""
    years, observations = evidence.years, evidence.observations
    observed = observations.years[np.isfinite(observations.values).any(axis=1)].max()
    then = observed if observed < years[-1] else years[0]
    return [
        Question(
            f"{name} in {years[-1]} > {name} in {then}",
            _Amount(_modelled("1", evidence), (j,), len(years) - 1),
            _Amount(_modelled("1", evidence), (j,), then - years[0]),
            evidence,
        )
        for j, name in enumerate(evidence.species)
    ]


def _amount(text: str, evidence: Evidence, natural_scale: bool) -> _Amount:
    if re.fullmatch(_NUMBER, text):
        return _Amount(_modelled(text, evidence) if natural_scale else float(text))
    if not (found := _AMOUNT.fullmatch(text)):
        raise InputError(f"'{text}' is neither a number nor a species in a year. {_FORM}")
    factor, names, year = found[1] or "1", found[2], int(found[3])
    years, species = evidence.years, []
    if not years[0] <= year <= years[-1]:
        raise InputError(f"the tables do not reach {year}. Choose a year from {years[0]} to {years[-1]}.")
    for name in names.split("+") if find(names, evidence.species) is None else [names]:
        if (place := find(name, evidence.species)) is None:
            hint = suggestion(name.strip(), evidence.species)
            raise InputError(f"there is no species '{name.strip()}'. {hint}")
        species.append(place)
    return _Amount(_modelled(factor, evidence), tuple(species), year - years[0])


def _modelled(number: str, evidence: Evidence) -> float:
    if evidence.linear:
        return float(number)
    if float(number) <= 0:
        raise InputError(f"{number} has no logarithm. Give a positive number.")
    return math.log(float(number), evidence.log_base)
