"""A study's web: its network, its table of species and its groups."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecosemble.errors import InputError
from ecosemble.io.yaml_files import Settings
from ecosemble.network.grouping import grouped, membership
from ecosemble.network.names import mask
from ecosemble.network.network import Network
from ecosemble.network.reading import read_network
from ecosemble.priors.species_table import SpeciesFacts, read_species_table

_OPTIONS = "In a study, options go under network: {file: ..., rows: ..., prey: ..., twos: ..., upper: ...}."


class Web(NamedTuple):
    network: Network
    facts: SpeciesFacts
    files: tuple[Path, ...]


def read_web(settings: Settings, folder: Path) -> Web:
    options = settings["network"] if isinstance(settings["network"], dict) else {"file": settings["network"]}
    named = {key: options.get(key) for key in ("file", "upper")} | {
        "table": settings.get("priors", {}).get("table")
    }
    files = {key: folder / name for key, name in named.items() if isinstance(name, str)}
    network = _network(files, options)
    facts = SpeciesFacts.none(network.size)
    if "table" in files:
        try:
            facts = read_species_table(files["table"], network)
        except InputError as error:
            raise InputError(f"priors.table: {error}") from None
    if groups := options.get("groups"):
        # A group's diet is weighted by the best measure of eating that all who have a diet share.
        eaters = ~np.isnan(network.diet[:, 0])
        measures = facts.consumption, facts.abundance * facts.turnover, facts.abundance
        weights = next((one for one in measures if np.isfinite(one[eaters]).all()), None)
        facts = facts.grouped(membership(network, groups, "network.groups")[1])
        network = grouped(network, groups, "network.groups", weights)
    others = mask(network, settings.get("known", {}).get("not_populations", []), "known.not_populations")
    return Web(network, facts._replace(population=facts.population & ~others), tuple(files.values()))


def _network(files: dict[str, Path], options: Settings) -> Network:
    """From Python, `file` may also be a network, a data frame or a graph."""
    chosen = {key: options[key] for key in ("rows", "twos", "prey") if key in options}
    if isinstance(options["file"], Network) and not chosen and "upper" not in files:
        return options["file"]
    try:
        return read_network(files.get("file", options["file"]), upper=files.get("upper"), **chosen)
    except InputError as error:
        raise InputError(f"network: {error}{f' {_OPTIONS}' if ' --' in str(error) else ''}") from None
