"""Graphviz's DOT. Signs are attributes, labels, or the arrowheads that QPress draws."""

import contextlib
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ecosemble.errors import InputError
from ecosemble.network.formats.graphs import links_of_graph, read_graph_file
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source

_OPENING = re.compile(r'^\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]*)\s*\{', re.MULTILINE | re.IGNORECASE)
_HARMS = ("dot", "odot", "tee")
_HEADS = {"none": "0", "diamond": "+/-", "odiamond": "+/-", **dict.fromkeys(_HARMS, "-")}
_STYLING = re.compile(
    r"arrow.*|dir|style|.*color|font.*|penwidth|pos|lp|constraint|minlen|len|.*port|tooltip"
)


def read_dot(source: Source) -> Links:
    return links_of_graph(read_graph_file(source, "DOT", lambda networkx: _graph(source, networkx)), source)


def _graph(source: Source, networkx: Any) -> Any:
    """NetworkX's own conversion drops the defaults that `edge [...]` sets, and signs may be among them."""
    import pydot  # Slow to import.

    with contextlib.redirect_stdout(io.StringIO()) as printed:  # pydot prints why it cannot parse.
        drawings = pydot.graph_from_dot_data(source.text)
    if not drawings or len(drawings) > 1:
        raise ValueError(
            "it holds several graphs" if drawings else printed.getvalue().strip().split("\n")[-1]
        )
    graph = networkx.MultiDiGraph() if drawings[0].get_type() == "digraph" else networkx.MultiGraph()
    edges = list(_edges(drawings[0].obj_dict, {}, graph))
    drawn = any(look.get(end) in _HARMS for *_, look in edges for end in ("arrowhead", "arrowtail"))
    for start, end, look in edges:
        data: dict[str, Any] = {key: value for key, value in look.items() if not _STYLING.fullmatch(key)}
        way = look.get("dir", "forward")
        if way == "none" and graph.is_directed():
            raise InputError(
                f"{source.path}: the edge between '{start}' and '{end}' has no direction. Give it one."
            )
        ways = [(start, end, "arrowhead")] if way != "back" else []
        ways += [(end, start, "arrowtail")] if way in ("back", "both") else []
        for tail, head, arrow in ways:
            if drawn and "sign" not in look:
                doubted = any(style in look.get("style", "") for style in ("dashed", "dotted"))
                data |= {
                    "sign": _HEADS.get(look.get(arrow, ""), "+"),
                    "uncertain": doubted,
                    "paired": way == "both",
                }
            graph.add_edges_from([(tail, head, dict(data))])
    return graph


def _edges(
    scope: Mapping[str, Any], defaults: dict[str, str], graph: Any
) -> Iterator[tuple[str, str, dict[str, str]]]:
    """The edges of a graph or subgraph, with the defaults then in force. Its nodes are added to `graph`."""
    statements = [
        one for kind in ("nodes", "edges", "subgraphs") for group in scope[kind].values() for one in group
    ]
    for statement in sorted(statements, key=lambda one: one["sequence"]):
        look = {key: _unquoted(str(value)) for key, value in statement["attributes"].items()}
        if statement["type"] == "subgraph":
            yield from _edges(statement, defaults, graph)
        elif statement["type"] == "edge":
            starts, ends = (_nodes(point) for point in statement["points"])
            graph.add_nodes_from([*starts, *ends])
            yield from ((start, end, defaults | look) for start in starts for end in ends)
        elif statement["name"] == "edge":
            defaults = defaults | look
        elif statement["name"] not in ("node", "graph"):
            label = look.get("label", r"\N")
            graph.add_node(_nodes(statement["name"])[0], **({} if label == r"\N" else {"label": label}))


def _nodes(point: Any) -> list[str]:
    """An end of an edge is a node, perhaps with a port, or several in braces."""
    if isinstance(point, Mapping):
        if point["edges"] or point["subgraphs"]:
            raise ValueError("an edge ends at braces that hold more than nodes")
        return [_unquoted(name) for name in point["nodes"]]
    quoted = re.match(r'"(\\.|[^"\\])*"', str(point))
    return [_unquoted(quoted[0] if quoted else str(point).partition(":")[0])]


def _unquoted(text: str) -> str:
    inner = text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text
    return re.sub(r"\\[nlr]", " ", inner).replace('\\"', '"')


KIND = Format("dot", "a DOT graph", lambda source: bool(_OPENING.search(source.opening)), read_dot, ("prey",))
