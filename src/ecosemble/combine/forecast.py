"""What the figures and the claims need of a fit, and the files that cache it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.combine.convergence import Convergence
from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result
from ecosemble.numerics.kernels import Floats, Ints

_KIND = "combined forecast"
_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


@dataclass(frozen=True)
class Forecast:
    species: list[str]
    simulators: list[str]
    years: Ints
    observed: Floats  # year, species
    simulated: Floats  # simulator, year, species
    truth: Floats  # chain, draw, year, species
    best_guess: Floats  # simulator, year, species: the median
    convergence: Convergence
    extras: dict[str, Any] = field(default_factory=dict)

    def at(self, year: int) -> Floats:
        """The truth by chain, draw and species."""
        return self.truth[:, :, list(self.years).index(year)]

    def table(self) -> pd.DataFrame:
        """A row for each species and year: the truth's quantiles, the observation and each simulator."""
        quantiles = np.quantile(self.truth, list(_QUANTILES.values()), axis=(0, 1))
        columns = dict(zip(_QUANTILES, quantiles, strict=True)) | {"observed": self.observed}
        columns |= {f"simulator {n}": v for n, v in zip(self.simulators, self.simulated, strict=True)}
        rows = pd.MultiIndex.from_product([self.species, self.years], names=["species", "year"])
        return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, rows).reset_index()

    @property
    def last_observed(self) -> int:
        return int(self.years[np.isfinite(self.observed).any(axis=1)].max(initial=self.years[0]))


def write_forecast(path: PathLike, forecast: Forecast, attributes: Mapping[str, Any]) -> None:
    arrays = {name: value for name, value in vars(forecast).items() if name != "convergence"}
    write_result(path, _KIND, arrays, {**attributes, "convergence": asdict(forecast.convergence)})


def read_forecast(path: PathLike) -> Forecast:
    result = read_result(path, _KIND)
    arrays = result.arrays | {name: list(result[name]) for name in ("species", "simulators")}
    return Forecast(**arrays, convergence=Convergence(**result.attributes["convergence"]))


def write_draws(
    path: PathLike, draws: Mapping[str, Floats], convergence: Convergence, attributes: Mapping[str, Any]
) -> None:
    """Cache the draws of a fit that has no forecast."""
    write_result(path, "draws", draws, {**attributes, "convergence": asdict(convergence)})


def read_draws(path: PathLike) -> tuple[dict[str, Floats], Convergence]:
    result = read_result(path, "draws")
    return result.arrays, Convergence(**result.attributes["convergence"])
