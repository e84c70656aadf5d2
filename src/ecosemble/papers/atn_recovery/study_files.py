"""The study's cached results: a file for each synthetic data set, and files of fits to it."""

from dataclasses import dataclass
from typing import Any

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.synthetic import TEST_TIMES, TRAINING_TIMES, Ecosystem

Fits = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class DataSet:
    name: str
    web_name: str
    noise: float
    bounds: Bounds
    ecosystem: Ecosystem
    training: Observations
    test: Observations
    source: str = "niche"  # or "paper", for one of its own webs


def write_data_set(data: DataSet, path: PathLike) -> None:
    ecosystem = data.ecosystem
    arrays = {
        "guilds": ecosystem.web.guilds,
        "link_index": ecosystem.web.links,
        "parameters": ecosystem.parameters,
        "dynamics": ecosystem.dynamics,
        "training": data.training.biomass,
        "test": data.test.biomass,
    }
    labels = {"name": data.name, "web": data.web_name, "noise": data.noise, "source": data.source}
    write_result(
        path, "atn_synthetic", arrays, labels | {"bounds": vars(data.bounds), "rejected": ecosystem.rejected}
    )


def read_data_set(path: PathLike) -> DataSet:
    stored = read_result(path, "atn_synthetic")
    labels, web = stored.attributes, FoodWeb(stored["guilds"], stored["link_index"])
    return DataSet(
        labels["name"],
        labels["web"],
        labels["noise"],
        Bounds(**{name: tuple(ends) for name, ends in labels["bounds"].items()}),
        Ecosystem(web, stored["parameters"], stored["dynamics"], labels["rejected"]),
        Observations(TRAINING_TIMES, stored["training"]),
        Observations(TEST_TIMES, stored["test"]),
        labels.get("source", "niche"),
    )


def write_fits(data_set: str, fits: Fits, path: PathLike) -> None:
    write_result(path, "atn_fits", fits, {"data_set": data_set})


def read_fits(paths: list[PathLike]) -> dict[str, Fits]:
    """By data set, then by fit: initial, vi, ols, smc and smc_disturbed.

    vi_50 has 50 offspring, and vi.1 is fitted to the noise draw after the data set's own. So for ols.
    """
    found: dict[str, Fits] = {}
    for path in paths:
        stored = read_result(path, "atn_fits")
        found.setdefault(stored.attributes["data_set"], {}).update(stored.arrays)
    return found
