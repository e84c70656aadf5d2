"""Arrows without signs, which are feeding links that may point either way."""

import math
from collections.abc import Collection, Sequence

from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.columns import SHARE_NAMES, check_filled, some
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.meals import (
    EXPORT_NAMES,
    IMPORT_NAMES,
    Meal,
    add_meals,
    amount_in_cell,
    either_way,
)
from ecosemble.network.formats.source import Source


def add_flows(
    links: Links,
    table: Table,
    columns: tuple[int, int, int | None],
    doubts: Sequence[bool],
    source: Source,
    non_living: Collection[str],
) -> None:
    """`columns` hold each arrow's start, end and weight. The `non_living` are pools, such as detritus."""
    links.feeding = links.lists_feeding = True
    first, second, weights = columns
    for row in range(len(table.rows)):
        check_filled(table, row, [first, second])
    arrows = [(cells[first], cells[second]) for cells in table.rows]
    if _orientation(links, table, arrows, source.prey) == "columns":
        arrows = [(end, start) for start, end in arrows]
    outside = boundary(arrows)
    meals, returns = list[Meal](), list[Meal]()
    for row, (food, eater) in enumerate(arrows):
        for name in (food, eater):
            if name not in outside:
                links.species(name)
        amount = math.nan if weights is None else amount_in_cell(table, row, weights)
        meal = Meal(eater, None if food in outside else food, amount, table.place(row), doubts[row])
        if amount != 0 and eater not in outside:
            (returns if eater in non_living else meals).append(meal)
    if outside:
        links.note(f"these are flows into and out of the web, and not species: {some(sorted(outside))}.")
    shares = weights is not None and name_key(table.header[weights]) in SHARE_NAMES
    add_meals(links, meals, None if source.twos == "sign" else "shares" if shares else "flows")
    _add_returns(links, returns, meals)


def boundary(arrows: Sequence[tuple[str, str]]) -> set[str]:
    """The inputs that no arrow enters, and the outputs that none leaves, if arrows follow the food."""
    starts, ends = {start for start, _ in arrows}, {end for _, end in arrows}
    inputs = {name for name in starts - ends if name_key(name) in IMPORT_NAMES}
    return inputs | {name for name in ends - starts if name_key(name) in EXPORT_NAMES}


def _orientation(links: Links, table: Table, arrows: list[tuple[str, str]], prey: str | None) -> str:
    along, against = boundary(arrows), boundary([(end, start) for start, end in arrows])
    evident = None if bool(along) == bool(against) else "rows" if along else "columns"
    reason = f"those of {some(sorted(along or against))} do so"
    if evident is None and prey is None:
        ways = either_way(arrows, "arrows run from prey to predator", "they run from predator to prey")
        raise table.error(
            "a list of effects needs a column named sign, with + or - for each link (in a graph, an "
            f"attribute of each edge). If it says who eats whom, {ways}"
        )
    way = "follow" if evident == "rows" else "run against"
    if prey is None:
        links.note(f"its arrows are taken to {way} the food, since {reason}. If not, give --prey.")
    elif evident not in (None, prey):
        links.note(
            f"it is read with --prey {prey}, though its arrows seem to {way} the food, since {reason}."
        )
    return prey or str(evident)


def _add_returns(links: Links, returns: Sequence[Meal], meals: Sequence[Meal]) -> None:
    """Detritus gains from what it is given, but does not hunt for it."""
    eaten = {(meal.predator, meal.prey) for meal in meals}
    for pool, giver, _, place, uncertain in returns:
        if giver not in (None, pool) and (giver, pool) not in eaten:
            links.add(str(giver), pool, 1, place, uncertain)
    if returns:
        pools = some(list(dict.fromkeys(meal.predator for meal in returns)))
        links.note(
            f"these are not alive, so they eat nothing: {pools}. A flow into one helps it, unless it comes "
            "from a species that also feeds on it."
        )
