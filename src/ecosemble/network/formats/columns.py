"""The usual names of the columns in a list of links."""

from collections.abc import Iterable, Sequence

from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.links import Links

_ENDINGS = ("", " name", "name", " species", " taxon", " taxonomy", " scientific name", " group")
# cheddar has `consumer` and `resource`, and GATEWAy `con.taxonomy` and `res.taxonomy`.
PREDATOR_NAMES = tuple(
    stem + ending for ending in _ENDINGS for stem in ("predator", "consumer", "pred", "con")
)
PREY_NAMES = tuple(stem + ending for ending in _ENDINGS for stem in ("prey", "resource", "res"))
SHARE_NAMES = ("diet share", "share", "diet", "diet fraction", "diet proportion", "proportion", "fraction")
FLOW_NAMES = ("weight", "flow", "flux", "value")


def feeding_columns(table: Table) -> tuple[list[int], list[int]]:
    """The columns that may name the predators, and the prey. `Prey` is taken before `Prey group`."""

    def plainest(names: Sequence[str]) -> list[int]:
        stems = len(names) // len(_ENDINGS)
        found = (table.columns_named(*names[k : k + stems]) for k in range(0, len(names), stems))
        return next(filter(None, found), [])

    return plainest(PREDATOR_NAMES), plainest(PREY_NAMES)


def only_column(table: Table, found: Sequence[int]) -> int | None:
    if len(found) > 1:
        other = table.header[found[0]]
        raise table.error(f"this column and '{other}' say the same thing. Rename one.", column=found[1])
    return found[0] if found else None


def column_of(table: Table, *names: str) -> int | None:
    return only_column(table, [k for k, name in enumerate(table.header) if name_key(name) in names])


def check_filled(table: Table, row: int, columns: Iterable[int]) -> None:
    for column in columns:
        if not table.rows[row][column]:
            raise table.error("this cell is empty. Fill it, or remove the row.", row, column)


def note_unused(links: Links, table: Table, used: Iterable[int | None]) -> None:
    taken = set(used)
    if unused := [name for k, name in enumerate(table.header) if name and k not in taken]:
        links.note(f"these columns are not used: {some(unused, 12)}.")


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few, and a count of the others."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
