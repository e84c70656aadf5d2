"""Several named tables in one HDF5 file: the cache between an analysis and its figures."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result

KIND = "tables"


def save_tables(tables: Mapping[str, pd.DataFrame], path: PathLike) -> None:
    write_result(path, KIND, {name: dict(table.items()) for name, table in tables.items()})


def load_tables(path: PathLike) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(columns) for name, columns in read_result(path, KIND).arrays.items()}


def join_tables(paths: Iterable[PathLike]) -> dict[str, pd.DataFrame]:
    """The tables of several such files, each joined to those of the same name."""
    return concatenated([load_tables(path) for path in paths])


def concatenated(parts: Sequence[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
