"""Reading a network, in whichever of the usual forms its file has. docs/networks.md describes them."""

from pathlib import Path

from ecosemble.errors import InputError, suggestion
from ecosemble.io.atomic import PathLike
from ecosemble.io.cells import read_bytes
from ecosemble.io.table import read_table
from ecosemble.network.formats.edge_lists import is_edge_list, read_edge_list
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.matrices import ROWS, TWOS, read_bounds, read_signs
from ecosemble.network.formats.qpress import is_arrow_text, is_dia, read_arrow_text, read_dia
from ecosemble.network.network import Network
from ecosemble.progress import log


def read_network(
    path: PathLike, *, rows: str = "affected", twos: str | None = None, upper: PathLike | None = None
) -> Network:
    """Read a matrix of signs, an edge list, or a QPress text or Dia file.

    `rows` says which species a matrix's rows are, and `twos` what a ±2 in it means. With `upper`, the two
    files are matrices of the links' lower and upper bounds.
    """
    for name, value, choices in [("rows", rows, ROWS), ("twos", twos or TWOS[0], TWOS)]:
        if value not in choices:
            raise InputError(f"'{value}' is no choice for {name}. {suggestion(value, choices)}")
    links = _links_of(Path(path), rows, twos, upper)
    if not links.lists_self_limitation():
        links.limit_every_species()
        log.warning(f"{path} lists no self-limitation, so every species is given it.")
    return links.network()


def _links_of(path: Path, rows: str, twos: str | None, upper: PathLike | None) -> Links:
    if upper is not None:
        return read_bounds(read_table(path), read_table(upper), rows)
    content = read_bytes(path)
    if is_dia(content):
        links = read_dia(path, content)
    elif is_arrow_text(content):
        links = read_arrow_text(path, content)
    elif is_edge_list(table := read_table(path)):
        links = read_edge_list(table, twos)
    else:
        return read_signs(table, rows, twos)
    if rows != "affected":
        raise InputError(f"{path} is not a matrix, and gives each link's direction itself. Leave out --rows.")
    return links
