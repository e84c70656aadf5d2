"""NetworkX graphs, whether given as such or read from a file."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from ecosemble.errors import InputError
from ecosemble.io.cells import clean
from ecosemble.io.table import Table, name_key
from ecosemble.network.formats.edge_lists import FROM_NAMES, TO_NAMES, add_edges
from ecosemble.network.formats.flows import boundary
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Source

# What drawing programs put on an edge, and the names that the table keeps for its ends.
_PASSED_OVER = {"id", "key", "graphics", "labelgraphics", *FROM_NAMES, *TO_NAMES}


@dataclass(frozen=True)
class _Edges(Table):
    def place(self, row: int | None) -> str:
        return "its edges" if row is None else "the edge from '{}' to '{}'".format(*self.rows[row])


def read_graph_file(source: Source, title: str, parse: Callable[[Any], Any]) -> Any:
    """The graph that `parse` makes with the module `networkx`."""
    import networkx  # Slow to import.

    try:
        return parse(networkx)
    except InputError:
        raise
    except Exception as error:  # NetworkX passes on whatever its parsers raise.
        raise InputError(f"{source.path} is not readable as {title} ({error}). Export it again.") from None


def links_of_graph(
    graph: Any, source: Source, labelled: bool = True, non_living: Collection[str] = ()
) -> Links:
    """If `labelled`, a node's name is its attribute `label` or `name`, where it has one."""
    if not graph.is_directed():
        raise InputError(
            f"{source.path} is undirected, so it does not say who acts on whom. Make it a directed graph."
        )
    names = _names(graph, source, labelled)
    edges = [(*ends, graph.graph.get("edge_default", {}) | data) for *ends, data in graph.edges(data=True)]
    if not edges:
        raise InputError(f"{source.path} has no edges. Check that it is the right one.")
    keys = [
        *dict.fromkeys(key for *_, data in edges for key in data if name_key(str(key)) not in _PASSED_OVER)
    ]
    rows = [[names[a], names[b], *(_cell(data.get(key)) for key in keys)] for a, b, data in edges]
    header = ["from", "to", *map(str, keys)]
    if (labels := _sign_labels(header, rows)) is not None:
        header[labels] = "sign"
    table = _Edges(source.path, header, rows, [0] * len(rows), 0, ",", list(range(len(header))))
    # Nodes are entered first, to keep their order, and those that have no link.
    links, arrows = Links(source.path), [(row[0], row[1]) for row in rows]
    outside = boundary(arrows) | boundary([(end, start) for start, end in arrows])
    for name in names.values():
        if name not in outside:
            links.species(name)
    return add_edges(links, table, source, non_living)


def _cell(value: Any) -> str:
    text = "" if value is None else clean(str(value))
    return "" if text == "nan" else text


def _names(graph: Any, source: Source, labelled: bool) -> dict[Any, str]:
    names, owners = {}, dict[str, Any]()
    for node, data in graph.nodes(data=True):
        label = next((data[key] for key in ("label", "name", "Label") if labelled and key in data), node)
        name = names[node] = clean(str(label)) or str(node)
        if owners.setdefault(name_key(name), node) != node:
            raise InputError(
                f"{source.path}: the nodes {owners[name_key(name)]} and {node} are both named '{name}'. "
                "Give each its own name."
            )
    return names


def _sign_labels(header: list[str], rows: list[list[str]]) -> int | None:
    """A drawing may give each edge's sign as its label."""
    if "label" not in header or "sign" in header:
        return None
    column = header.index("label")
    marks = {row[column].replace("−", "-").rstrip("?") for row in rows}
    return (
        column if marks & {"+", "-", "-1"} and marks <= {"+", "-", "+1", "1", "-1", "+/-", "±", ""} else None
    )
