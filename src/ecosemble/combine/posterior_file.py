"""A fit as a NetCDF file in ArviZ's layout."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ecosemble import __version__
from ecosemble.combine.fit import Fit
from ecosemble.io.atomic import PathLike, replacing

KIND = "combined_posterior"
FORMAT_VERSION = 1
_SAMPLE = ("chain", "draw")


def write_posterior(path: PathLike, fit: Fit, attributes: Mapping[str, Any]) -> None:
    # Made in memory and written plainly, because HDF5's locking fails on cluster file systems.
    content = xr.DataTree.from_dict(posterior_groups(fit, attributes)).to_netcdf(engine="h5netcdf")
    with replacing(path) as partial:
        partial.write_bytes(content)


def posterior_groups(fit: Fit, attributes: Mapping[str, Any]) -> dict[str, xr.Dataset]:
    evidence, forecast = fit.evidence, fit.forecast()
    chains, draws = forecast.truth.shape[:2]
    coordinates = {
        "chain": np.arange(chains),
        "draw": np.arange(draws),
        "year": evidence.years,
        "species": forecast.species,
        "other_species": forecast.species,
        "simulator": evidence.simulator_names,
        "driver": evidence.drivers,
        "pair": evidence.pairs,
        "run": forecast.simulators,
    }
    stamp = {
        **attributes,
        **{name: value for name, value in asdict(fit.convergence).items() if name != "draws"},
        **({} if evidence.linear else {"log_base": evidence.log_base}),
        "inference_library": "nutpie",
        "kind": KIND,
        "package_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    groups: dict[str, dict[str, Any]] = {
        "posterior": {name: (_SAMPLE + fit.dimensions[name], values) for name, values in fit.draws.items()},
        "sample_stats": {name: (_SAMPLE, values) for name, values in fit.statistics.items()},
        "observed_data": {
            "observed": (("year", "species"), forecast.observed),
            "simulated": (fit.dimensions["best_guess"], forecast.simulated),
        },
    }
    datasets = {"/": xr.Dataset(attrs=stamp)}
    for group, variables in groups.items():
        used = {dimension for dimensions, _ in variables.values() for dimension in dimensions}
        labels = {name: values for name, values in coordinates.items() if name in used}
        datasets[group] = xr.Dataset(variables, labels, stamp)
    return datasets
