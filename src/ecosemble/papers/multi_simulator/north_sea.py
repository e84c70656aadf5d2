"""The North Sea under maximum sustainable yield: log spawning biomass from four simulators and from ICES."""

import warnings
from pathlib import Path
from typing import Any

import rdata

from ecosemble.combine.evidence import Evidence
from ecosemble.combine.matching import NamedSource, match_sources
from ecosemble.combine.priors import GeneralPriors
from ecosemble.combine.series import read_series
from ecosemble.combine.source_tables import read_covariance
from ecosemble.errors import InputError
from ecosemble.io.table import Table, read_table
from ecosemble.papers.multi_simulator.north_sea_files import CURE, OBJECTS, SOURCES

# EcoEnsemble's defaults.
PRIORS = GeneralPriors(correlation_shape=0.1, correlation_rate=0.1)


def read_north_sea(files: list[Path]) -> Evidence:
    tables = _r_tables(files[0]) if len(files) == 1 else {file.stem: read_table(file) for file in files}
    sources = []
    for key, name in SOURCES.items():
        (series,) = read_series(tables[f"SSB_{key}"], "log").values()
        sources.append(NamedSource(name, series, read_covariance(tables[f"Sigma_{key}"], series)))
    return match_sources(sources[0], sources[1:])


def _r_tables(file: Path) -> dict[str, Table]:
    """R's objects as tables, so that they pass the same checks as a CSV."""
    try:
        with warnings.catch_warnings(action="ignore"):
            objects: dict[str, Any] = dict(rdata.read_rda(file))
    except Exception as error:  # rdata passes on whatever its decompressors and its parser raise.
        raise InputError(f"{file} is not a readable .RData file. {CURE}") from error
    tables = {}
    for name in OBJECTS:
        frame = objects[name].to_pandas() if hasattr(objects.get(name), "to_pandas") else objects.get(name)
        if frame is None or not hasattr(frame, "itertuples"):
            raise InputError(f"{file} holds no table named {name}. {CURE}")
        rows = [[str(cell) for cell in row] for row in frame.itertuples()]
        header, lines = ["", *map(str, frame.columns)], list(range(1, len(rows) + 1))
        tables[name] = Table(Path(f"{file}, {name}"), header, rows, lines, 0, "", list(range(len(header))))
    return tables
