"""Data sets that may not be shipped: where each comes from, and finding or fetching it by its checksum."""

import hashlib
import http.client
import urllib.request
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ecosemble.errors import EcosembleError, InputError
from ecosemble.io.atomic import PathLike, replacing

DOWNLOADS = "results/downloads"

_MOST_BYTES = 2**23
_TIMEOUT_SECONDS = 60


class OutsideFile(NamedTuple):
    repository: str  # on GitHub
    commit: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def url(self) -> str:
        return f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/{self.path}"


NORTH_SEA = OutsideFile(
    "CefasRepRes/EcoEnsemble",
    "a2a2b62c16fd054c198a16fbc2faa16d1511ed6f",
    "data/northseamsy.RData",
    "a8d4494ea43f75982d03907b51413e0379c7e18fa91e273c177cd4debbda5e77",
)
_CILIATES = OutsideFile(
    "pennekampster/Code_and_data_OverallEcosystemStability",
    "230f20ad1d24d77a5628803b9af047b7ec81e34d",
    "data/species_biomass_BEEP_OES.csv",
    "2f71c705888b2ea076ca123ba17afe06f270aa8d74638c48e3d286f5283cc264",
)
_PORTAL = "emchristensen/PlotSwitch", "12f78a3fe53822af4de531a2e2154e5827f6a912"
_KANGAROO_RATS = OutsideFile(
    *_PORTAL, "Data/Dipo_counts.csv", "4ce969a7386336c2f487969d5b85978d28b73c2f9aaf8dbe9f312e8db9f4b641"
)
_GRANIVORES = OutsideFile(
    *_PORTAL, "Data/SmallGranivores.csv", "cb7cdebacb3d3efc4e90a5f952c4f8b33bd23678fd72706d9501960aa49ef35c"
)

DATA_SETS = {"ciliates": [_CILIATES], "portal": [_KANGAROO_RATS, _GRANIVORES], "north_sea": [NORTH_SEA]}
FILES = {file.name: file for files in DATA_SETS.values() for file in files}


def how_to_get(data_sets: Iterable[str]) -> str:
    addresses = " ".join(file.url for name in data_sets for file in DATA_SETS[name])
    return f"Add --config outside_data=download, or give it a folder that holds these files: {addresses}"


def outside_files(setting: str | None) -> dict[str, list[str]]:
    """The files of each data set that `outside_data` supplies. A folder is searched one level down."""
    if setting in (None, "download"):
        return {
            name: [f"{DOWNLOADS}/{file.name}" for file in files]
            for name, files in DATA_SETS.items()
            if setting
        }
    folder = Path(str(setting)).expanduser()
    paths = {name: [_found(folder, file) for file in files] for name, files in DATA_SETS.items()}
    found = {name: list(map(str, each)) for name, each in paths.items() if all(each)}
    if not found:
        raise InputError(f"outside_data: {folder} holds none of the data sets. {how_to_get(DATA_SETS)}")
    return found


def _found(folder: Path, file: OutsideFile) -> Path | None:
    path = next(filter(Path.is_file, [folder / file.name, *sorted(folder.glob(f"*/{file.name}"))]), None)
    if path and (digest := hashlib.sha256(path.read_bytes()).hexdigest()) != file.sha256:
        raise InputError(
            f"outside_data: {path} has the sha256 {digest}, and the pinned file has {file.sha256}. Get it "
            f"again from {file.url}, and do not save it from a spreadsheet."
        )
    return path


def download(path: PathLike, url: str, sha256: str) -> None:
    """Nothing is written unless the content is the pinned one."""
    cure = "Get the file another way, and set outside_data to its folder."
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content = response.read(_MOST_BYTES)
    except (OSError, http.client.HTTPException) as error:
        raise EcosembleError(f"{url} could not be fetched: {error}. {cure}") from None
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise EcosembleError(f"{url} has the sha256 {found}, and the pinned file has {sha256}. {cure}")
    with replacing(path) as partial:
        partial.write_bytes(content)
