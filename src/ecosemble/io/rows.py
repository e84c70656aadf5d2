"""A row of a user's table, and the names that a spreadsheet gives to its cells."""

from typing import NamedTuple


class Row(NamedTuple):
    line: int  # the line of the file on which the row begins
    cells: list[str]


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
