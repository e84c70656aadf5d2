"""Whether a fit can be trusted, by ArviZ's rank-normalised diagnostics."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats

from ecosemble.numerics.kernels import Floats

R_HAT_LIMIT = 1.02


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

    def __str__(self) -> str:
        # Rounding must not carry a converged fit up to the limit.
        r_hat = min(self.r_hat, R_HAT_LIMIT - 0.001) if self.converged else self.r_hat
        tail = "" if math.isnan(self.tail_ess) else f" and tail ESS {self.tail_ess:.0f}"
        numbers = (
            f"largest R-hat {r_hat:.3f}, smallest bulk ESS {self.bulk_ess:.0f}{tail}, "
            f"{self.divergences} of {self.draws} draws divergent"
        )
        return (
            f"Converged: {numbers}"
            if self.converged
            else f"NOT CONVERGED (R-hat must be below {R_HAT_LIMIT}): {numbers}"
        )


def diagnose(quantities: Iterable[Floats], divergences: int) -> Convergence:
    """Each quantity is by chain and draw, and then by any further axes."""
    series = np.concatenate([part.reshape(*part.shape[:2], -1) for part in quantities], axis=2)
    series = np.ascontiguousarray(np.moveaxis(series, 2, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Chains that never moved have no R-hat, and have not converged.
        r_hat = np.nan_to_num(array_stats.rhat(series), nan=np.inf, posinf=np.inf)
        ess = np.nan_to_num(array_stats.ess(series))
        tail_ess = np.nan_to_num(array_stats.ess(series, method="tail", prob=(0.05, 0.95)))
    return Convergence(
        float(r_hat.max()), float(ess.min()), divergences, series[0].size, float(tail_ess.min())
    )


def mean_error(draws: np.ndarray) -> Floats:
    """The Monte Carlo standard error of the mean over the first two axes, chain and draw."""
    return array_stats.mcse(np.moveaxis(draws.astype(float), (0, 1), (-2, -1)))
