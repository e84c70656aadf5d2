"""Finding the species in a field sheet, and the columns that hold their numbers."""

import re
from collections.abc import Iterable, Sequence

from ecosemble.errors import InputError, suggestion
from ecosemble.io.layout import Layout, column_of, name_and_bracket
from ecosemble.io.table import Table, name_key
from ecosemble.io.times import TIME_NAMES
from ecosemble.progress import log

_SPECIES_NAMES = ("species", "guild", "taxon", "stock")
_PLAIN_VALUES = ("value", "biomass")
_VALUE_NAMES = (*_PLAIN_VALUES, "count", "abundance", "density", "individual", "number", "n")
NOTE_NAMES = ("note", "remark", "comment")


class Namer:
    """From a heading, or a cell of names, to a species."""

    def __init__(self, layout: Layout, species: Sequence[str] | None) -> None:
        self.rename, self.species, self.key = layout.rename, species, layout.key
        self._renamed = {name_key(old): new for old, new in self.rename.items()}
        self._species = {name_key(name): name for name in species or ()}

    def renamed(self, text: str) -> str | None:
        return self._renamed.get(name_key(text)) or self._renamed.get(name_key(name_and_bracket(text)[0]))

    def known(self, text: str) -> str | None:
        """A bracket may hold a unit or a Latin name, so the name may be outside it or inside."""
        name = self.renamed(text) or text
        if self.species is None:
            return name or None
        return next(
            filter(None, (self._species.get(name_key(part)) for part in (name, *name_and_bracket(name)))),
            None,
        )

    def unknown(self, table: Table, text: str, row: int | None, column: int) -> InputError:
        name = self.renamed(text) or text
        problem = f"'{name}' is not a species of the web. {suggestion(name, self.species or ())}"
        leave = "" if row is None else f", or leave its rows out with {self.key('where')}"
        return table.error(f"{problem} Give its species with {self.key('rename')}{leave}.", row, column)

    def check_used(self, table: Table, texts: Iterable[str], filtered: bool = False) -> None:
        """A filter may have removed all the rows of a name."""
        keys = {name_key(part) for text in texts for part in (text, name_and_bracket(text)[0])}
        for old in self.rename:
            if name_key(old) not in keys and not filtered:
                cure = suggestion(old, sorted(filter(None, texts)))
                raise table.error(
                    f"{self.key('rename')} names '{old}', and the sheet has no such name. {cure}"
                )


def columns_of_names(table: Table) -> list[int]:
    """Those whose heading says that they name species."""
    return table.columns_named(*_SPECIES_NAMES)


def column_of_names(table: Table, layout: Layout, namer: Namer, free: list[int]) -> int | None:
    """None for a wide sheet."""
    key = layout.key
    if layout.columns and (layout.species or layout.value):
        long = f"{key('species')} and {key('value')}"
        raise table.error(f"{key('columns')} is for a wide sheet, and {long} for a long one. Keep one kind.")
    if layout.species:
        return column_of(table, layout.species, key("species"))
    headed = [
        j for j in free if (namer.species and namer.known(table.header[j])) or namer.renamed(table.header[j])
    ]
    if layout.columns or any(not _holds_words(table, j) for j in headed):
        return None
    found = [j for j in columns_of_names(table) if j in free]
    if not (namer.species or layout.value or table.columns_named(*_VALUE_NAMES)):
        # Numbers under 'Stock' are then measurements, and not codes for species.
        found = [j for j in found if _holds_words(table, j)]
    if not found and namer.species:
        found = [
            j
            for j in free
            if _holds_words(table, j) and all(map(namer.known, {row[j] for row in table.rows}))
        ]
        found.sort(key=lambda j: "species" not in name_key(table.header[j]))
        if len(found) > 1 and "species" not in name_key(table.header[found[0]]):
            headings = " and ".join(f"'{table.header[j]}'" for j in found)
            raise table.error(
                f"{headings} hold names of species. Say which columns hold their numbers, with "
                f"{key('rename')}."
            )
    found = found or [
        j for j in free if "species" in name_key(table.header[j]).split() and _holds_words(table, j)
    ]
    if not found and layout.value:
        raise table.error(
            f"{key('value')} is for a long sheet, and no column of this one names species. Name that column "
            f"with {key('species')}. If '{layout.value}' holds one species, give its name with "
            f"{key('rename')} instead."
        )
    return found[0] if found else None


def _holds_words(table: Table, column: int) -> bool:
    """Whether most of its first cells are neither numbers nor blank. One mistyped number is refused later."""
    rows = [row for row in range(min(len(table.rows), 200)) if not table.is_blank(row, column)]
    return 2 * sum(not re.match(r"[-+<>~]?[.,]?\d", table.symbol(row, column)) for row in rows) > len(rows)


def column_of_values(table: Table, layout: Layout, free: list[int]) -> int:
    if layout.value:
        return column_of(table, layout.value, layout.key("value"))
    numeric = [j for j in free if table.header[j] and not _holds_words(table, j)]
    named = ([j for j in table.columns_named(*names) if j in free] for names in (_PLAIN_VALUES, _VALUE_NAMES))
    found = next(filter(None, named), numeric)
    if len(found) != 1:
        headings = ", ".join(f"'{table.header[j]}'" for j in found or free)
        raise table.error(
            f"a column names the species, and it is not clear which holds their numbers. Name it with "
            f"{layout.key('value')}, or head it 'value'. It may be {headings or 'missing'}."
        )
    return found[0]


def species_of_rows(table: Table, namer: Namer, column: int) -> list[str]:
    names: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for row, cells in enumerate(table.rows):
        if (text := cells[column]) not in names:
            if not text:
                raise table.error("this row names no species. Add it, or remove the row.", row, column)
            if (name := namer.known(text)) is None:
                raise namer.unknown(table, text, row, column)
            names[text] = spellings.setdefault(name_key(name), name)
    return [names[cells[column]] for cells in table.rows]


def species_of_columns(table: Table, layout: Layout, namer: Namer, free: list[int]) -> dict[int, str]:
    """The species of each column that is read."""
    if layout.columns:
        chosen = [column_of(table, heading, layout.key("columns")) for heading in layout.columns]
    else:
        filtered = [column_of(table, heading, "where") for heading in layout.where]
        # R and pandas put unnamed row labels first.
        others = [j for j in free if j not in filtered and (j or table.header[j])]
        chosen = _columns_of_species(table, namer, others)
    named: dict[int, str] = {}
    for column in chosen:
        if not table.header[column]:
            raise table.error("this column has no name. Name it after its species.", column=column)
        if (name := namer.known(table.header[column])) is None:
            raise namer.unknown(table, table.header[column], None, column)
        if name_key(name) in map(name_key, named.values()):
            raise table.error("a second column has this name. Give each species one column.", column=column)
        named[column] = name
    return named


def _columns_of_species(table: Table, namer: Namer, free: list[int]) -> list[int]:
    header = table.header
    numeric = [j for j in free if not _holds_words(table, j)]
    others = [] if namer.species else table.columns_named(*TIME_NAMES, *NOTE_NAMES)
    numeric = [j for j in numeric if j not in others or namer.renamed(header[j])]
    chosen = [j for j in numeric if not header[j] or namer.renamed(header[j]) or namer.known(header[j])]
    found = {namer.known(header[j]) for j in chosen}
    missing = [name for name in namer.species or () if name not in found]
    # A column that is named after a species that has no other is read, so that its words are refused.
    chosen += [j for j in free if j not in numeric and namer.known(header[j]) in missing]
    left = [j for j in free if j not in chosen and j not in table.columns_named(*NOTE_NAMES)]
    for column in left:
        if column in numeric and missing and suggestion(header[column], missing).startswith("Did"):
            raise namer.unknown(table, header[column], None, column)
    if not chosen:
        headings = ", ".join(f"'{header[j]}'" for j in numeric) or "none"
        raise table.error(
            f"no column is named after a species. Say which holds which, with {namer.key('rename')}. "
            f"The columns of numbers are: {headings}."
        )
    if left:
        log.warning(
            f"{table.path}: these columns are left out, as they hold no species' numbers: "
            f"{', '.join(header[j] or 'an unnamed one' for j in left)}. "
            f"To read one, use {namer.key('rename')}."
        )
    return sorted(chosen)
