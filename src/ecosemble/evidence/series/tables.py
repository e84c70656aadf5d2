"""One table under `known.series`: its values, and the site of each."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecosemble.errors import InputError, suggestion
from ecosemble.io.frames import table_from
from ecosemble.io.layout import Layout, as_list, column_of, rows_where
from ecosemble.io.sheets import Sheet, read_sheet
from ecosemble.io.table import Table, name_key
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import joined
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Ints

_SITE_NAMES = ("site", "plot", "jar", "tank", "station", "transect", "microcosm", "replicate", "run")
_NO_SITE_NAMES = ("sex", "age", "stage", "size", "observer", "method", "gear")
_LEAST_ROWS_OF_SITE = 3


class SeriesTable(NamedTuple):
    place: str  # in the study
    given: Settings
    sheet: Sheet
    species: Ints  # of each entry, in the network
    sites: list[str]  # of each entry. Empty names if the table has only one
    site_columns: list[int]
    file: Path | None
    cautions: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.file.name if self.file else self.place

    def chosen(self, given: Any, place: str) -> list[str]:
        """The sites that a name, a list of names or a filter on the rows picks."""
        known = list(dict.fromkeys(self.sites))
        if isinstance(given, Mapping):
            lines, rows = set(rows_where(self.sheet.table, given).lines), self.sheet.rows
            picked = (
                site
                for site, row in zip(self.sites, rows, strict=True)
                if self.sheet.table.lines[row] in lines
            )
            return list(dict.fromkeys(picked))
        names = [f"{name:g}" if isinstance(name, float) else str(name) for name in as_list(given)]
        for name in (name for name in names if name not in known):
            cure = (
                suggestion(name, known[:30]) if self.site_columns else "Name its column of sites with site."
            )
            raise InputError(f"{place}: {self.name} has no site '{name}'. {cure}")
        return names


def read_series_table(
    given: Settings, place: str, network: Network, groups: Settings, folder: Path
) -> SeriesTable:
    source = given["table"]
    file = folder / Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    try:
        table = table_from(file or source, "the table")
        if "site" in given:
            columns = [column_of(table, heading, "site") for heading in as_list(given["site"])]
        else:
            columns = table.columns_named(*_SITE_NAMES)
        _check_no_members(table, groups, given)
        named = columns
        sheet = read_sheet(table, Layout.from_settings(given), network.species, columns)
        for entry in np.flatnonzero(sheet.values < 0).tolist():
            problem = f"{sheet.values[entry]:g} is negative. Write 0 for none found, or leave a gap blank."
            raise sheet.error(f"{problem} Give abundances, and not their logarithms.", entry)
        columns = _site_columns(sheet, columns, given)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if "site_name" in given and columns:
        raise InputError(
            f"{place}.site_name: this is for a table of one site. Leave it out, or write site: []."
        )
    headings = [] if columns == named else [table.header[j] for j in columns]
    guessed = tuple(
        f"{table.path.name}: '{one}' is taken to name the sites. To choose, use site." for one in headings
    )
    species = np.array([network.species.index(name) for name in sheet.names], np.int64)[sheet.species]
    return SeriesTable(place, given, sheet, species, sheet.labels(columns), columns, file, guessed)


def _check_no_members(table: Table, groups: Settings, given: Settings) -> None:
    """The members' columns would be left out, and their group taken as not measured."""
    present = [*table.header, *given.get("rename", {}).values()]
    for group, members in groups.items():
        found = table.columns_named(*map(name_key, as_list(members)))
        if found and name_key(group) not in map(name_key, present):
            problem = (
                f"this species is in the group '{group}'. Add a column of that name, with the group's total."
            )
            raise table.error(problem, column=found[0])


def _site_columns(sheet: Sheet, columns: list[int], given: Settings) -> list[int]:
    """Values of one species at one time and site are replicates, unless a column tells them apart."""
    header, repeated = sheet.table.header, sheet.repeats(columns)
    if repeated and repeated[2] and given.get("site") != []:
        earlier, later, differing = repeated
        alone = (
            []
            if "site" in given
            else [j for j in sheet.unused if header[j] in differing and _parts_sites(sheet, j)]
        )
        if not alone:
            first = sheet.table.place(int(sheet.rows[earlier]))
            raise sheet.error(
                f"this species has a value at the same time on {first}, and the rows differ in "
                f"{joined(differing)}. Name the columns of the plots or jars with site, choose rows with "
                "where, or write site: [] if they are repeated counts of one place. Add up the parts of a "
                "population in the table.",
                later,
            )
        columns = alone[:1]
    if sheet.names_column is not None and (repeated := sheet.repeats(columns)):
        one, other = (sheet.table.rows[sheet.rows[entry]][sheet.names_column] for entry in repeated[:2])
        if name_key(one) != name_key(other):
            problem = f"'{one}' and '{other}' are read as one species, and would count as two measures of it."
            raise sheet.error(f"{problem} Add them up in the table.", repeated[1])
    for row, cells in enumerate(sheet.table.rows):
        for column in (j for j in columns if not cells[j]):
            raise sheet.table.error("this row names no site. Add it, or remove the row.", row, column)
    return columns


def _parts_sites(sheet: Sheet, column: int) -> bool:
    rows = sheet.table.rows
    if column in sheet.table.columns_named(*_NO_SITE_NAMES):
        return False
    return len(rows) >= _LEAST_ROWS_OF_SITE * len({cells[column] for cells in rows}) and not sheet.repeats(
        [column]
    )
