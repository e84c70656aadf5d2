"""Forecasts of an ensemble: every member integrated, and summarised as quantile bands."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecosemble.actions.bands import LARGEST, Bands
from ecosemble.dynamics.integration import EXPLODED, FAILED, Integrator, integrate, new_integrator
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, lean_kernel
from ecosemble.numerics.threads import chunks, each_in_threads
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.ensemble import Ensemble

TOLERANCE = 1e-6
MAX_STEPS = 100_000
MAX_POINTS = 20_000  # times × species

_MEMBERS_PER_CHUNK = 128


@dataclass(frozen=True, eq=False)
class Forecast:
    """A member that explodes (passes 10¹²) or fails is counted, and is in the bands only until then."""

    species: tuple[str, ...]
    times: Floats
    members: int
    exploded: int
    failed: int
    running: Ints  # the members in the bands at each time
    bands: Bands = field(repr=False)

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
    """Integrate every member from `initial`, which holds the abundances at the first of `times`.

    `initial` has one abundance per species, or a row of them per member.
    """
    return forecast_models(ensemble.network, lotka_volterra_parameters(ensemble), initial, times, threads)


def lotka_volterra_parameters(ensemble: Ensemble) -> Floats:
    model = ensemble.settings.get("model", "lotka_volterra")
    if model != "lotka_volterra":
        raise InputError(
            f"This takes Lotka-Volterra models, and the ensemble's model is {model}. Forecast it with the "
            "actions of its study."
        )
    return ensemble.parameters


def forecast_models(
    network: Network, parameters: Floats, initial: ArrayLike, times: ArrayLike, threads: int | None
) -> Forecast:
    starts, grid = checked_starts(network, len(parameters), initial, times)
    link_index = network.link_index

    def work(part: slice) -> tuple[Floats, Ints]:
        return trajectories(link_index, parameters[part], starts[part], grid)

    tally = Tally(network.species, grid)
    with progress_bar("Forecast", len(parameters), "models") as bar:
        for paths, status in each_in_threads(work, chunks(len(parameters), _MEMBERS_PER_CHUNK), threads):
            tally.add(paths, status)
            bar.update(len(status))
    result = tally.forecast()
    log.info(f"Of {result.members:,} forecasts, {result.exploded:,} exploded and {result.failed:,} failed.")
    return result


def trajectories(link_index: Ints, parameters: Floats, initial: Floats, times: Floats) -> tuple[Floats, Ints]:
    """Members × times × species, and each member's status."""
    count, species = initial.shape
    paths, status = np.empty((count, len(times), species)), np.empty(count, np.int64)
    integrator = new_integrator(species, TOLERANCE, LARGEST, MAX_STEPS)
    _integrate_each(
        link_index,
        np.ascontiguousarray(parameters),
        np.array(initial, order="C"),
        times,
        integrator,
        paths,
        status,
    )
    return paths, status


@lean_kernel
def _integrate_each(
    link_index: Ints,
    parameters: Floats,
    initial: Floats,
    times: Floats,
    integrator: Integrator,
    paths: Floats,
    status: Ints,
) -> None:
    species = initial.shape[1]
    for i in range(len(parameters)):
        model = LotkaVolterra(parameters[i, :species], parameters[i, species:], link_index)
        status[i] = integrate(model, integrator, initial[i], times, paths[i])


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
