"""Networks kept as a table with a row per link."""

from ecosemble.errors import suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.matrices import link_in_cell
from ecosemble.progress import log

_ROLES = {
    "from": ("from", "source", "affecting"),
    "to": ("to", "target", "affected"),
    "sign": ("sign", "type", "effect", "interaction"),
    "doubt": ("uncertain", "importance", "certainty"),
}
# The effect of `from` on `to`, and the effect back.
_KINDS = {
    **dict.fromkeys(["positive", "p", "helps", "help"], (1, 0)),
    **dict.fromkeys(["negative", "n", "harms", "harm"], (-1, 0)),
    **dict.fromkeys(["predator-prey", "eats"], (-1, 1)),
    **dict.fromkeys(["prey-predator", "eaten by"], (1, -1)),
    "competition": (-1, -1),
    "mutualism": (1, 1),
}
_DOUBTFUL = {"unknown", "uncertain", "?"}
_YES, _NO = {"yes", "y", "true", "1", "x", *_DOUBTFUL}, {"", "no", "n", "false", "0"}


def is_edge_list(table: Table) -> bool:
    return all(any(name_key(name) in _ROLES[role] for name in table.header) for role in ("from", "to"))


def read_edge_list(table: Table, twos: str | None) -> Links:
    source, target, signs, doubt = (_column(table, role) for role in _ROLES)
    if source is None or target is None or signs is None:
        raise table.error("an edge list needs a column named sign, with + or - for each link. Add one.")
    unused = [name for k, name in enumerate(table.header) if name and k not in (source, target, signs, doubt)]
    if unused:
        log.warning(f"{table.path}: these columns are not used: {', '.join(unused)}.")
    links = Links(table.path)
    for row, cells in enumerate(table.rows):
        for column in (source, target, signs):
            if not cells[column]:
                raise table.error("this cell is empty. Fill it, or remove the row.", row, column)
        place, uncertain = f"line {table.lines[row]}", doubt is not None and _is_doubted(table, row, doubt)
        word = name_key(cells[signs]).replace("–", "-")
        if word in _KINDS:
            forward, back = _KINDS[word]
            links.add(cells[source], cells[target], forward, place, uncertain)
            links.add(cells[target], cells[source], back, place, uncertain)
        elif word[:1].isalpha():
            raise table.error(f"'{cells[signs]}' is no kind of link. {suggestion(word, _KINDS)}", row, signs)
        else:
            sign, doubted, sizes = link_in_cell(table, row, signs, twos)
            links.add(cells[source], cells[target], sign, place, uncertain or doubted, sizes)
    return links


def _column(table: Table, role: str) -> int | None:
    found = [k for k, name in enumerate(table.header) if name_key(name) in _ROLES[role]]
    if len(found) > 1:
        other = table.header[found[0]]
        raise table.error(f"this column and '{other}' say the same thing. Rename one.", column=found[1])
    return found[0] if found else None


def _is_doubted(table: Table, row: int, column: int) -> bool:
    word = table.rows[row][column].casefold()
    if name_key(table.header[column]) != "uncertain":
        return word in _DOUBTFUL
    if word not in _YES | _NO:
        raise table.error(
            f"'{table.rows[row][column]}' is neither yes nor no. Write one of those.", row, column
        )
    return word in _YES
