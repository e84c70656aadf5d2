"""Forecasts of an ensemble: every member integrated, and summarised as quantile bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecosemble.actions.bands import Bands
from ecosemble.actions.noise import Noise, noise_of
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.integration import EXPLODED, FAILED
from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble, Members

MAX_POINTS = 20_000  # times × species


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """A member that explodes or fails is counted, and is in the bands only until then."""

    species: tuple[str, ...]
    times: Floats
    members: int
    exploded: int
    failed: int
    running: Ints  # the members in the bands at each time
    bands: Bands

    def __repr__(self) -> str:
        span = f"from time {self.times[0]:g} to {self.times[-1]:g}"
        lost = f"{self.exploded:,} exploded, {self.failed:,} failed"
        return f"<Forecast of {self.members:,} models {span}: {lost}>"

    def quantiles(self, levels: Sequence[float] = (0.025, 0.5, 0.975)) -> Floats:
        """Levels × times × species."""
        if not all(0 <= level <= 1 for level in levels):
            raise InputError(f"Quantile levels lie between 0 and 1, and {list(levels)} do not.")
        return self.bands.quantiles(levels)

    def table(self) -> pd.DataFrame:
        """The median and the central 95% band, with a row per time and species."""
        low, median, high = self.quantiles().reshape(3, -1)
        count = len(self.species)
        return pd.DataFrame(
            {
                "species": np.tile(self.species, len(self.times)),
                "time": self.times.repeat(count),
                "low": low,
                "median": median,
                "high": high,
                "running": self.running.repeat(count),
            }
        )


class Tally:
    """A forecast in the making, to which members are added chunk by chunk."""

    def __init__(self, species: tuple[str, ...], times: Floats) -> None:
        self._species, self._times, self._bands = species, times, Bands(len(times), len(species))
        self._running, self._outcomes = np.zeros(len(times), np.int64), np.zeros(3, np.int64)

    def add(self, paths: Floats, status: Ints) -> None:
        self._bands.add(paths)
        self._running += np.isfinite(paths[:, :, 0]).sum(axis=0)
        self._outcomes += np.bincount(status, minlength=3)

    def forecast(self) -> Forecast:
        members, (exploded, failed) = int(self._outcomes.sum()), self._outcomes[[EXPLODED, FAILED]].tolist()
        return Forecast(self._species, self._times, members, exploded, failed, self._running, self._bands)


def forecast(
    ensemble: Ensemble, initial: ArrayLike, times: ArrayLike, *, threads: int | None = None
) -> Forecast:
    """Integrate every member of an ensemble, and summarise the paths as quantile bands.

    Parameters
    ----------
    ensemble : of any model.
    initial : the populations at the first time: one for each species, or a row of them for each member.
    times : two or more, ascending.
    threads : by default every core.

    Examples
    --------
    >>> import ecosemble
    >>> ensemble = ecosemble.sample(Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 100)
    >>> list(forecast(ensemble, [1, 5], [0, 1, 2]).table())
    ['species', 'time', 'low', 'median', 'high', 'running']
    """
    return forecast_members(ensemble.members(), initial, times, threads, noise_of(ensemble))


def forecast_members(
    members: Members, initial: ArrayLike, times: ArrayLike, threads: int | None, noise: Noise | None = None
) -> Forecast:
    starts, grid = checked_starts(members.network, len(members.parameters), initial, times)
    tally = Tally(members.network.species, grid)
    for paths in simulate(members, starts, grid, None, threads, noise):
        tally.add(paths.abundance, paths.status)
    result = tally.forecast()
    log.info(f"Of {result.members:,} forecasts, {result.exploded:,} exploded and {result.failed:,} failed.")
    return result


def checked_starts(
    network: Network, members: int, initial: ArrayLike, times: ArrayLike
) -> tuple[Floats, Floats]:
    starts, grid = np.asarray(initial, float), np.array(times, float)
    if starts.shape not in ((network.size,), (members, network.size)):
        raise InputError(
            f"The initial abundances have the shape {starts.shape}. Give one for each of the {network.size} "
            f"species, or a row of them for each of the {members} members."
        )
    if not (np.isfinite(starts) & (starts >= 0)).all():
        raise InputError("Initial abundances must be finite, and 0 or more.")
    if grid.ndim != 1 or len(grid) < 2 or not np.isfinite(grid).all() or (np.diff(grid) <= 0).any():
        raise InputError("Give two or more finite times, in ascending order. The first is the start.")
    if len(grid) * network.size > MAX_POINTS:
        raise InputError(
            f"A forecast of {network.size} species takes up to {MAX_POINTS // network.size} times."
        )
    return np.broadcast_to(starts, (members, network.size)), grid
