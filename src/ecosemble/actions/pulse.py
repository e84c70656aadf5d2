"""A management action against its counterfactual, member by member.

Each member is integrated up to the action, and from there twice: as the action leaves it, and as it was.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecosemble.actions.changes import directions, ratio_of
from ecosemble.actions.forecast import (
    Forecast,
    Tally,
    checked_starts,
    lotka_volterra_parameters,
    trajectories,
)
from ecosemble.dynamics.integration import EXPLODED, FAILED, OK
from ecosemble.errors import InputError
from ecosemble.evidence.constraints import species_index
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.numerics.threads import chunks, each_in_threads
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble

# From the numbers of some members, their abundances at the first time, and the times, to their paths
# (members × times × species) and statuses.
Simulate = Callable[[Ints, Floats, Floats], tuple[Floats, Ints]]

MAX_FACTOR = 1e6
_MEMBERS_PER_CHUNK = 128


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
    """Multiply the named populations by their factors at the time `at`, once.

    `initial` and `times` are those of `forecast`. Members are compared at `read_at`, or else at the end.
    """
    simulate = lotka_volterra_simulation(ensemble.network, lotka_volterra_parameters(ensemble))
    return respond(
        ensemble.network, ensemble.replicate, simulate, initial, factors, times, at, read_at, threads
    )


def lotka_volterra_simulation(network: Network, parameters: Floats) -> Simulate:
    link_index = network.link_index
    return lambda members, initial, times: trajectories(link_index, parameters[members], initial, times)


def respond(
    network: Network,
    replicate: Ints,
    simulate: Simulate,
    initial: ArrayLike,
    factors: Mapping[str, float],
    times: ArrayLike,
    at: float,
    read_at: float | None,
    threads: int | None,
) -> Response:
    count, multipliers = len(replicate), _multipliers(network, factors)
    starts, grid = checked_starts(network, count, initial, times)
    read_at = float(grid[-1]) if read_at is None else read_at
    if not grid[0] <= at < read_at <= grid[-1]:
        raise InputError(
            f"The action is at time {at:g} and is read at {read_at:g}. It must come before its reading, and "
            f"both must lie within the times, {grid[0]:g} to {grid[-1]:g}."
        )
    earlier, later = np.union1d(grid[grid < at], [at]), np.union1d(grid[grid > at], [at, read_at])

    def work(part: slice) -> list[tuple[Floats, Ints]]:
        members = np.arange(part.start, part.stop)
        paths, status = simulate(members, starts[part], earlier)
        alive, stages = status == OK, [(paths, status)]
        for change in (multipliers, 1.0):
            rest, fate = np.full((len(members), len(later), network.size), np.nan), status.copy()
            rest[alive], fate[alive] = simulate(members[alive], paths[alive, -1] * change, later)
            stages.append((rest, fate))
        return stages

    tallies = [Tally(network.species, span) for span in (earlier, later, later)]
    readings, status = np.empty((2, count, network.size)), np.full(count, OK)
    parts = chunks(count, _MEMBERS_PER_CHUNK)
    with progress_bar("Action", count, "models") as bar:
        for part, stages in zip(parts, each_in_threads(work, parts, threads), strict=True):
            for tally, stage in zip(tallies, stages, strict=True):
                tally.add(*stage)
            for reading, (paths, fate) in zip(readings, stages[1:], strict=True):
                reading[part] = paths[:, later.searchsorted(read_at)]
                status[part] = np.where(np.isnan(reading[part, 0]), fate, status[part])
            bar.update(part.stop - part.start)
    log.info(f"Of {count:,} members, {(status != OK).sum():,} exploded or failed before the reading.")
    before, action, counterfactual = (tally.forecast() for tally in tallies)
    return Response(before, action, counterfactual, read_at, readings[0], readings[1], status, replicate)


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
