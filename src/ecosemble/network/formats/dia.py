"""The Dia drawings of the R package QPress (Melbourne-Thomas et al. 2012).

A point at an end of a line helps the species there, a dot harms it, and a diamond leaves the sign unknown.
A line that is not drawn solid is uncertain.
"""

import zlib
from pathlib import Path
from xml.etree import ElementTree

from ecosemble.errors import InputError
from ecosemble.io.cells import MAX_FILE_BYTES, clean, decode
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source, parse_xml

_GZIP = b"\x1f\x8b"
_NODE_SHAPES = {"Flowchart - Ellipse", "Flowchart - Box", "Flowchart - Terminal"}
_LINE_SHAPES = {"Standard - Line", "Standard - Arc", "Standard - ZigZagLine"}
# Dia's numbers for arrowheads: none, diamonds, dots and points.
_HEADS = {0: 0, 4: None, 5: None, 8: -1, 9: -1, **dict.fromkeys([1, 2, 3, 12, 22, 23], 1)}


def is_dia(source: Source) -> bool:
    return source.content.startswith(_GZIP) or "<dia:diagram" in source.opening[:2000]


def read_dia(source: Source) -> Links:
    path = source.path
    shapes = _drawing(path, source.content).findall(".//{*}object")
    links, names = Links(path), {}
    for shape in shapes:
        if shape.get("type") in _NODE_SHAPES:
            label = shape.findtext("{*}attribute[@name='text']//{*}string", "")
            name = names[shape.get("id")] = clean(label.strip().removeprefix("#").removesuffix("#"))
            if not name:
                raise InputError(
                    f"{path}, object {shape.get('id')}: this shape has no name. Write its species in it."
                )
            links.species(name)
    for shape in shapes:
        if shape.get("type") not in _NODE_SHAPES and (
            shape.get("type") in _LINE_SHAPES or _setting(shape, "end_arrow")
        ):
            _add_line(links, shape, names)
    return links


def _add_line(links: Links, line: ElementTree.Element, names: dict[str | None, str]) -> None:
    place = f"object {line.get('id')}"
    ends = [names.get(end.get("to")) for end in sorted(line.findall(".//{*}connection"), key=_handle)]
    if len(ends) != 2 or ends[0] is None or ends[1] is None:
        joined = f" (its other end is at '{next(filter(None, ends))}')" if any(ends) else ""
        raise InputError(
            f"{links.path}, {place}: this line does not join two species{joined}. In Dia, drag each end "
            "onto a Flowchart ellipse, box or terminal until it sticks."
        )
    forward, back = _setting(line, "end_arrow"), _setting(line, "start_arrow")
    if forward not in _HEADS or back not in _HEADS:
        raise InputError(
            f"{links.path}, {place}, from '{ends[0]}' to '{ends[1]}': this arrowhead has no meaning. Use a "
            "point for help, a dot for harm, or a diamond for an unknown sign."
        )
    links.add_line(
        ends[0], ends[1], (_HEADS[forward], _HEADS[back]), place, _setting(line, "line_style") != 0
    )


def _handle(connection: ElementTree.Element) -> bool:
    return connection.get("handle") != "0"


def _setting(shape: ElementTree.Element, name: str) -> int:
    choice = shape.find(f"{{*}}attribute[@name='{name}']/{{*}}enum")
    value = "0" if choice is None else choice.get("val", "0")
    return int(value) if value.isdecimal() else -1


def _drawing(path: Path, content: bytes) -> ElementTree.Element:
    try:
        if content.startswith(_GZIP):
            content = zlib.decompressobj(wbits=31).decompress(content, MAX_FILE_BYTES)
        return parse_xml(decode(path, content))
    except (zlib.error, ElementTree.ParseError) as error:
        raise InputError(f"{path} is not a readable Dia drawing ({error}). Save it again from Dia.") from None


KIND = Format("dia", "a Dia drawing", is_dia, read_dia)
