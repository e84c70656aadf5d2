"""GraphML, as igraph, NetworkX, Gephi, Cytoscape and yEd write it."""

from typing import Any

from ecosemble.network.formats.graphs import links_of_graph, read_graph_file
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source, parse_xml


def read_graphml(source: Source) -> Links:
    def parse(networkx: Any) -> Any:
        if len(parse_xml(source.text).findall("{*}graph")) > 1:
            raise ValueError("it holds several graphs")
        return networkx.parse_graphml(source.text.lstrip())

    return links_of_graph(read_graph_file(source, "GraphML", parse), source)


KIND = Format(
    "graphml", "a GraphML graph", lambda source: "<graphml" in source.opening, read_graphml, ("prey",)
)
