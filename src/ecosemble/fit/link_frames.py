"""Feeding links in a data frame. `read_food_web` takes only a path, so they reach it by a temporary file."""

import csv
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.fit.feeding_links import read_food_web
from ecosemble.io.frames import TableLike, table_from
from ecosemble.network.food_web import FoodWeb


@dataclass(frozen=True)
class _StandIn:
    """A path that messages call by the argument's name."""

    file: Path

    def __fspath__(self) -> str:
        return str(self.file)

    def __str__(self) -> str:
        return "links"


def food_web_from(links: TableLike) -> FoodWeb:
    if isinstance(links, str) or hasattr(links, "__fspath__"):
        return read_food_web(links)
    table = table_from(links, "links")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "links.csv")
        with file.open("w", encoding="utf-8", newline="") as text:
            text.write("sep=,\n")
            # The empty first column keeps any name from being read as a comment.
            csv.writer(text).writerows(["", *cells] for cells in [table.header, *table.rows])
        try:
            return read_food_web(_StandIn(file))
        except InputError as error:
            message = str(error).replace(str(file), "links")
            rows = {f"line {line}": f"row {label}" for line, label in enumerate(table.lines, 3)}
            raise InputError(re.sub(r"line \d+", lambda at: rows.get(at[0], "header"), message)) from None
