"""Writing result tables as CSV, and reading them back."""

import csv
import io
from pathlib import Path
from typing import Any

import pandas as pd

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike, replacing
from ecosemble.io.checksums import check_recorded, record_checksum

_FORMULA_START = r"^(?=[=@\t\r]|[+-](?![\d.]*(?:[eE][+-]?\d+)?%?$))"


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write the table without its index. Text that a spreadsheet would run as a formula gets a leading '."""
    safe = table.replace(_FORMULA_START, "'", regex=True)
    safe.columns = safe.columns.astype(str).str.replace(_FORMULA_START, "'", regex=True)
    with replacing(path) as partial:
        safe.to_csv(partial, index=False, float_format="%.8g", lineterminator="\n")
    record_checksum(path)


def load_table(path: PathLike, **options: Any) -> pd.DataFrame:
    """Read what `write_table` wrote. pandas alone would fill a row that was cut short with NaN."""
    check_recorded(path)
    broken = InputError(f"{path} is cut short, or is not a CSV file of ours. Check the path.")
    try:
        text = Path(path).read_text(encoding="utf-8")
        widths = {len(row) for row in csv.reader(io.StringIO(text), strict=True)}
    except (UnicodeDecodeError, csv.Error) as error:
        raise broken from error
    if len(widths) != 1 or not text.endswith("\n") or "\0" in text:
        raise broken
    return pd.read_csv(io.StringIO(text), **options)
