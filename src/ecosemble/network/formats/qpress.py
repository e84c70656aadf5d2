"""The two formats of the R package QPress (Melbourne-Thomas et al. 2012): arrows in text, and Dia drawings.

In both, a point at an end of a line helps the species there, and a dot (* in text) harms it. A line with
more than one dash, or one that is not drawn solid, is uncertain.
"""

import re
import zlib
from pathlib import Path
from xml.etree import ElementTree

from ecosemble.errors import InputError
from ecosemble.io.cells import MAX_FILE_BYTES, clean, decode
from ecosemble.network.formats.links import Links

_ARROW = re.compile(r"(<>|<|\*)(-+)(<>|>|\*)?|(?<!-)(-+)(<>|>|\*)")
_DASHES = str.maketrans("−–—", "---")
_TEXT_HEADS = {None: 0, ">": 1, "<": 1, "*": -1}
_OPEN_SIGN = "this link's sign is left open. Make it a help or a harm, or remove it."

_GZIP = b"\x1f\x8b"
_NODE_SHAPES = {"Flowchart - Ellipse", "Flowchart - Box", "Flowchart - Terminal"}
_LINE_SHAPES = {"Standard - Line", "Standard - Arc", "Standard - ZigZagLine"}
# Dia's numbers for arrowheads: none, then dots, then points. Diamonds (4 and 5) leave the sign open.
_DIA_HEADS = {0: 0, 8: -1, 9: -1, **dict.fromkeys([1, 2, 3, 12, 22, 23], 1)}


def is_arrow_text(content: bytes) -> bool:
    """Whether most lines have an arrow. Without the zero bytes, this holds in UTF-16 too."""
    text = content[:20_000].replace(b"\0", b"").decode(errors="ignore").translate(_DASHES)
    lines = [
        line for line in text.splitlines() if line.strip() and not line.lstrip("\ufeff ").startswith("#")
    ]
    return not content.startswith(b"PK\x03") and 2 * sum(bool(_ARROW.search(line)) for line in lines) > len(
        lines
    )


def read_arrow_text(path: Path, content: bytes) -> Links:
    links = Links(path)
    for number, raw in enumerate(decode(path, content).splitlines(), 1):
        line, place = clean(raw), f"line {number}"
        if not line or line.startswith("#"):
            continue
        arrows = list(_ARROW.finditer(line.translate(_DASHES)))
        left, right = (
            (line[: arrows[0].start()].strip(), line[arrows[0].end() :].strip()) if arrows else ("", "")
        )
        if len(arrows) != 1 or not left or not right:
            raise InputError(
                f"{path}, {place}: '{line}' is not two names with one arrow between. Write it like "
                "'Rabbit *-> Fox', or start a comment with #."
            )
        tail, dashes, head = arrows[0][1], arrows[0][2] or arrows[0][4], arrows[0][3] or arrows[0][5]
        if "<>" in (tail, head):
            raise InputError(f"{path}, {place}: {_OPEN_SIGN}")
        links.add(left, right, _TEXT_HEADS[head], place, len(dashes) > 1)
        links.add(right, left, _TEXT_HEADS[tail], place, len(dashes) > 1)
    return links


def is_dia(content: bytes) -> bool:
    return content.startswith(_GZIP) or b"<dia:diagram" in content[:2000].replace(b"\0", b"")


def read_dia(path: Path, content: bytes) -> Links:
    shapes = _drawing(path, content).findall(".//{*}object")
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
    for (affecting, affected), head in [
        ((ends[0], ends[1]), "end_arrow"),
        ((ends[1], ends[0]), "start_arrow"),
    ]:
        sign = _DIA_HEADS.get(_setting(line, head))
        if sign is None:
            raise InputError(f"{links.path}, {place}, from '{affecting}' to '{affected}': {_OPEN_SIGN}")
        links.add(affecting, affected, sign, place, _setting(line, "line_style") != 0)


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
        text = decode(path, content).lstrip()
        # Dia declares no entities, and they can make a small file expand without end.
        if "<!ENTITY" in text:
            raise ElementTree.ParseError("it declares entities")
        return ElementTree.fromstring(text)
    except (zlib.error, ElementTree.ParseError) as error:
        raise InputError(f"{path} is not a readable Dia drawing ({error}). Save it again from Dia.") from None
