"""Pajek's networks (.net) and projects (.paj), in which the flow webs of Ulanowicz and others are kept.

NetworkX reads the vertices and arcs. It knows nothing of a project's other parts, and passes over a line
that it cannot read, so the parts are cut out and checked here.
"""

import re
from dataclasses import dataclass, field

from ecosemble.errors import InputError
from ecosemble.io.cells import clean
from ecosemble.network.formats.graphs import links_of_graph, read_graph_file
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source
from ecosemble.network.network import MAX_SPECIES

_VERTICES = re.compile(r"^\s*\*vertices\s+\d", re.MULTILINE | re.IGNORECASE)
_VERTEX = re.compile(r'(\d+)(?:\s+(?:"([^"]*)"|(\S+)))?(?:\s.*)?')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SECTIONS = ("vertices", "arcs", "arcslist", "edges", "edgeslist", "matrix")
_NON_LIVING = "2"  # in the partition "ECO types"


@dataclass
class _Part:
    """A network, a partition or a vector: its heading, its number of vertices, and its sections' lines."""

    heading: str
    size: int = 0
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)


def read_pajek(source: Source) -> Links:
    parts = _parts(source)
    networks = [part for part in parts if part.heading.startswith("network") and part.sections]
    if len(networks) != 1:
        raise InputError(
            f"{source.path} holds {len(networks)} networks. Save the one that you want by itself."
        )
    network = networks[0]
    if undirected := network.sections.get("edges") or network.sections.get("edgeslist"):
        raise InputError(
            f"{source.path}, line {undirected[0][0]}: an edge has no direction. List it under *Arcs."
        )
    names = _names(source, network)
    lines = [f"*vertices {network.size}", *(f"{k} {k}" for k in names), "*arcs", *_arcs(source, network)]
    graph = read_graph_file(source, "a Pajek network", lambda networkx: networkx.parse_pajek(lines))
    for number, name in names.items():
        graph.nodes[number]["label"] = name
    non_living = [
        name
        for part in parts
        if part.heading.startswith("partition eco types")
        for name, (_, kind) in zip(names.values(), part.sections.get("vertices", []), strict=False)
        if kind == _NON_LIVING
    ]
    return links_of_graph(graph, source, non_living=non_living)


def _parts(source: Source) -> list[_Part]:
    parts, section = [_Part("network")], list[tuple[int, str]]()
    for number, line in enumerate(map(clean, source.text.splitlines()), 1):
        if line.startswith("*"):
            word, _, rest = line[1:].casefold().partition(" ")
            if word not in _SECTIONS:
                parts.append(_Part(f"{word} {rest}"))
            elif word == "vertices" and (count := re.match(r"\d+", rest)):
                parts[-1].size = int(count[0])
            section = parts[-1].sections.setdefault(word, []) if word in _SECTIONS else []
        elif line and not line.startswith("%"):
            section.append((number, line))
    return parts


def _names(source: Source, network: _Part) -> dict[str, str]:
    if network.size > MAX_SPECIES + 3:  # Input, output and respiration are no species.
        raise InputError(f"{source.path} has over {MAX_SPECIES:,} vertices, which is the limit. Merge some.")
    names = {str(k): str(k) for k in range(1, network.size + 1)}
    for number, line in network.sections.get("vertices", []):
        vertex = _VERTEX.fullmatch(line)
        if not vertex or vertex[1] not in names:
            raise InputError(
                f"{source.path}, line {number}: '{line}' is no vertex. Write a number up to {network.size}, "
                "and a name in quotes."
            )
        names[vertex[1]] = clean(vertex[2] or vertex[3] or vertex[1])
    return names


def _arcs(source: Source, network: _Part) -> list[str]:
    def lines(section: str) -> list[tuple[int, list[str]]]:
        return [(number, line.split()) for number, line in network.sections.get(section, [])]

    # What follows an arc's weight is its colour and the like.
    arcs = [(n, words[: 2 if words[2:] and words[2].isalpha() else 3]) for n, words in lines("arcs")]
    arcs += [(n, [start, end]) for n, (start, *ends) in lines("arcslist") for end in ends]
    for start, (n, weights) in enumerate(lines("matrix"), 1):
        arcs += [
            (n, [str(start), str(end), weight]) for end, weight in enumerate(weights, 1) if weight.strip("0.")
        ]
    for number, words in arcs:
        ends = [word for word in words[:2] if word.isdecimal() and 1 <= int(word) <= network.size]
        if len(ends) < 2 or not all(map(_NUMBER.fullmatch, words[2:])):
            raise InputError(
                f"{source.path}, line {number}: '{' '.join(words)}' is no arc. Write the numbers of two "
                f"vertices, from 1 to {network.size}, and then any weight."
            )
    return [" ".join([str(int(words[0])), str(int(words[1])), *words[2:]]) for _, words in arcs]


KIND = Format(
    "pajek", "a Pajek network", lambda source: bool(_VERTICES.search(source.opening)), read_pajek, ("prey",)
)
