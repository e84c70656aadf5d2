"""From a file, as people and spreadsheets save them, to rows of trimmed text."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from functools import cache
from pathlib import Path

from ecosemble.errors import InputError
from ecosemble.io.rows import Row
from ecosemble.progress import log

MAX_FILE_BYTES = 50 * 2**20

_SEPARATORS = "\t;,|"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]|\x1b\\[[0-9;]*m")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES // 2**20} MB. Check the path.")
    return content


def decode(path: Path, content: bytes) -> str:
    """The text, by its byte-order mark; without one, as UTF-16, UTF-8 or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content.count(0) > len(content) // 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8-sig" or (b"\0" not in content and _looks_like_utf8(content)):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: a character here is not valid UTF-8. Type it again."
            ) from None
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            log.warning(
                f"{path} is not UTF-8, so it is read as Windows-1252. If names look wrong, save it as UTF-8."
            )
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text (a table as CSV or xlsx).")
    return text


def _looks_like_utf8(content: bytes) -> bool:
    """Whether at least half of the bytes beyond ASCII form UTF-8, as they would not in a code page."""
    valid = content.decode(errors="ignore").encode()
    return 2 * sum(byte > 127 for byte in valid) >= sum(byte > 127 for byte in content)


def clean(text: str) -> str:
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


def read_rows(path: Path) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator between their cells ('' for a workbook)."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from ecosemble.io.workbooks import workbook_rows  # Slow to import, and most tables are text.

        rows, separator = workbook_rows(path, content), ""
    else:
        rows, separator = _text_rows(path, decode(path, content))
    clean_once = cache(clean)  # A large matrix holds a million cells, and few different ones.
    cleaned = (Row(row.line, list(map(clean_once, row.cells))) for row in rows)
    return [row for row in cleaned if any(row.cells)], separator


def _text_rows(path: Path, text: str) -> tuple[list[Row], str]:
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    if declared:
        text = text[declared.end() :]
    try:
        separator = declared[1] if declared else _separator(text[:200_000])
        return _split(text, separator), separator
    except csv.Error as error:
        raise InputError(f"{path} is not a valid table: {error}. Look for an unclosed quote.") from None


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    for cells in reader:
        rows.append(Row(line, cells))
        line = reader.line_num + 1
    return rows


def _separator(text: str) -> str:
    """The candidate that cuts the most lines into the same number of cells."""

    def regularity(separator: str) -> int:
        widths = Counter(len(row.cells) for row in _split(text, separator) if len(row.cells) > 1)
        return max(widths.values(), default=0)

    best = max(_SEPARATORS, key=regularity)
    return best if regularity(best) else " "
