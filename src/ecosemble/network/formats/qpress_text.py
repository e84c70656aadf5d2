"""The arrows in text of the R package QPress (Melbourne-Thomas et al. 2012).

A point at an end of a line helps the species there, * harms it, and <> leaves the sign unknown. A line with
more than one dash is uncertain.
"""

import re

from ecosemble.errors import InputError
from ecosemble.io.cells import clean
from ecosemble.network.formats.links import Links
from ecosemble.network.formats.source import Format, Source

_ARROW = re.compile(r"(<>|<|\*)(-+)(<>|>|\*)?|(?<!-)(-+)(<>|>|\*)")
_DASHES = str.maketrans("−–—", "---")
_HEADS = {None: 0, ">": 1, "<": 1, "*": -1, "<>": None}


def is_arrow_text(source: Source) -> bool:
    """Whether most lines have an arrow."""
    lines = [line.strip() for line in source.opening.translate(_DASHES).splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    return 2 * sum(bool(_ARROW.search(line)) for line in lines) > len(lines)


def read_arrow_text(source: Source) -> Links:
    links = Links(source.path)
    for number, raw in enumerate(source.text.splitlines(), 1):
        line, place = clean(raw), f"line {number}"
        if not line or line.startswith("#"):
            continue
        arrows = list(_ARROW.finditer(line.translate(_DASHES)))
        left, right = (
            (line[: arrows[0].start()].strip(), line[arrows[0].end() :].strip()) if arrows else ("", "")
        )
        if len(arrows) != 1 or not left or not right:
            raise InputError(
                f"{source.path}, {place}: '{line}' is not two names with one arrow between. Write it like "
                "'Rabbit *-> Fox', or start a comment with #."
            )
        tail, dashes, head = arrows[0][1], arrows[0][2] or arrows[0][4], arrows[0][3] or arrows[0][5]
        links.add_line(left, right, (_HEADS[head], _HEADS[tail]), place, len(dashes) > 1)
    return links


KIND = Format("qpress_text", "QPress's text", is_arrow_text, read_arrow_text)
