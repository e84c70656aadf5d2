"""The outcome of every draw of the diversity sweep, and its file."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result

_KIND = "diversity outcomes"

# A code is its name's position. The fates are those of papers/diversity_stability/settling.py.
ROOTS = ["stable", "unstable", "infeasible", "newton_failed"]
STABLE, UNSTABLE, INFEASIBLE, NEWTON_FAILED = range(4)
FATES = ["settles", "explodes", "loses_species", "keeps_moving", "integrator_failed"]
NOT_INTEGRATED = -1


class Series(NamedTuple):
    """One model, on the draws of one setting and size."""

    setting: str
    model: str
    size: int
    mean: float
    spread: float
    cap_below: float
    first_draw: int
    root: NDArray[np.int8]
    fate: NDArray[np.int8]


def write_outcomes(path: PathLike, series: Sequence[Series], attributes: dict[str, Any]) -> None:
    columns = dict(zip(Series._fields, zip(*series, strict=True), strict=True))
    write_result(path, _KIND, columns, {**attributes, "root_codes": ROOTS, "fate_codes": FATES})


def read_outcomes(paths: Sequence[PathLike]) -> list[Series]:
    files = [read_result(path, _KIND) for path in paths]
    return [Series(*row) for file in files for row in zip(*(file[f] for f in Series._fields), strict=True)]
