import zipfile

import openpyxl
import pytest

from ecosemble import InputError, read_network
from ecosemble.io.table import read_table

ROWS = [["day", "Fox", "Hare"], [1, 2, 3], [4, 5, 6], [7, 8, 9]]
CELLS = [list(map(str, row)) for row in ROWS[1:]]


def saved(folder, change, rows=ROWS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


def rewritten(file, *changes):
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(file.with_name("new.xlsx"), "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            for before, after in changes:
                content = content.replace(before, after)
            new.writestr(name, content)
    return file.with_name("new.xlsx")


def test_a_formula_without_a_value_is_refused(cases):
    with pytest.raises(InputError, match=r"cell B3 \(and 1 more\).*Open the workbook.*save it"):
        read_network(cases / "formulas.xlsx")


def test_a_stored_zero_counts_only_if_it_was_calculated(tmp_path):
    file, zero = saved(tmp_path, lambda sheet: sheet.cell(2, 2, "=A2-1")), (b"<v/>", b"<v>0</v>")
    with pytest.raises(InputError, match="cell B2: this formula has no stored value"):
        read_table(rewritten(file, zero))
    assert read_table(rewritten(file, zero, (b'fullCalcOnLoad="1"', b""))).rows[0] == ["1", "0", "3"]


def test_a_merged_value_is_in_all_of_its_cells(cases, caplog):
    assert read_network(cases / "merged.xlsx").signs[1].tolist() == [-1, -1, 1]
    assert "B3:C3" in caplog.text


def test_a_merged_title_is_still_a_title(tmp_path):
    assert (
        read_table(saved(tmp_path, lambda sheet: sheet.merge_cells("A1:C1"), [["Counts"], *ROWS])).rows
        == CELLS
    )


def test_a_stray_cell_is_named(cases, tmp_path):
    with pytest.raises(InputError, match="cell XFD1048576"):
        read_network(cases / "stray_cell.xlsx")
    with pytest.raises(InputError, match="cell H3: 'check'"):
        read_table(saved(tmp_path, lambda sheet: sheet.cell(3, 8, "check")))


def test_a_stray_cell_above_the_header_is_a_title(tmp_path):
    assert read_table(saved(tmp_path, lambda sheet: sheet.cell(1, 8, "draft"), [[], *ROWS])).rows == CELLS
