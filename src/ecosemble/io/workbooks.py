"""The table in an xlsx workbook, as a spreadsheet program shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from ecosemble.errors import InputError
from ecosemble.io.rows import Row
from ecosemble.progress import log

MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 250 * 2**20

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
# Libraries that cannot calculate leave this mark, and store nothing or 0 for each formula.
_UNCALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")


def workbook_rows(path: Path, content: bytes) -> list[Row]:
    """The rows of the one visible sheet that holds a table."""
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(content)) as package:
            return _only_table(path, content, package)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(f"{path} is not a readable xlsx workbook. Save it again as xlsx or CSV.") from error


def _only_table(path: Path, content: bytes, package: zipfile.ZipFile) -> list[Row]:
    if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to over {MAX_UNPACKED_BYTES // 2**20} MB. Keep one table in it.")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    tables = {}
    for sheet in book.worksheets:
        rows = [Row(line, [_text(cell.value) for cell in cells]) for line, cells in _filled(path, sheet)]
        if sheet.sheet_state != "visible":
            if rows:
                log.warning(f"{path}: the sheet '{sheet.title}' is hidden, so it is not read.")
            continue
        markup = package.read(sheet._worksheet_path)
        if _FORMULA.search(markup):
            uncalculated = bool(_UNCALCULATED.search(package.read("xl/workbook.xml")))
            _check_formulas(path, content, sheet, uncalculated)
        if any(sum(map(bool, row.cells)) > 1 for row in rows):
            tables[sheet.title] = _unmerged(path, rows, [found.decode() for found in _MERGED.findall(markup)])
    if len(tables) > 1:
        raise InputError(f"{path} has tables on several sheets ({', '.join(tables)}). Keep one to a file.")
    return next(iter(tables.values()), [])


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _filled(path: Path, sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if count > MAX_CELLS:
            raise InputError(f"{path} is over the limit of {MAX_CELLS:,} cells. Keep one table in it.")
        if cells and any(cell.value is not None for cell in cells):
            yield line, cells


def _check_formulas(path: Path, content: bytes, sheet: Any, uncalculated: bool) -> None:
    written = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
    places = {
        cell.coordinate for _, cells in _filled(path, written) for cell in cells if cell.data_type == "f"
    }
    stored = [
        cell for cells in sheet.iter_rows() for cell in cells if getattr(cell, "coordinate", 0) in places
    ]
    # A formula that gives empty text has the type "str".
    missing = [cell for cell in stored if cell.value is None and cell.data_type != "str"]
    if uncalculated and not any(cell.value for cell in stored):
        missing = stored
    if missing:
        more = f" (and {len(missing) - 1} more)" if missing[1:] else ""
        raise InputError(
            f"{path}, sheet '{sheet.title}', cell {missing[0].coordinate}{more}: this formula has no stored "
            "value. Open the workbook in Excel or LibreOffice, and save it."
        )


def _unmerged(path: Path, rows: list[Row], ranges: list[str]) -> list[Row]:
    """Every cell of a merged range gets its value, unless it is a title that has its row to itself."""
    by_line, filled = {row.line: row.cells for row in rows}, []
    width = max(len(row.cells) for row in rows)
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged)
        first = by_line.get(top, [])
        value = first[left - 1] if left <= len(first) else ""
        if not value or sum(map(bool, first)) == 1:
            continue
        for cells in (by_line.get(line) for line in range(top, min(bottom, rows[-1].line) + 1)):
            if cells is not None:
                cells += [""] * (width - len(cells))
                cells[left - 1 : right] = [value] * (min(right, width) - left + 1)
        filled.append(merged)
    if filled:
        shown = ", ".join(filled[:5]) + (f" and {len(filled) - 5} more" if filled[5:] else "")
        log.warning(f"{path}: each of the merged cells {shown} is read as holding their value.")
    return rows
