"""A link's sign, as a cell of a matrix or an edge list writes it."""

from ecosemble.io.table import Table
from ecosemble.network.formats.links import NO_SIZES

LARGEST_SIZE = 1e12

_SYMBOLS = {"": 0.0, "+": 1.0, "-": -1.0}
_DOUBTED = {"+?": 1.0, "1?": 1.0, "+1?": 1.0, "-?": -1.0, "-1?": -1.0}
_UNKNOWN = ("±", "+/-", "-/+", "+-")


def link_in_cell(
    table: Table, row: int, column: int, twos: str | None, advice: str = ""
) -> tuple[int | None, bool, tuple[float, float]]:
    """A link's sign (None if unknown), whether it is uncertain, and the range of its size.

    `advice` ends the refusal of a number that needs an option.
    """
    symbol, shown = table.symbol(row, column), table.rows[row][column]
    if symbol.removesuffix("?") in _UNKNOWN:
        return None, symbol.endswith("?"), NO_SIZES
    doubted = symbol in _DOUBTED
    value = _DOUBTED.get(symbol, _SYMBOLS.get(symbol))
    if value is None and any(character.isdigit() for character in symbol):
        value = table.number(row, column)
    if value is None or abs(value) > LARGEST_SIZE:
        cure = (
            "Write 1 or + for help, -1 or - for harm, +/- for an unknown sign, and 0 or a blank for no link."
        )
        raise table.error(f"'{shown}' is not a sign. {cure}", row, column)
    if abs(value) == 2 and twos is None:
        raise table.error(
            f"'{shown}' means different things in different fields. Say which: --twos uncertain (a link "
            "that may not exist), --twos strength (its size is up to 2) or --twos sign (only the sign "
            f"counts).{advice}",
            row,
            column,
        )
    if abs(value) not in (0, 1, 2) and twos not in ("strength", "sign"):
        raise table.error(
            f"'{shown}' is not a sign. If the numbers are the links' largest sizes, use --twos strength; if "
            f"only their signs count, --twos sign.{advice}",
            row,
            column,
        )
    sizes = (0.0, abs(value)) if twos == "strength" else NO_SIZES
    return (value > 0) - (value < 0), doubted or (twos == "uncertain" and abs(value) == 2), sizes
