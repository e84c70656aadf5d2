"""Writing result tables as CSV."""

import pandas as pd

from ecosemble.storage.atomic import PathLike, replacing

_FORMULA_START = r"^(?=[=@\t\r]|[+-](?![\d.]*(?:[eE][+-]?\d+)?%?$))"


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write the table without its index. Text that a spreadsheet would run as a formula gets a leading '."""
    safe = table.replace(_FORMULA_START, "'", regex=True)
    safe.columns = safe.columns.astype(str).str.replace(_FORMULA_START, "'", regex=True)
    with replacing(path) as partial:
        safe.to_csv(partial, index=False, float_format="%.8g", lineterminator="\n")
