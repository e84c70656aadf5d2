"""A management action against its counterfactual, member by member.

Each member is integrated up to the action, and from there twice: as the action leaves it, and as it was.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecosemble.actions.changes import directions, ratio_of
from ecosemble.actions.forecast import Forecast, Tally, checked_starts
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.integration import EXPLODED, FAILED, OK
from ecosemble.errors import InputError
from ecosemble.events.action import schedule_of
from ecosemble.events.kind import Step
from ecosemble.network.names import species_index
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.progress import log
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble, Members

MAX_FACTOR = 1e6


@dataclass(frozen=True, eq=False)
class Response:
    """A member that is lost before the action also counts as lost in both of the later forecasts."""

    before: Forecast
    action: Forecast
    counterfactual: Forecast
    read_at: float
    # Members × species at `read_at`. NaN for a member that had exploded or failed by then.
    with_action: Floats = field(repr=False)
    without_action: Floats = field(repr=False)
    status: Ints = field(repr=False)  # OK where a member reached `read_at` both times
    replicate: Ints = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row per species: the share of members in which the action lowers it, and the median ratio.

        Shares are of the members `compared`. `decrease`, `negligible` and `increase` add up to 1.
        """
        compared = self.status == OK
        counts = np.bincount(self.status, minlength=3)
        rows = []
        for name, acted, left in zip(
            self.before.species, self.with_action[compared].T, self.without_action[compared].T, strict=True
        ):
            row = dict.fromkeys(["decrease", "error", "increase", "negligible", "median_ratio"], np.nan)
            if compared.any():
                ratio = ratio_of(acted, left)
                falls, stays, rises = directions(ratio)
                row["decrease"], row["error"] = mean_with_error(falls, self.replicate[compared])
                row |= {
                    "increase": rises.mean(),
                    "negligible": stays.mean(),
                    "median_ratio": np.median(ratio),
                }
            rows.append({"species": name, **row})
        return pd.DataFrame(rows).assign(
            compared=counts[OK], exploded=counts[EXPLODED], failed=counts[FAILED]
        )


def pulse(
    ensemble: Ensemble,
    initial: ArrayLike,
    factors: Mapping[str, float],
    times: ArrayLike,
    *,
    at: float,
    read_at: float | None = None,
    threads: int | None = None,
) -> Response:
    """Multiply some populations once, and compare each member with what it would have done.

    Parameters
    ----------
    ensemble, initial, times, threads : as for `forecast`.
    factors : by species. 0.5 halves a population, and 0 removes it.
    at : when that happens.
    read_at : when the two futures are compared: by default at the last time.

    Examples
    --------
    >>> import ecosemble
    >>> ensemble = ecosemble.sample(Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 100)
    >>> pulse(ensemble, ensemble.equilibrium, {"Fox": 0}, [0, 5], at=0).table()["decrease"].tolist()
    [1.0, 0.0]
    """
    return respond(ensemble.members(), initial, factors, times, at, read_at, threads)


def respond(
    members: Members,
    initial: ArrayLike,
    factors: Mapping[str, float],
    times: ArrayLike,
    at: float,
    read_at: float | None,
    threads: int | None,
) -> Response:
    network, count, step = members.network, len(members.parameters), Step.nothing(members.network.size)
    step.factors = _multipliers(network, factors)
    starts, grid = checked_starts(network, count, initial, times)
    read_at = float(grid[-1]) if read_at is None else read_at
    if not grid[0] <= at < read_at <= grid[-1]:
        raise InputError(
            f"The action is at time {at:g} and is read at {read_at:g}. It must come before its reading, and "
            f"both must lie within the times, {grid[0]:g} to {grid[-1]:g}."
        )
    earlier, later = np.union1d(grid[grid < at], [at]), np.union1d(grid[grid > at], [at, read_at])

    tallies = [Tally(network.species, span) for span in (earlier, later, later)]
    reached, before_action = np.empty((count, network.size)), np.full(count, OK)
    for part, paths, fate in simulate(members, starts, earlier, None, threads):
        tallies[0].add(paths, fate)
        reached[part], before_action[part] = paths[:, -1], fate
    readings, status = np.empty((2, count, network.size)), np.full(count, OK)
    for tally, reading, schedule in zip(
        tallies[1:], readings, (schedule_of([step], later[-1] - at), None), strict=True
    ):
        for part, paths, since in simulate(members, reached, later, schedule, threads):
            fate = np.where(before_action[part] == OK, since, before_action[part])
            tally.add(paths, fate)
            reading[part] = paths[:, later.searchsorted(read_at)]
            status[part] = np.where(np.isnan(reading[part, 0]), fate, status[part])
    log.info(f"Of {count:,} members, {(status != OK).sum():,} exploded or failed before the reading.")
    before, action, counterfactual = (tally.forecast() for tally in tallies)
    return Response(
        before, action, counterfactual, read_at, readings[0], readings[1], status, members.replicate
    )


def _multipliers(network: Network, factors: Mapping[str, float]) -> Floats:
    multipliers = np.ones(network.size)
    for name, factor in factors.items():
        if not (isinstance(factor, Real) and 0 <= float(factor) <= MAX_FACTOR):
            raise InputError(
                f"pulse: the factor of '{name}' is {factor!r}. Give a number from 0 to {MAX_FACTOR:g}; "
                "0.5 halves it."
            )
        multipliers[species_index(network, name, "pulse")] *= factor
    return multipliers
