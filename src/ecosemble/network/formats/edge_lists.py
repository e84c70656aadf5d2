"""Networks kept as a table with a row per link. A graph's edges are read as such a table too."""

import math
from collections.abc import Collection

from ecosemble.errors import suggestion
from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.columns import FLOW_NAMES, SHARE_NAMES, check_filled, column_of, note_unused
from ecosemble.network.formats.flows import add_flows
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.signs import link_in_cell
from ecosemble.network.formats.source import Format, Source

FROM_NAMES = ("from", "source", "affecting")
TO_NAMES = ("to", "target", "affected")
SIGN_NAMES = ("sign", "type", "effect", "interaction")
DOUBT_NAMES = ("uncertain", "importance", "certainty")
# What `Network.to_frame` adds.
DETAIL_NAMES = ("unsigned", "paired", "eaten", "diet share", "min size", "max size")

# The effect of `from` on `to`, and the effect back.
_EATS, _EATEN = (-1, 1), (1, -1)
KINDS: dict[str, tuple[int | None, int]] = {
    **dict.fromkeys(["positive", "p", "helps", "help"], (1, 0)),
    **dict.fromkeys(["negative", "n", "harms", "harm"], (-1, 0)),
    **dict.fromkeys(["predator-prey", "eats", "preys on"], _EATS),
    **dict.fromkeys(["prey-predator", "eaten by"], _EATEN),
    **dict.fromkeys(["unknown", "u"], (None, 0)),
    "competition": (-1, -1),
    "mutualism": (1, 1),
}
_DOUBTFUL = {"unknown", "uncertain", "?"}
_YES, _NO = {"yes", "y", "true", "1", "x", *_DOUBTFUL}, {"", "no", "n", "false", "0"}


def is_edge_list(source: Source) -> bool:
    keys = set(map(name_key, source.table.header))
    return bool(keys & set(FROM_NAMES)) and bool(keys & set(TO_NAMES))


def read_edge_list(source: Source) -> Links:
    return add_edges(Links(source.path), source.table, source)


def add_edges(links: Links, table: Table, source: Source, non_living: Collection[str] = ()) -> Links:
    """The links of a table that has the columns `from` and `to`: effects if it has signs, or else feeding."""
    first, second = column_of(table, *FROM_NAMES), column_of(table, *TO_NAMES)
    assert first is not None and second is not None
    signs, doubt = column_of(table, *SIGN_NAMES), doubt_column(table)
    if signs is not None and source.prey:
        raise table.error("this column gives each link's sign. Leave out --prey, or rename it.", column=signs)
    if signs is None:
        weights = column_of(table, *SHARE_NAMES)
        weights = column_of(table, *FLOW_NAMES) if weights is None else weights
        note_unused(links, table, [first, second, weights, doubt])
        rows = range(len(table.rows))
        signed = weights is not None and (
            source.twos or any(table.symbol(k, weights)[:1] == "-" for k in rows)
        )
        if source.prey or weights is None or not signed:
            doubts = [is_doubted(table, row, doubt) for row in rows]
            add_flows(links, table, (first, second, weights), doubts, source, non_living)
            return links
        signs, details = weights, {}
    else:
        details = {name: k for name in DETAIL_NAMES if (k := column_of(table, name)) is not None}
        note_unused(links, table, [first, second, signs, doubt, *details.values()])
    links.lists_feeding = links.complete = "eaten" in details  # as in what `Network.to_frame` gives
    for row, cells in enumerate(table.rows):
        check_filled(table, row, [first, second, signs])
        ends, word = (cells[first], cells[second]), name_key(cells[signs]).replace("–", "-")
        uncertain = is_doubted(table, row, doubt)
        if word in KINDS:
            add_kind(links, ends, KINDS[word], table.place(row), uncertain)
        elif word[:1].isalpha():
            raise table.error(f"'{cells[signs]}' is no kind of link. {suggestion(word, KINDS)}", row, signs)
        else:
            sign, doubted, sizes = link_in_cell(table, row, signs, source.twos)
            sign = None if _says_yes(table, row, details.get("unsigned")) else sign
            links.add(
                *ends, sign, table.place(row), uncertain or doubted, _sizes(table, row, details) or sizes
            )
        _add_details(links, table, row, ends, details)
    return links


def add_kind(
    links: Links, ends: tuple[str, str], kind: tuple[int | None, int], place: str, uncertain: bool = False
) -> None:
    first, second = ends
    links.species(first)
    if kind in (_EATS, _EATEN):
        links.feed(*(ends if kind == _EATS else (second, first)), place, uncertain)
    else:
        links.add(first, second, kind[0], place, uncertain)
        links.add(second, first, kind[1], place, uncertain)


def doubt_column(table: Table) -> int | None:
    return column_of(table, *DOUBT_NAMES)


def is_doubted(table: Table, row: int, column: int | None) -> bool:
    if column is not None and name_key(table.header[column]) != "uncertain":
        return table.rows[row][column].casefold() in _DOUBTFUL
    return _says_yes(table, row, column)


def _says_yes(table: Table, row: int, column: int | None) -> bool:
    word = "" if column is None else table.rows[row][column]
    if word.casefold() not in _YES | _NO:
        raise table.error(f"'{word}' is neither yes nor no. Write one of those.", row, column)
    return word.casefold() in _YES


def _number(table: Table, row: int, column: int | None) -> float:
    return math.nan if column is None else table.number(row, column)


def _sizes(table: Table, row: int, details: dict[str, int]) -> tuple[float, float] | None:
    low, high = (_number(table, row, details.get(name)) for name in ("min size", "max size"))
    if math.isnan(low) and math.isnan(high):
        return None
    if not 0 <= low <= high > 0:
        raise table.error("a link's sizes run from a min_size of 0 or more to a max_size above 0.", row)
    return low, high


def _add_details(
    links: Links, table: Table, row: int, ends: tuple[str, str], details: dict[str, int]
) -> None:
    if _says_yes(table, row, details.get("paired")):
        links.pair(*ends)
    if _says_yes(table, row, details.get("eaten")):
        # Given as uncertain, so that each of the two effects is as certain as its own row says.
        links.feed(ends[1], ends[0], table.place(row), uncertain=True)
    if not math.isnan(share := _number(table, row, details.get("diet share"))):
        first, second = map(links.species, ends)
        # A row that says `eats` starts at the eater. Any other starts at the food, which helps the eater.
        says_eats = any(KINDS.get(name_key(cell)) == _EATS for cell in table.rows[row])
        eater, food = (first, second) if says_eats else (second, first)
        links.diets.setdefault(eater, {})[food] = share


KIND = Format("edge_list", "an edge list", is_edge_list, read_edge_list, ("prey",))
