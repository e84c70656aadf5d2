"""Tables of who eats whom, square or not: ticks, flows, or the diets of Ecopath and Rpath."""

import difflib
import re
from collections import Counter, defaultdict
from dataclasses import replace

from ecosemble.errors import InputError
from ecosemble.io.table import name_key
from ecosemble.network.formats.columns import PREDATOR_NAMES, PREY_NAMES, some
from ecosemble.network.formats.grid import IF_A_LIST, Grid, grid_of
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.meals import (
    EXPORT_NAMES,
    IMPORT_NAMES,
    Meal,
    add_meals,
    amount_in_cell,
    either_way,
    whole_of,
)
from ecosemble.network.formats.source import PREY, Format, Source

Amounts = dict[tuple[int, int], float]

_SUM = re.compile(r"\(?(1 ?- ?)?(sum|total)\)?")
_MOST_COMPARED = 40_000


def is_feeding_table(source: Source) -> bool:
    """Without --prey, a table that has no harm in it, and either says so or cannot be one of effects."""
    if source.prey:
        return True
    if source.rows != "affected":
        return False
    try:
        whole = grid_of(source.table, feeding=True)
        if any(symbol.startswith("-") for symbol in _symbols(whole)):
            return False
        grid, amounts = _read(source)
    except InputError:
        return False  # The reader of effects names the fault.
    if amounts and _is_square(source):
        # --twos is for a table of effects, so it outweighs what the table seems to be.
        return not source.twos and _evidence(grid, amounts) is not None
    return bool(amounts)


def _is_square(source: Source) -> bool:
    """Whether it could be a table of effects, in which a column of yes and no is one of remarks."""
    try:
        grid = grid_of(source.table)
    except InputError:
        return False
    return set(map(name_key, grid.rows.values())) == set(map(name_key, grid.columns.values()))


def read_feeding_table(source: Source) -> Links:
    grid, amounts = _read(source)
    if {"+", "-"} <= _symbols(grid):
        raise grid.table.error("it has both + and -, so it is a table of effects. Leave out --prey.")
    links = Links(source.path, feeding=True)
    for note in grid.notes:
        links.note(note)
    by_rows = _orientation(source, grid, amounts, links) == "rows"
    foods = grid.rows if by_rows else grid.columns
    eaters = grid.columns if by_rows else grid.rows
    outside = _outside(grid, by_rows, amounts)
    for name in [*grid.rows.values(), *grid.columns.values()]:
        if name not in outside:
            links.species(name)
    meals = []
    for (row, column), amount in amounts.items():
        food, eater = (foods[row], eaters[column]) if by_rows else (foods[column], eaters[row])
        if eater not in outside:
            doubted = source.twos == "uncertain" and amount == 2
            meals.append(
                Meal(eater, None if food in outside else food, amount, grid.table.place(row), doubted)
            )
    if losses := sorted(name for name in outside if name_key(name) in EXPORT_NAMES):
        links.note(f"these are flows out of the web, and not species: {some(losses)}.")
    if not meals:
        raise grid.table.error("nothing in it eats anything. Check that it is the right file.")
    add_meals(links, meals, None if source.twos in ("sign", "uncertain") else "either")
    _note_odd_names(grid, links)
    return links


def _read(source: Source) -> tuple[Grid, Amounts]:
    grid = grid_of(source.table, feeding=True)
    rows, columns = (
        {k: name for k, name in side.items() if not _SUM.fullmatch(name.casefold())}
        for side in (grid.rows, grid.columns)
    )
    sums = sorted({*grid.rows.values(), *grid.columns.values()} - {*rows.values(), *columns.values()})
    notes = (*grid.notes, f"these are sums, and not species: {some(sums)}.") if sums else grid.notes
    grid = replace(grid, rows=rows, columns=columns, notes=notes)
    amounts = ((cell, amount_in_cell(grid.table, *cell)) for cell in grid.filled())
    return grid, {cell: amount for cell, amount in amounts if amount > 0}


def _symbols(grid: Grid) -> set[str]:
    return {grid.table.symbol(*cell) for cell in grid.filled()}


def _orientation(source: Source, grid: Grid, amounts: Amounts, links: Links) -> str:
    evidence = _evidence(grid, amounts)
    if source.prey:
        if evidence and evidence[0] != source.prey:
            links.note(f"it is read with --prey {source.prey}, though {evidence[1]}. Check that option.")
        return source.prey
    if evidence is None:
        pairs = [(grid.rows[row], grid.columns[column]) for row, column in amounts]
        raise grid.table.error(
            "its rows and columns name different species, so it is no table of effects. If it says "
            f"who eats whom, {either_way(pairs, 'the prey are its rows', 'they are its columns')} "
            f"{IF_A_LIST}"
        )
    links.note(f"the prey are taken to be its {evidence[0]}, since {evidence[1]}. If not, give --prey.")
    return evidence[0]


def _evidence(grid: Grid, amounts: Amounts) -> tuple[str, str] | None:
    """Where the table itself says that the prey are, and how it says so."""
    labels = [name_key(part) for part in re.split(r"[\\/|]", grid.corner)]
    for label, (prey, predators) in zip(labels, (PREY, PREY[::-1]), strict=False):
        if {label, label.removesuffix("s")} & {*PREY_NAMES, *PREDATOR_NAMES}:
            named_prey = label in PREY_NAMES or label.removesuffix("s") in PREY_NAMES
            return prey if named_prey else predators, f"its corner says '{grid.corner}'"
    totals: list[dict[int, float]] = [defaultdict(float), defaultdict(float)]
    for (row, column), amount in amounts.items():
        totals[0][column] += amount
        totals[1][row] += amount
    # Ticks that happen to stand one to a column are no shares.
    wholes = [whole_of(side.values()) if set(amounts.values()) - {1.0} else None for side in totals]
    if wholes.count(None) == 1:
        side = 1 - wholes.index(None)
        return PREY[side], f"its {PREY[1 - side]} sum to {wholes[side]:g}, as diets do"
    imports = [set(map(name_key, names.values())) & set(IMPORT_NAMES) for names in (grid.rows, grid.columns)]
    if bool(imports[0]) != bool(imports[1]):
        side = 0 if imports[0] else 1
        return PREY[side], f"one of its {PREY[side]} is of imported food"
    return None


def _outside(grid: Grid, by_rows: bool, amounts: Amounts) -> set[str]:
    """The names of imports that eat nothing, and of losses that nothing eats."""
    active = [{grid.rows[row] for row, _ in amounts}, {grid.columns[column] for _, column in amounts}]
    eaten, eating = active if by_rows else active[::-1]
    return {
        name
        for name in [*grid.rows.values(), *grid.columns.values()]
        if (name_key(name) in IMPORT_NAMES and name not in eating)
        or (name_key(name) in EXPORT_NAMES and name not in eaten)
    }


def _note_odd_names(grid: Grid, links: Links) -> None:
    """Rows and columns need not match here, so a slip in a name would pass as one more species."""
    rows, columns = ({name_key(name): name for name in side.values()} for side in (grid.rows, grid.columns))
    for kind, side, names in [("rows", grid.rows, rows), ("columns", grid.columns, columns)]:
        counts = Counter(map(name_key, side.values()))
        if twice := [names[key] for key, count in counts.items() if count > 1]:
            links.note(f"{kind} with the same name are read as one species: {some(twice)}.")
    lone_rows, lone_columns = sorted(rows.keys() - columns), sorted(columns.keys() - rows)
    if len(lone_rows) * len(lone_columns) > _MOST_COMPARED:
        return
    alike = [
        f"'{rows[near]}' and '{columns[key]}'"
        for key in lone_columns
        for near in difflib.get_close_matches(key, lone_rows, n=1, cutoff=0.8)
        if re.findall(r"\d+|\b\w\b", key) == re.findall(r"\d+|\b\w\b", near)
    ]
    if alike:
        links.note(f"these are read as different species: {some(alike)}. If they are one, spell them alike.")


KIND = Format("feeding_table", "a table of who eats whom", is_feeding_table, read_feeding_table, ("prey",))
