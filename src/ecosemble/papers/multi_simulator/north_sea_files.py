"""Finding or fetching EcoEnsemble's North Sea data, which are under the GPL and so are not shipped."""

import hashlib
import http.client
import urllib.request
from pathlib import Path

from ecosemble.errors import EcosembleError, InputError
from ecosemble.io.atomic import PathLike, replacing

URL = (
    "https://raw.githubusercontent.com/CefasRepRes/EcoEnsemble/"
    "a2a2b62c16fd054c198a16fbc2faa16d1511ed6f/data/northseamsy.RData"
)
SHA256 = "a8d4494ea43f75982d03907b51413e0379c7e18fa91e273c177cd4debbda5e77"

SOURCES = {"obs": "ICES assessments", "ewe": "Ecopath", "lm": "LeMans", "miz": "mizer", "fs": "FishSUMS"}
OBJECTS = [f"{kind}_{key}" for key in SOURCES for kind in ("SSB", "Sigma")]
CURE = "Set multi_simulator.north_sea to northseamsy.RData, to a folder of its CSVs, or to download."
_MOST_BYTES = 2**20
_TIMEOUT_SECONDS = 60


def north_sea_files(path: PathLike) -> list[Path]:
    """The files that `read_north_sea` takes: the .RData file, or the CSVs in a folder."""
    place = Path(path).expanduser()
    files = [place / f"{name}.csv" for name in OBJECTS] if place.is_dir() else [place]
    for file in files:
        if not file.is_file():
            raise InputError(f"{file}: there is no such file. {CURE}")
    return files


def download_north_sea(path: PathLike, url: str = URL, sha256: str = SHA256) -> None:
    """Nothing is written unless the content is the pinned one."""
    cure = "Get the file another way, and set multi_simulator.north_sea to its path."
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content = response.read(_MOST_BYTES)
    except (OSError, http.client.HTTPException) as error:
        raise EcosembleError(f"{url} could not be fetched: {error}. {cure}") from None
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise EcosembleError(f"{url} has the sha256 {found}, and the pinned file has {sha256}. {cure}")
    with replacing(path) as partial:
        partial.write_bytes(content)
