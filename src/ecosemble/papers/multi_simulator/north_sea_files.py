"""Finding EcoEnsemble's North Sea data, which are under the GPL and so are not shipped."""

from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike

SOURCES = {"obs": "ICES assessments", "ewe": "Ecopath", "lm": "LeMans", "miz": "mizer", "fs": "FishSUMS"}
OBJECTS = [f"{kind}_{key}" for key in SOURCES for kind in ("SSB", "Sigma")]
CURE = "Set multi_simulator.north_sea to northseamsy.RData, to a folder of its CSVs, or to download."


def north_sea_files(path: PathLike) -> list[Path]:
    """The files that `read_north_sea` takes: the .RData file, or the CSVs in a folder."""
    place = Path(path).expanduser()
    files = [place / f"{name}.csv" for name in OBJECTS] if place.is_dir() else [place]
    for file in files:
        if not file.is_file():
            raise InputError(f"{file}: there is no such file. {CURE}")
    return files
