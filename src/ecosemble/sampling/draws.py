"""What a sampler gives back, and the arithmetic that the samplers share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.sampling.diagnostics import Diagnostics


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
    today: Floats | None = None  # the populations, if the sampler has found them anyway


def evenly_spaced(count: int, among: int) -> Ints:
    return np.arange(count) * among // count


def rate_from_replicates(rates: Floats, least_relative_variance: float) -> tuple[float, float]:
    """The mean of independent estimates of an acceptance rate, and its error.

    A few replicates can agree by luck, so the error is never put below that of perfectly mixed populations.
    """
    mean = float(rates.mean())
    relative_variance = max(float((rates / mean).var(ddof=1)), least_relative_variance)
    return mean, mean * (relative_variance / len(rates)) ** 0.5
