"""What a format is given, and what a format is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

from ecosemble.errors import InputError, suggestion
from ecosemble.io.cells import decode, read_bytes
from ecosemble.io.table import Table, read_table
from ecosemble.network.formats.links import Links

ROWS = ("affected", "affecting")
TWOS = ("uncertain", "strength", "sign")
PREY = ("rows", "columns")


@dataclass
class Source:
    """A file, with the options that its owner gave. Each view of it is made once, when first asked for."""

    path: Path
    rows: str = ROWS[0]
    twos: str | None = None
    prey: str | None = None

    def __post_init__(self) -> None:
        for name, choices in [("rows", ROWS), ("twos", TWOS), ("prey", PREY)]:
            value = getattr(self, name)
            if value not in choices and (value or name == "rows"):
                raise InputError(f"'{value}' is no choice for {name}. {suggestion(str(value), choices)}")
        if self.prey and self.rows != ROWS[0]:
            raise InputError(
                f"{self.path}: --prey is for a table of who eats whom, and --rows for a table of effects. "
                "Give one of them."
            )

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def opening(self) -> str:
        """The start of the text, to tell the format by. Without its zero bytes, UTF-16 reads well enough."""
        if self.content.startswith(b"PK\x03"):
            return ""
        return self.content[:20_000].replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff \t\r\n")

    @cached_property
    def text(self) -> str:
        return decode(self.path, self.content)

    @cached_property
    def table(self) -> Table:
        return read_table(self.path)


@dataclass(frozen=True)
class Format:
    """`recognises` tells a file by its content. `options` are those of `rows` and `prey` that it heeds."""

    key: str
    title: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Links]
    options: tuple[str, ...] = ()


def parse_xml(text: str) -> ElementTree.Element:
    # No network's format declares entities, and they can make a small file expand without end.
    if "<!ENTITY" in text:
        raise ElementTree.ParseError("it declares entities")
    return ElementTree.fromstring(text.lstrip())
