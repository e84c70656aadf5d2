"""Where a matrix keeps the names of its rows and columns."""

import re
from dataclasses import dataclass, replace

from ecosemble.io.table import Table, name_key
from ecosemble.network.network import MAX_SPECIES

IF_A_LIST = "If it is a list of links, name its columns from, to and sign, or predator and prey."

_NOT_NAMES = {"", "na", "n/a", "nan", "#n/a", "x", "y", "n", "yes", "no", "true", "false"}
_SPARE_ROWS = 5  # for imports and sums


@dataclass(frozen=True)
class Grid:
    """The names of the table's rows and columns of numbers, by their index. `notes` say what was assumed."""

    table: Table
    rows: dict[int, str]
    columns: dict[int, str]
    corner: str = ""
    notes: tuple[str, ...] = ()

    def filled(self) -> list[tuple[int, int]]:
        """The cells that are neither blank nor a plain 0, which are few."""
        cells = self.table.rows
        return [(i, j) for i in self.rows for j in self.columns if cells[i][j] not in {"", "0", "0.0"}]


def is_name(cell: str) -> bool:
    return cell.casefold() not in _NOT_NAMES and bool(re.search(r"(?<![\d.])[^\W\d_]|[^\W\d_]{2}", cell))


def grid_of(table: Table, feeding: bool = False) -> Grid:
    """A `feeding` table may have ticks, and columns headed by the numbers of its rows, as Ecopath's are."""
    if len(table.rows) > MAX_SPECIES + _SPARE_ROWS:
        raise table.error(
            f"it has {len(table.rows):,} rows, and a network has at most {MAX_SPECIES:,} species. {IF_A_LIST}"
        )
    table = _with_names_on_top(table)
    if feeding and (grid := _numbered(table)):
        return grid
    names = _column_of_names(table)
    if names is None:
        return _without_row_names(table)
    rows = {row: cells[names] for row, cells in enumerate(table.rows)}
    for row, name in rows.items():
        if not name:
            raise table.error("this row has no name. Put its species in the first column.", row)
    keys, columns, notes = set(map(name_key, rows.values())), {}, []
    if names == len(table.header) - 1 and not table.header[0] and name_key(table.header[names]) in keys:
        # The header is a cell short, which R means for names that come first.
        table = replace(table, header=[*table.header[1:], ""])
    for column, name in enumerate(table.header):
        if column == names or (column == 0 and not name and _counts_rows(table)):
            continue
        if not name:
            raise table.error("this column has no name. Name it after its species.", column=column)
        if name_key(name) not in keys and _holds_remarks(table, column, feeding):
            notes.append(f"the column '{name}' holds remarks, and is not used.")
        else:
            columns[column] = name
    if not columns:
        raise table.error(f"no column holds signs or amounts. {IF_A_LIST}")
    return Grid(table, rows, columns, table.header[names], tuple(notes))


def _with_names_on_top(table: Table) -> Table:
    """A matrix whose names are in its last row has had its first row taken for the header."""
    last = table.rows[-1]
    if sum(map(is_name, table.header)) > 1 or sum(map(is_name, last)) < max(2, len(last) - 1):
        return table
    rows, lines = [table.header, *table.rows[:-1]], [table.header_line, *table.lines[:-1]]
    return Table(table.path, last, rows, lines, table.lines[-1], table.separator, table.columns)


def _numbered(table: Table) -> Grid | None:
    numbers = list(map(_group_number, table.header[2:]))
    if 2 * numbers.count(None) >= len(numbers):
        return None
    if not all(is_name(cells[1]) and (_group_number(cells[0]) or not cells[0]) for cells in table.rows):
        return None
    groups = {_group_number(cells[0]): cells[1] for cells in table.rows if cells[0]}
    for column, number in enumerate(numbers, 2):
        if number not in groups:
            raise table.error("no row has this number. Head each column by its group's.", column=column)
    rows = {row: cells[1] for row, cells in enumerate(table.rows)}
    return Grid(table, rows, {k: groups[number] for k, number in enumerate(numbers, 2)}, table.header[1])


def _group_number(cell: str) -> float | None:
    """A spreadsheet may write 3 as 3.0."""
    try:
        return float(cell) if float(cell).is_integer() else None
    except ValueError:
        return None


def _column_of_names(table: Table) -> int | None:
    headings = [name_key(name) for name in table.header]
    first = {name_key(cells[0]) for cells in table.rows}
    if len(first) == len(table.rows) < len(headings) and first <= set(headings[1:]):
        return 0
    worded = [k for k in range(len(headings)) if _is_worded(table, k)]
    if worded:
        return max(worded, key=lambda k: len({name_key(cells[k]) for cells in table.rows} & set(headings)))
    return 0 if not table.header[0] and not any(map(is_name, table.header)) else None


def _is_worded(table: Table, column: int) -> bool:
    sample = table.rows[:20]
    return 2 * sum(is_name(cells[column]) for cells in sample) >= len(sample)


def _holds_remarks(table: Table, column: int, ticks: bool) -> bool:
    cells = {cells[column] for cells in table.rows} - {""}
    return all(cell[0].isalpha() for cell in cells) and any(map(is_name if ticks else bool, cells))


def _counts_rows(table: Table) -> bool:
    """Whether the first column is the row numbers that R or pandas writes."""
    numbers = [cells[0] for cells in table.rows]
    return any(numbers == [str(k + start) for k in range(len(numbers))] for start in (0, 1))


def _without_row_names(table: Table) -> Grid:
    columns = dict(enumerate(table.header))
    if len(columns) == len(table.rows) + 1 and (not columns[0] or _counts_rows(table)):
        del columns[0]
    if len(columns) != len(table.rows) and not any(map(is_name, table.header)):
        raise table.error("it names no species. Add a first row with the name of each column.")
    if len(columns) != len(table.rows):
        raise table.error(
            f"its rows have no names, and it has {len(table.rows)} rows for {len(columns)} columns. "
            f"Name each row in the first column. {IF_A_LIST}"
        )
    for column, name in columns.items():
        if not name:
            raise table.error("this column has no name. Name it after its species.", column=column)
    note = "its rows have no names, so they are taken to be in the order of the columns."
    return Grid(table, dict(enumerate(columns.values())), columns, notes=(note,))
