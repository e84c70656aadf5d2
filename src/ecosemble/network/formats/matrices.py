"""Networks kept as square tables of effects: signs, a concept map's weights, or bounds."""

import re
from dataclasses import replace

from ecosemble.errors import suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.columns import some
from ecosemble.network.formats.grid import Grid, grid_of
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.signs import LARGEST_SIZE, link_in_cell
from ecosemble.network.formats.source import Format, Source

_IF_FEEDING = (
    "If it says who eats whom, add --prey rows or --prey columns (in a study or in Python, prey), to say "
    "where the prey are."
)


def read_signs(source: Source) -> Links:
    links = Links(source.path)
    grid = _square(source.table, links)
    table, cells = grid.table, grid.filled()
    # Mental Modeler writes NaN for a cell that was opened and left empty.
    if empty := {cell for cell in cells if table.symbol(*cell).casefold() == "nan"}:
        links.note(f"NaN is read as no link, in {len(empty)} cell(s), from {table.place(min(empty)[0])} on.")
    harms = {symbol for cell in cells if re.search(r"(?<![eE])-|±", symbol := table.symbol(*cell))}
    advice = ""
    if source.rows == "affected":
        advice = " If the rows of this table act on its columns, as in a concept map, add --rows affecting."
    advice += f" {_IF_FEEDING}" if harms <= {"-"} else ""  # A dash may stand for a blank.
    linked = False
    for row, column in cells:
        if (row, column) not in empty:
            sign, uncertain, sizes = link_in_cell(table, row, column, source.twos, advice)
            links.add(*_ends(grid, row, column, source.rows), sign, table.place(row), uncertain, sizes)
            linked |= sign != 0
    if not harms and linked:
        links.note(f"it is read as a table of effects, in which nobody is harmed. {_IF_FEEDING}")
    return links


def read_bounds(lower: Table, upper: Table, rows: str) -> Links:
    """Signed bounds, as EEMtoolbox takes them: -0.5 and -0.1 for a harm of size 0.1 to 0.5."""
    links = Links(lower.path)
    highs, lows = _square(upper, Links(upper.path)), _square(lower, links)
    row_of = {name_key(name): row for row, name in highs.rows.items()}
    column_of = {name_key(name): column for column, name in highs.columns.items()}
    if odd := set(map(name_key, lows.rows.values())) ^ set(row_of):
        raise upper.error(
            f"'{min(odd)}' is in only one of this table and {lower.path}. Name the same species."
        )
    beside = {column: column_of[name_key(name)] for column, name in lows.columns.items()}
    for row, name in lows.rows.items():
        upper_row = row_of[name_key(name)]
        for column in lows.columns:
            low, high = _bound(lows.table, row, column), _bound(highs.table, upper_row, beside[column])
            if low > high:
                problem = f"{low:g} is above its upper bound of {high:g}. Bounds are signed: -1 is below 0."
                raise lows.table.error(problem, row, column)
            if low < 0 < high:
                problem = f"{low:g} to {high:g} leaves the sign open. Keep both bounds on one side of 0."
                raise lows.table.error(problem, row, column)
            if low or high:
                sizes = min(abs(low), abs(high)), max(abs(low), abs(high))
                sign = (high > 0) - (low < 0)
                links.add(*_ends(lows, row, column, rows), sign, lows.table.place(row), sizes=sizes)
    return links


def _bound(table: Table, row: int, column: int) -> float:
    value = 0.0 if table.rows[row][column] in ("", "0") else table.number(row, column)
    if not abs(value) <= LARGEST_SIZE:
        raise table.error("this is no bound. Write a number, or 0 or a blank for no link.", row, column)
    return value


def _ends(grid: Grid, row: int, column: int, rows: str) -> tuple[str, str]:
    """A cell's affecting species, and its affected one."""
    pair = grid.columns[column], grid.rows[row]
    return pair if rows == "affected" else pair[::-1]


def _square(table: Table, links: Links) -> Grid:
    """The grid, once its rows and columns are known to be the same species. Enters them in row order."""
    grid = _matched_by_order(grid_of(table))
    table, columns = grid.table, dict[str, int]()
    for column, name in grid.columns.items():
        if columns.setdefault(name_key(name), column) != column:
            raise table.error("a second column has this name. Give each species one column.", column=column)
    seen = set()
    for row, name in grid.rows.items():
        if name_key(name) not in columns:
            raise table.error(
                f"no column is named '{name}'. The first row and the first column must name the same "
                f"species. {suggestion(name, grid.columns.values())}",
                row,
            )
        if name_key(name) in seen:
            raise table.error(f"'{name}' has a second row here. Give each species one row.", row)
        seen.add(name_key(name))
        links.species(name)
    for key, column in columns.items():
        if key not in seen:
            raise table.error(
                "this species has no row. Add one, or remove the column if it is no species.", column=column
            )
    for note in grid.notes:
        links.note(note)
    return grid


def _matched_by_order(grid: Grid) -> Grid:
    """Rows and columns with no name in common are the same species if the diagonal is all self-limitation."""
    rows, columns = list(grid.rows.values()), list(grid.columns.values())
    if len(rows) != len(columns) or set(map(name_key, rows)) & set(map(name_key, columns)):
        return grid
    if not all(
        grid.table.symbol(*cell).startswith("-") for cell in zip(grid.rows, grid.columns, strict=True)
    ):
        return grid
    pairs = some([f"'{column}' is '{row}'" for row, column in zip(rows, columns, strict=True)])
    note = (
        "its rows and columns have different names. The whole diagonal is negative, so they are taken to be "
        f"the same species in the same order, under the rows' names: {pairs}."
    )
    return replace(grid, columns=dict(zip(grid.columns, rows, strict=True)), notes=(*grid.notes, note))


KIND = Format("matrix", "a matrix of effects", lambda source: True, read_signs, ("rows",))
