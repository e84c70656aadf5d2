"""The edge table of the R package QPress, as `write.csv` saves it.

Links outside group 0 are uncertain, and those with one number in `Pair` come and go together.
"""

from collections import defaultdict

from ecosemble.io.table import name_key
from ecosemble.network.formats.columns import check_filled, note_unused
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source

_COLUMNS = ("from", "to", "group", "type", "pair")
_TYPES = {"P": 1, "N": -1, "U": None, "Z": 0}


def is_edge_table(source: Source) -> bool:
    """An edge list of one's own may have these columns too, but not with QPress's letters in them."""
    keys = list(map(name_key, source.table.header))
    if not set(_COLUMNS) <= set(keys):
        return False
    group, kind = keys.index("group"), keys.index("type")
    return any(cells[kind].upper() in _TYPES and cells[group][:1].isdecimal() for cells in source.table.rows)


def read_edge_table(source: Source) -> Links:
    table, links = source.table, Links(source.path)
    keys = list(map(name_key, table.header))
    first, second, group, kind, pair = columns = [keys.index(name) for name in _COLUMNS]
    note_unused(links, table, columns)
    lines: dict[str, list[int]] = defaultdict(list)
    for row, cells in enumerate(table.rows):
        check_filled(table, row, columns)
        if cells[kind].upper() not in _TYPES:
            raise table.error(f"'{cells[kind]}' is no type of link. Write P, N, U or Z.", row, kind)
        if not table.number(row, group) >= 0:
            raise table.error("this is no group. Write 0 for a certain link, and 1 for another.", row, group)
        uncertain = table.number(row, group) > 0
        links.add(cells[first], cells[second], _TYPES[cells[kind].upper()], table.place(row), uncertain)
        if uncertain:
            lines[cells[pair]].append(row)
    for row, *others in lines.values():
        ends = table.rows[row][first], table.rows[row][second]
        for other in others:
            if set(map(name_key, ends)) != {name_key(table.rows[other][end]) for end in (first, second)}:
                problem = f"{table.place(row)} has this number, and joins other species. Give each its own."
                raise table.error(problem, other, pair)
            links.pair(*ends)
    return links


KIND = Format("qpress_table", "QPress's edge table", is_edge_table, read_edge_table)
