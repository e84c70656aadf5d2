"""A study given as a Python mapping, brought to the form that a study file has."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.errors import InputError

NAME = "the study"

_TABLE_KEYS = ("table", "covariance", "runs")


def as_settings(study: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Plain settings, in which a name stands for each table that is not a path; and those tables by name."""
    tables: dict[str, Any] = {}

    def plain(value: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        place = f"{NAME}, at {'.'.join(keys)}"
        if _holds_a_table(keys) and not (keys[-1] == "runs" and isinstance(value, list | tuple)):
            tables[place] = value
            return place
        if isinstance(value, pd.DataFrame):
            raise InputError(
                f"{place}: a data frame does not belong here. It goes under a source's 'table', "
                "'covariance' or 'runs', as in {'table': frame, 'sd': 0.1}."
            )
        if isinstance(value, Mapping | pd.Series):
            settings = {str(key): plain(item, (*keys, str(key))) for key, item in value.items()}
            if len(settings) < len(value):
                raise InputError(f"{place}: a name is given twice. Remove one.")
            return settings
        if isinstance(value, np.ndarray | np.generic | pd.Index):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return [plain(item, (*keys, str(number))) for number, item in enumerate(value)]
        return value

    return plain(study, ()), tables


def _holds_a_table(keys: tuple[str, ...]) -> bool:
    match keys:
        case (
            ("simulators", _, "drivers", _, key, *_) | ("observations", key, *_) | ("simulators", _, key, *_)
        ):
            return key in _TABLE_KEYS
    return False
