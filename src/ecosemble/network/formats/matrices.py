"""Networks kept as square tables, with the species' names in the first row and the first column."""

import math
from collections.abc import Iterator

from ecosemble.errors import suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.links import Links
from ecosemble.network.network import MAX_SPECIES
from ecosemble.progress import log

ROWS = ("affected", "affecting")
TWOS = ("uncertain", "strength", "sign")

_SYMBOLS = {"": 0.0, "+": 1.0, "-": -1.0}
_DOUBTED = {"+?": 1.0, "1?": 1.0, "+1?": 1.0, "-?": -1.0, "-1?": -1.0}
_NO_SIZES = (math.nan, math.nan)
_LARGEST_SIZE = 1e12


def read_signs(table: Table, rows: str, twos: str | None) -> Links:
    links = Links(table.path)
    for affecting, affected, row, column in _cells(table, rows, links):
        sign, uncertain, sizes = link_in_cell(table, row, column, twos)
        links.add(affecting, affected, sign, f"line {table.lines[row]}", uncertain, sizes)
    return links


def link_in_cell(
    table: Table, row: int, column: int, twos: str | None
) -> tuple[int, bool, tuple[float, float]]:
    """A link's sign, whether it is uncertain, and the range of its size."""
    symbol, shown = table.symbol(row, column), table.rows[row][column]
    doubted = symbol in _DOUBTED
    value = _DOUBTED.get(symbol, _SYMBOLS.get(symbol))
    if value is None and any(character.isdigit() for character in symbol):
        value = table.number(row, column)
    if value is None or abs(value) > _LARGEST_SIZE:
        cure = "Write 1 or + for help, -1 or - for harm, and 0 or a blank for no link."
        raise table.error(f"'{shown}' is not a sign. {cure}", row, column)
    if abs(value) == 2 and twos is None:
        raise table.error(
            f"'{shown}' means different things in different fields. Say which: --twos uncertain (a link "
            "that may not exist), --twos strength (its size is up to 2) or --twos sign (only the sign "
            "counts). If the rows of this table act on its columns, add --rows affecting.",
            row,
            column,
        )
    if abs(value) not in (0, 1, 2) and twos not in ("strength", "sign"):
        raise table.error(
            f"'{shown}' is not a sign. If the numbers are the links' largest sizes, use --twos strength; if "
            "only their signs count, --twos sign.",
            row,
            column,
        )
    sizes = (0.0, abs(value)) if twos == "strength" else _NO_SIZES
    return (value > 0) - (value < 0), doubted or (twos == "uncertain" and abs(value) == 2), sizes


def read_bounds(lower: Table, upper: Table, rows: str) -> Links:
    """Signed bounds, as EEMtoolbox takes them: -0.5 and -0.1 for a harm of size 0.1 to 0.5."""
    links = Links(lower.path)
    highs = {
        (name_key(affecting), name_key(affected)): _bound(upper, row, column)
        for affecting, affected, row, column in _cells(upper, rows, Links(upper.path))
    }
    cells = list(_cells(lower, rows, links))
    if odd := {name_key(row[0]) for row in lower.rows} ^ {name_key(row[0]) for row in upper.rows}:
        raise upper.error(
            f"'{min(odd)}' is in only one of this table and {lower.path}. Name the same species."
        )
    for affecting, affected, row, column in cells:
        low, high = _bound(lower, row, column), highs[name_key(affecting), name_key(affected)]
        if low > high:
            raise lower.error(
                f"{low:g} is above its upper bound of {high:g}. Bounds are signed: -1 is below 0.",
                row,
                column,
            )
        if low < 0 < high:
            raise lower.error(
                f"{low:g} to {high:g} leaves the sign open. Keep both bounds on one side of 0.", row, column
            )
        sizes = min(abs(low), abs(high)), max(abs(low), abs(high))
        links.add(affecting, affected, (high > 0) - (low < 0), f"line {lower.lines[row]}", sizes=sizes)
    return links


def _bound(table: Table, row: int, column: int) -> float:
    value = table.number(row, column) if table.rows[row][column] else 0.0
    if not abs(value) <= _LARGEST_SIZE:
        raise table.error("this is no bound. Write a number, or 0 or a blank for no link.", row, column)
    return value


def _cells(table: Table, rows: str, links: Links) -> Iterator[tuple[str, str, int, int]]:
    """Each cell's affecting species, affected species, row and column. Enters the species in row order."""
    columns = _column_of_each_row(table)
    names = [cells[0] for cells in table.rows]
    for name in names:
        links.species(name)
    for row, name in enumerate(names):
        for other, column in zip(names, columns, strict=True):
            yield (other, name, row, column) if rows == "affected" else (name, other, row, column)


def _column_of_each_row(table: Table) -> list[int]:
    if len(table.rows) > MAX_SPECIES:
        raise table.error(
            f"it has {len(table.rows):,} rows, and a network has at most {MAX_SPECIES} species. "
            "If it is an edge list, name its columns from, to and sign."
        )
    columns: dict[str, int] = {}
    for column, name in enumerate(table.header[1:], 1):
        if not name:
            raise table.error("this column has no name. Name it after its species.", column=column)
        if columns.setdefault(name_key(name), column) != column:
            raise table.error("a second column has this name. Give each species one column.", column=column)
    order: list[int] = []
    for row, (name, *_) in enumerate(table.rows):
        if not name:
            raise table.error("this row has no name. Put its species in the first column.", row)
        if name_key(name) not in columns:
            raise table.error(
                f"no column is named '{name}'. The first row and the first column must name the same "
                f"species. {suggestion(name, table.header[1:])}",
                row,
            )
        if columns[name_key(name)] in order:
            raise table.error(f"'{name}' has a second row here. Give each species one row.", row)
        order.append(columns[name_key(name)])
    for column in columns.values():
        if column in order:
            continue
        if all(not cells[column] or cells[column][0].isalpha() for cells in table.rows) and any(
            cells[column] for cells in table.rows
        ):
            log.warning(f"{table.path}: the column '{table.header[column]}' holds remarks, and is not used.")
        else:
            raise table.error(
                "this species has no row. Add one, or remove the column if it is no species.", column=column
            )
    return order
