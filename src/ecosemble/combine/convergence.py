"""Whether a fit can be trusted, by the rank-normalised R-hat and ESS of its chains."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ecosemble.numerics.chains import Mixing, ess_of_mean, mixing_of
from ecosemble.numerics.kernels import Floats

R_HAT_LIMIT = 1.02
_TOLERATED_DIVERGENCES = 0.01


@dataclass(frozen=True)
class Convergence:
    r_hat: float  # the largest
    bulk_ess: float  # the smallest
    divergences: int
    draws: int  # of all chains
    tail_ess: float = math.nan  # the smallest. Results of release 0.1.0 have none

    @property
    def converged(self) -> bool:
        return self.r_hat < R_HAT_LIMIT

    @property
    def divergent(self) -> bool:
        return self.divergences > _TOLERATED_DIVERGENCES * self.draws

    def __str__(self) -> str:
        # A converged fit must not print an R-hat that rounds up to the limit.
        r_hat = min(self.r_hat, R_HAT_LIMIT - 0.001) if self.converged else self.r_hat
        tail = "" if math.isnan(self.tail_ess) else f" and tail ESS {self.tail_ess:.0f}"
        numbers = (
            f"largest R-hat {r_hat:.3f}, smallest bulk ESS {self.bulk_ess:.0f}{tail}, "
            f"{self.divergences} of {self.draws} draws divergent"
        )
        if self.converged and self.divergent:
            share = f"{_TOLERATED_DIVERGENCES:.0%}"
            return f"The chains agree, but over {share} of draws diverged, which can bias them: {numbers}"
        return (
            f"Converged: {numbers}"
            if self.converged
            else f"NOT CONVERGED (R-hat must be below {R_HAT_LIMIT}): {numbers}"
        )


def diagnose(quantities: Iterable[Floats], divergences: int) -> Convergence:
    """The worst diagnostics of any quantity. Each has the axes chain and draw, and then any others."""
    series = np.concatenate([_each_series(part) for part in quantities])
    r_hat, bulk_ess, tail_ess = zip(*map(_mixing, series), strict=True)
    return Convergence(
        float(max(r_hat)), float(min(bulk_ess)), divergences, series[0].size, float(min(tail_ess))
    )


def mean_error(draws: np.ndarray) -> Floats:
    """The Monte Carlo standard error of the mean over the first two axes, chain and draw."""
    errors = [chains.std(ddof=1) / math.sqrt(ess_of_mean(chains)) for chains in _each_series(draws)]
    return np.reshape(errors, draws.shape[2:])


def _each_series(draws: np.ndarray) -> Floats:
    """Quantities × chains × draws."""
    return np.ascontiguousarray(np.moveaxis(draws.reshape(*draws.shape[:2], -1), 2, 0), dtype=float)


def _mixing(chains: Floats) -> Mixing:
    """Every quantity here is continuous, so one that never moved, or is not finite, has not converged."""
    if np.isfinite(chains).all() and np.ptp(chains) > 0:
        return mixing_of(chains)
    return Mixing(math.inf, 0.0, 0.0)
