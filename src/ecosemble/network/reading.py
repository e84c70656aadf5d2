"""Reading a network, in whichever of the usual forms it has. docs/networks.md describes them."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.network.formats.graphs import links_of_graph
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.matrices import read_bounds
from ecosemble.network.formats.registry import FORMATS
from ecosemble.network.formats.source import Source
from ecosemble.network.network import Network

if TYPE_CHECKING:
    import networkx
    import pandas

Readable: TypeAlias = "PathLike | pandas.DataFrame | networkx.DiGraph"
NetworkLike: TypeAlias = "Network | Readable"


def read_network(
    path: Readable,
    *,
    rows: str = "affected",
    twos: str | None = None,
    upper: "PathLike | pandas.DataFrame | None" = None,
    prey: str | None = None,
) -> Network:
    """Read a network from a file, a pandas data frame or a NetworkX graph.

    Parameters
    ----------
    path
        A matrix of signs, a table of who eats whom or of diets, or a list of links, as a file (CSV, TSV,
        xlsx) or a data frame; a directed graph; or a QPress, Mental Modeler, GraphML, GML, Pajek or DOT
        file. The form is told from the content.
    rows
        Which species the rows of a matrix of effects are: "affected" or "affecting".
    twos
        What a ±2 means: "uncertain" for a link that may not exist, "strength" if every number is a link's
        largest size, or "sign" if only its sign counts.
    upper
        A matrix of the links' upper bounds. `path` then holds the lower ones.
    prey
        "rows" or "columns": the table says who eats whom, and the prey are there. In a graph or an edge
        list, "rows" says that arrows start at the prey.

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"predator": ["Fox", "Rabbit"], "prey": ["Rabbit", "Grass"]})
    >>> read_network(links).signs.tolist()
    [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]]
    >>> import networkx as nx
    >>> read_network(nx.DiGraph([("Grass", "Rabbit"), ("Rabbit", "Fox")]), prey="rows")
    <Network of 3 species (Grass, Rabbit, Fox) and 7 links; to itself: 3, feeding: 2>
    """
    if hasattr(path, "is_directed"):
        source = Source(Path("the graph"), rows, twos, prey)
        _check_options(source, "a graph", ("prey",), upper)
        return _links_of_graph(path, source).network()
    source = _source(path, rows, twos, prey)
    return (_links_of(source) if upper is None else _bounds(source, _source(upper))).network()


def as_network(network: NetworkLike) -> Network:
    """The network itself, or that of a graph, a data frame or a file that needs no options."""
    return network if isinstance(network, Network) else read_network(network)


def _source(given: Any, *options: Any) -> Source:
    if isinstance(given, str | os.PathLike):
        return Source(Path(given), *options)
    if not hasattr(given, "columns") or not hasattr(given, "iloc"):
        raise InputError(
            "A network is read from a path, a pandas data frame or a NetworkX graph, and this is of the type "
            f"{type(given).__name__}. For a matrix of signs, use Network(species, signs)."
        )
    from ecosemble.io.frames import table_of  # Slow to import.

    table = table_of(given, "the data frame")
    if given.columns.name and table.header[0] == str(given.index.name or ""):
        # A pivot table names both of its axes, as the corner of a table of diets does.
        table.header[0] += f" \\ {given.columns.name}"
    source = Source(table.path, *options)
    source.content, source.table = b"", table
    return source


def _links_of(source: Source) -> Links:
    kind = next(kind for kind in FORMATS.values() if kind.recognises(source))
    _check_options(source, kind.title, kind.options)
    return kind.read(source)


def _links_of_graph(graph: Any, source: Source) -> Links:
    """Nodes that are names already keep them, whatever labels they have."""
    return links_of_graph(graph, source, labelled=not all(isinstance(node, str) for node in graph))


def _bounds(lower: Source, upper: Source) -> Links:
    _check_options(lower, "a matrix of bounds", ("rows", "upper"))
    return read_bounds(lower.table, upper.table, lower.rows)


def _check_options(source: Source, title: str, heeded: tuple[str, ...], upper: Any = None) -> None:
    given = {"rows": source.rows != "affected", "prey": bool(source.prey), "upper": upper is not None}
    for option in given:
        if given[option] and option not in heeded:
            raise InputError(
                f"{source.path} is {title}, to which --{option} does not apply. Leave out --{option}."
            )
