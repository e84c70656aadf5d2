"""Checks of the types of a public function's arguments. On the command line, argparse makes them."""

import os
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ecosemble.errors import InputError
from ecosemble.io.option_names import option


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def as_number(value: Any, keyword: str) -> float:
    if not is_number(value):
        raise InputError(f"{option(keyword)} is {value!r}. Give a number.")
    return float(value)


def as_whole_number(value: Any, keyword: str) -> int:
    """It may be written as 1e3."""
    if not (is_number(value) and (isinstance(value, Integral) or float(value).is_integer())):
        raise InputError(f"{option(keyword)} is {value!r}. Give a whole number.")
    return int(value)


def as_path(value: Any, keyword: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{option(keyword)} is of type {type(value).__name__}. Give a path.")
    return Path(value)
