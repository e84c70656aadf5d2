"""GML, as igraph, NetworkX, Gephi and yEd write it."""

import re

from ecosemble.network.formats.graphs import links_of_graph, read_graph_file
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source

_OPENING = re.compile(r"^\s*graph\s*\[(?=\s*\w+\s+[^=\s])", re.MULTILINE)  # DOT has `graph [key=value]`.


def read_gml(source: Source) -> Links:
    # NetworkX refuses a repeated edge unless the graph declares that it may have one.
    text = (
        source.text if "multigraph" in source.text else _OPENING.sub("graph [ multigraph 1 ", source.text, 1)
    )
    graph = read_graph_file(source, "GML", lambda networkx: networkx.parse_gml(text, label=None))
    return links_of_graph(graph, source)


KIND = Format("gml", "a GML graph", lambda source: bool(_OPENING.search(source.opening)), read_gml, ("prey",))
