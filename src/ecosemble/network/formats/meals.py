"""From a list of who eats how much of whom, to feeding links and diets."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from ecosemble.io.table import Table
from ecosemble.network.formats.columns import some
from ecosemble.network.formats.links import Links

IMPORT_NAMES = ("import", "imports", "input", "inputs")
EXPORT_NAMES = ("export", "exports", "output", "outputs", "respiration")

_ROUNDING = 0.025  # Printed shares seldom sum to exactly 1.
_MARKS = {
    **dict.fromkeys(["x", "+", "yes", "y", "true", "✓"], 1.0),
    **dict.fromkeys(["no", "n", "false", "."], 0.0),
}


class Meal(NamedTuple):
    predator: str
    prey: str | None  # None for food from outside the web
    amount: float  # NaN if unknown
    place: str
    uncertain: bool = False


def amount_in_cell(table: Table, row: int, column: int) -> float:
    """A share, a flow, or 1 for a tick. It is NaN if the cell is blank."""
    symbol, shown = table.symbol(row, column).casefold(), table.rows[row][column]
    if symbol in _MARKS:
        return _MARKS[symbol]
    if symbol.startswith("-") and symbol.strip("-0.,"):
        raise table.error(
            f"'{shown}' is negative, and nothing eats less than nothing. If the file is of effects and not "
            "of feeding, leave out --prey.",
            row,
            column,
        )
    if symbol == "-":
        return 0.0
    if symbol.endswith("%"):
        number = Table(table.path, [""], [[symbol[:-1]]], [table.lines[row]], 0, table.separator, [column])
        return number.number(0, 0) / 100
    return table.number(row, column)


def whole_of(totals: Iterable[float]) -> float | None:
    """1 or 100, if most of the totals that are not 0 come to that."""
    eaten = [total for total in totals if total > 0]
    for whole in (1.0, 100.0):
        if 2 * sum(abs(total / whole - 1) <= _ROUNDING for total in eaten) > len(eaten):
            return whole
    return None


def add_meals(links: Links, meals: Sequence[Meal], amounts: str | None) -> None:
    """`amounts` is "flows", "shares", "either" to tell from their sums, or None if they do not count."""
    eaten: dict[int, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
    for meal in meals:
        if meal.prey is not None:
            links.feed(meal.predator, meal.prey, meal.place, meal.uncertain)
        prey = None if meal.prey is None else links.species(meal.prey)
        eaten[links.species(meal.predator)][prey] += meal.amount
    different = {meal.amount for meal in meals if not math.isnan(meal.amount)}
    # A weight that is the same on every link only marks the link.
    if amounts is None or different <= {1.0} or (len(different) == 1 and amounts == "flows"):
        return
    totals = {predator: sum(foods.values()) for predator, foods in eaten.items()}
    if unknown := [links.names[predator] for predator, total in totals.items() if math.isnan(total)]:
        links.note(f"some amounts are missing, so these diets are left unknown: {some(unknown)}.")
    totals = {predator: total for predator, total in totals.items() if total > 0}
    if not totals:
        return
    whole = _whole(list(totals.values()), amounts)
    if whole is None:
        links.note("the numbers are read as flows, and each predator's are scaled to the shares of its diet.")
    else:
        _note_sums(links, {predator: total / whole for predator, total in totals.items()})
    for predator, total in totals.items():
        scale = whole if whole and total < whole * (1 - _ROUNDING) else total
        if whole or set(eaten[predator]) != {None}:  # A flow from outside alone feeds a producer.
            foods = eaten[predator].items()
            links.diets[predator] = {prey: amount / scale for prey, amount in foods if prey is not None}


def _whole(totals: list[float], amounts: str) -> float | None:
    if amounts == "flows":
        return None
    if max(totals) <= 1 + _ROUNDING:
        return 1.0
    if amounts == "shares":
        return 1.0 if median(totals) < 2 else 100.0
    return whole_of(totals)


def _note_sums(links: Links, totals: Mapping[int, float]) -> None:
    def listed(low: float, high: float) -> str:
        return some([f"{links.names[i]} ({total:.0%})" for i, total in totals.items() if low < total < high])

    if short := listed(0, 1 - _ROUNDING):
        links.note(f"these diets fall short of the whole, and the rest is taken as imported: {short}.")
    if over := listed(1 + _ROUNDING, math.inf):
        links.note(f"these diets sum to more than the whole, and are scaled down: {over}. Look for a slip.")


def either_way(pairs: Sequence[tuple[str, str]], rows: str, columns: str) -> str:
    """Asks for --prey, and shows what each answer would mean. `pairs` are the links, as (row, column)."""
    firsts, seconds = (dict.fromkeys(side) for side in zip(*pairs, strict=True)) if pairs else ({}, {})

    def outcome(prey: Mapping[str, None], predators: Mapping[str, None], side: int) -> str:
        if basal := [f"'{name}'" for name in prey if name not in predators]:
            return f" (then {some(basal)} would eat nothing)"
        return f" (then '{pairs[0][1 - side]}' eats '{pairs[0][side]}')" if pairs else ""

    return (
        f"add --prey rows if {rows}{outcome(firsts, seconds, 0)}, or --prey columns if "
        f"{columns}{outcome(seconds, firsts, 1)}."
    )
