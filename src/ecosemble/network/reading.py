"""Reading a network from a table of signs, whose cell in row i and column j is the effect of j on i."""

import math

from ecosemble.errors import suggestion
from ecosemble.network.network import MAX_SPECIES, Network
from ecosemble.storage.atomic import PathLike
from ecosemble.tables.table import Table, name_key, read_table

_SYMBOLS = {"": 0, "+": 1, "-": -1}
_CURE = "Write 1 or + for help, -1 or - for harm, and 0 or a blank for no link."


def read_network(path: PathLike) -> Network:
    """Read a square table with the species' names in its first row and first column."""
    table = read_table(path)
    if len(table.rows) > MAX_SPECIES:
        raise table.error(f"it has {len(table.rows)} rows, and a network has at most {MAX_SPECIES} species.")
    columns = _column_of_each_row(table)
    signs = [[_sign(table, row, column) for column in columns] for row in range(len(table.rows))]
    return Network([cells[0] for cells in table.rows], signs)


def _column_of_each_row(table: Table) -> list[int]:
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
        if column not in order:
            raise table.error("this species has no row. Add one, so that the table is square.", column=column)
    return order


def _sign(table: Table, row: int, column: int) -> int:
    symbol = table.symbol(row, column)
    if symbol in _SYMBOLS:
        return _SYMBOLS[symbol]
    try:
        value = table.number(row, column)
    except ValueError:
        value = math.nan
    if value not in (-1, 0, 1):
        raise table.error(f"'{table.rows[row][column]}' is not a sign. {_CURE}", row, column)
    return int(value)
