"""Lists with a row for each predator and prey, as cheddar and GATEWAy keep them."""

import math

from ecosemble.io.table import Table
from ecosemble.network.formats.columns import (
    FLOW_NAMES,
    SHARE_NAMES,
    check_filled,
    feeding_columns,
    note_unused,
    only_column,
    some,
)
from ecosemble.network.formats.edge_lists import doubt_column, is_doubted
from ecosemble.network.formats.grid import is_name
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.meals import IMPORT_NAMES, Meal, add_meals, amount_in_cell
from ecosemble.network.formats.source import Format, Source


def is_feeding_list(source: Source) -> bool:
    """A matrix may have species named Predator and Prey, but their columns then hold signs."""
    table, found = source.table, feeding_columns(source.table)
    if not all(found) or {cells[0] for cells in table.rows} == set(table.header[1:]):
        return False
    sides = [[cells[columns[0]] for cells in table.rows] for columns in found]
    numbered = all(cell.isdecimal() for side in sides for cell in side)
    named = [any(map(is_name, side)) for side in sides if any(side)]
    return (any(named) and all(named)) or (numbered and len(table.rows) > len(table.header))


def read_feeding_list(source: Source) -> Links:
    table, links = source.table, Links(source.path, feeding=True)
    predators, prey = (only_column(table, columns) for columns in feeding_columns(table))
    assert predators is not None and prey is not None
    if source.prey:
        links.note("its columns say which species is the prey, so --prey is not used.")
    web = _only_web(table)
    shares, doubt = table.columns_named(*SHARE_NAMES), doubt_column(table)
    amounts = only_column(table, shares or table.columns_named(*FLOW_NAMES))
    note_unused(links, table, [predators, prey, amounts, doubt, web])
    meals = []
    for row, cells in enumerate(table.rows):
        check_filled(table, row, [predators, prey])
        for column in (predators, prey):
            if cells[column] == "NA":
                raise table.error("NA names no species. Name it, or remove the row.", row, column)
        food = None if amounts is not None and cells[prey].casefold() in IMPORT_NAMES else cells[prey]
        for name in filter(None, [cells[predators], food]):
            links.species(name)
        amount = math.nan if amounts is None else amount_in_cell(table, row, amounts)
        if amount != 0:
            meals.append(
                Meal(cells[predators], food, amount, table.place(row), is_doubted(table, row, doubt))
            )
    add_meals(links, meals, None if source.twos == "sign" else "shares" if shares else "flows")
    return links


def _only_web(table: Table) -> int | None:
    """GATEWAy keeps hundreds of webs in one table, and their union is no ecosystem."""
    column = only_column(table, table.columns_named("foodweb name", "foodweb", "food web"))
    webs = [] if column is None else list(dict.fromkeys(cells[column] for cells in table.rows))
    if len(webs) > 1:
        raise table.error(f"it holds {len(webs)} webs: {some(webs)}. Keep the rows of one.", column=column)
    return column


KIND = Format("feeding_list", "a list of predators and prey", is_feeding_list, read_feeding_list, ("prey",))
