"""Reading a food web from a table with a row for each feeding link."""

from ecosemble.errors import InputError
from ecosemble.io.frames import TableLike, table_from
from ecosemble.io.table import name_key
from ecosemble.network.food_web import FoodWeb
from ecosemble.network.formats.columns import feeding_columns
from ecosemble.progress import log

MAX_GUILDS = 60


def read_food_web(source: TableLike) -> FoodWeb:
    """Read the columns `consumer` and `resource`, under any of their usual names. Producers eat nothing."""
    table = table_from(source, "links")
    found = feeding_columns(table)
    if any(len(columns) != 1 for columns in found):
        raise table.error(
            "it needs one column named 'consumer' and one named 'resource', and a row for each feeding link. "
            f"Its columns are: {', '.join(table.header)}."
        )
    pair = [columns[0] for columns in found]
    unused = [heading for column, heading in enumerate(table.header) if heading and column not in pair]
    if unused:
        log.warning(
            f"{table.path}: every row is read as a link, and these columns are not used: {', '.join(unused)}."
        )
    guilds: dict[str, str] = {}
    for row, cells in enumerate(table.rows):
        for column in reversed(pair):
            if not cells[column]:
                raise table.error(
                    "this cell is empty. Name a guild; a producer needs no row of its own.", row, column
                )
            guilds.setdefault(name_key(cells[column]), cells[column])
    if len(guilds) > MAX_GUILDS:
        raise table.error(
            f"it names {len(guilds)} guilds, and at most {MAX_GUILDS} can be fitted. Merge some."
        )
    numbers = {key: number for number, key in enumerate(guilds)}
    links = [[numbers[name_key(cells[column])] for column in pair] for cells in table.rows]
    try:
        return FoodWeb(list(guilds.values()), links)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
