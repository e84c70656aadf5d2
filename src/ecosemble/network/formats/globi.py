"""The records of Global Biotic Interactions (GloBI): a source taxon, a kind of interaction, and a target."""

from collections import Counter

from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.columns import note_unused, some
from ecosemble.network.formats.edge_lists import KINDS, add_kind
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source

# Its downloads have sourceTaxonName, and its web service and rglobi have source_taxon_name.
_COLUMNS = (("sourcetaxonname",), ("interactiontypename", "interactiontype"), ("targettaxonname",))
_ENEMIES = ("parasite", "endoparasite", "ectoparasite", "parasitoid", "pathogen")
_TYPES = {
    **dict.fromkeys(["eats", "preyson", *(f"{enemy}of" for enemy in _ENEMIES)], KINDS["eats"]),
    **dict.fromkeys(["eatenby", "preyeduponby", *(f"has{enemy}" for enemy in _ENEMIES)], KINDS["eaten by"]),
    **dict.fromkeys(["mutualistof", "pollinates", "pollinatedby"], KINDS["mutualism"]),
    "kills": KINDS["harms"],
    "killedby": (0, -1),
}
_FEEDING = (KINDS["eats"], KINDS["eaten by"])
_NO_NAME = ("", "NA", "no name", "no:name", "no:match")


def _key(word: str) -> str:
    return name_key(word).replace(" ", "")


def _columns(table: Table) -> list[int]:
    keys = list(map(_key, table.header))
    found = [[keys.index(name) for name in names if name in keys] for names in _COLUMNS]
    return [columns[0] for columns in found] if all(found) else []


def read_records(source: Source) -> Links:
    table, links, columns = source.table, Links(source.path, feeding=True), _columns(source.table)
    note_unused(links, table, columns)
    left_out: Counter[str] = Counter()
    for row, cells in enumerate(table.rows):
        first, kind, second = (cells[column] for column in columns)
        if first in _NO_NAME or second in _NO_NAME:
            left_out["a taxon with no name"] += 1
        elif _key(kind) not in _TYPES:
            left_out[f"'{kind}', which has no sign"] += 1
        elif name_key(first) == name_key(second) and _TYPES[_key(kind)] not in _FEEDING:
            left_out[f"'{kind}' within one taxon"] += 1
        else:
            add_kind(links, (first, second), _TYPES[_key(kind)], table.place(row))
    if left_out:
        counts = [f"{count:,} of {reason}" for reason, count in left_out.most_common()]
        links.note(f"these records are left out: {some(counts, 8)}.")
    return links


KIND = Format("globi", "a list of GloBI's records", lambda source: bool(_columns(source.table)), read_records)
