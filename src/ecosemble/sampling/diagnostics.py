"""R-hat, effective sample size and duplicates, from independent replicates.

Each replicate is read as one chain, with relatives next to each other. Correlation between relatives then
shows as autocorrelation, and disagreement between replicates as variance between chains.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecosemble.numerics.chains import Mixing, ess_of_mean, mixing_of
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.threads import chunks, in_threads

RHAT_LIMIT = 1.02
LEAST_ESS = 100

_SHORTEST_CHAIN = 8
_MOST_INDEPENDENT_CHECKED = 1000
_COLUMNS_PER_BLOCK, _LEAST_FOR_THREADS = 8, 8000


@dataclass(frozen=True)
class Diagnostics:
    """The arrays have an entry per parameter, then one per outcome."""

    rhat: Floats
    ess: Floats  # in the bulk
    tail_ess: Floats
    duplicates: float  # the share of members that repeat another
    replicates: int
    warning: str  # empty if the ensemble has mixed

    @property
    def largest_rhat(self) -> float:
        return float(self.rhat.max())

    @property
    def smallest_ess(self) -> float:
        return float(self.ess.min())

    @property
    def smallest_tail_ess(self) -> float:
        return float(self.tail_ess.min())


def diagnose(
    quantities: Floats, replicates: int, members: Ints, drawn_from: int, threads: int | None
) -> Diagnostics:
    """Judge a pool of equal replicates. The ensemble is its `members`, thinned from `drawn_from` rows.

    Duplicates do no harm beyond what they take from the effective sizes, so they raise no warning themselves.
    """
    statistics = _statistics(quantities, replicates, threads)
    rhat, pool_ess = statistics[0], np.minimum(statistics[1:], len(quantities))
    # Thinning keeps the correlated part of the variance, and adds that of having fewer members.
    bulk, tail = 1 / (len(quantities) / (pool_ess * drawn_from) + 1 / len(members) - 1 / drawn_from)
    faults = []
    if rhat.max() > RHAT_LIMIT:
        faults.append(f"independent replicates disagree (R-hat {rhat.max():.3f}, above {RHAT_LIMIT})")
    if pool_ess[0].min() < LEAST_ESS:
        faults.append(f"the smallest effective sample size is only {bulk.min():.0f}")
    elif pool_ess[1].min() < LEAST_ESS:
        faults.append(f"the smallest effective sample size in the tails is only {tail.min():.0f}")
    warning = f"THE ENSEMBLE HAS NOT MIXED: {'; '.join(faults)}." if faults else ""
    return Diagnostics(rhat, bulk, tail, _duplicates(quantities, members), replicates, warning)


def diagnose_independent(
    members: Floats, threads: int | None, quantities_of: Callable[[Floats], Floats] = lambda rows: rows
) -> Diagnostics:
    """For independent draws the ESS is their number, and any parts of them are independent replicates.

    R-hat is then only a check on the random numbers, and would cost more than the draws. So some of them do.
    """
    replicates, count = 4, len(members)
    checked = min(count - count % replicates or count, _MOST_INDEPENDENT_CHECKED)
    quantities = quantities_of(members[np.arange(checked) * count // checked])
    ess = np.full(quantities.shape[1], float(count))
    rhat = _statistics(quantities, replicates, threads)[0]
    return Diagnostics(rhat, ess, ess, _duplicates(members, np.arange(count)), replicates, "")


def effective_size(values: Floats, replicate: Ints) -> float:
    """The ESS for the mean of any quantity of an ensemble's members, taken in their stored order."""
    if np.ptp(values) == 0:
        return float(len(values))
    chains = [values[replicate == label] for label in np.unique(replicate)]
    length = min(map(len, chains))
    if length < _SHORTEST_CHAIN:
        return float(len(values))
    stacked = np.array([chain[:length] for chain in chains], float)
    return min(ess_of_mean(stacked), float(len(values)))


def mean_with_error(values: np.ndarray, replicate: Ints) -> tuple[float, float]:
    """The mean of a quantity over the members, and its Monte Carlo error."""
    values = np.asarray(values, float)
    return float(values.mean()), float(values.std() / effective_size(values, replicate) ** 0.5)


def _duplicates(quantities: Floats, members: Ints) -> float:
    # The weights differ, since a plain sum is the same in all members that are in balance.
    weights = np.sqrt(np.arange(2, quantities.shape[1] + 2))
    fingerprints = np.einsum("mq,q->m", quantities, weights)[members]
    return 1 - len(np.unique(fingerprints)) / len(members)


def _statistics(quantities: Floats, replicates: int, threads: int | None) -> Floats:
    """R-hat, the bulk ESS and the tail ESS × quantities."""
    count, width = quantities.shape
    if count < replicates * _SHORTEST_CHAIN:
        return np.tile([[np.nan], [count], [count]], width)

    def of_block(block: slice) -> list[Mixing]:
        # Neighbouring columns share cache lines, so they are read together.
        return [mixing_of(column.reshape(replicates, -1)) for column in quantities[:, block].copy().T.copy()]

    # Short columns hold the GIL, so more threads would only wait.
    workers = threads if count >= _LEAST_FOR_THREADS else 1
    return np.concatenate(in_threads(of_block, chunks(width, _COLUMNS_PER_BLOCK), workers), dtype=float).T
