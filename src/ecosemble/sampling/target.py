"""What samplers need to know of a distribution, and what they give back.

A target is a prior restricted to the models that meet some constraints. Rejection and SMC see those
constraints only through a judge, so a new constraint or model is one new target.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints, compile_methods
from ecosemble.priors.box import Prior
from ecosemble.sampling.diagnostics import Diagnostics
from ecosemble.sampling.screen import Screen


class Judge(Protocol):
    """A NamedTuple that holds its own scratch arrays, so each thread needs its own."""

    def accepts(self, parameters: Floats) -> bool:
        """Whether the model meets every constraint."""

    def discrepancy(self, parameters: Floats, threshold: float) -> float:
        """0 if it does, else how far it misses. Once past `threshold`, any larger value will do."""


compile_methods(Judge)


class Target(Protocol):
    @property
    def prior(self) -> Prior: ...

    @property
    def goal(self) -> str:
        """The constraints in words, to complete 'no model is ...'."""

    @property
    def rarest(self) -> float:
        """The acceptance rate below which a search is given up."""

    @property
    def screen(self) -> Screen | None:
        """A fast first test for rejection, where the constraints include a positive equilibrium."""

    def judge(self) -> Judge: ...

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        """What each model predicts (members × outcomes). Diagnostics cover these and the parameters."""


@dataclass(frozen=True)
class Draws:
    """Members are in order of replicate and, within one, of kinship, as the diagnostics need them."""

    sampler: str
    parameters: Floats
    replicate: Ints
    acceptance_rate: float
    acceptance_error: float
    evaluations: int
    seconds: float  # what the members took
    diagnostics: Diagnostics
    settings: Mapping[str, float]
    check_evaluations: int = 0  # spent on runs that only judge the members


def evenly_spaced(count: int, among: int) -> Ints:
    return np.arange(count) * among // count


def even_copies(survivors: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling: equal numbers of copies of each survivor, relatives side by side."""
    return survivors[(np.arange(count) * len(survivors) + rng.integers(len(survivors))) // count]


def rate_from_replicates(rates: Floats, least_relative_variance: float) -> tuple[float, float]:
    """The mean of independent estimates of an acceptance rate, and its error.

    A few replicates can agree by luck, so the error is never put below that of perfectly mixed populations.
    """
    mean = float(rates.mean())
    relative_variance = max(float((rates / mean).var(ddof=1)), least_relative_variance)
    return mean, mean * (relative_variance / len(rates)) ** 0.5
