import math

import pytest

from ecosemble.errors import InputError
from ecosemble.io.settings import checked
from ecosemble.io.table import read_table

SCHEMA = {
    "type": "object",
    "additionalProperties": False,
    "properties": {"size": {"type": "integer", "minimum": 1}, "share": {"type": "number", "maximum": 1}},
}


def numbers(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    table = read_table(tmp_path / "t.csv")
    return [table.number(row, 1) for row in range(len(table.rows))]


def test_numbers_are_read_with_either_decimal_mark(tmp_path):
    assert numbers(tmp_path, "t,x\n1,1.234\n2,−2e3\n") == [1.234, -2000]
    assert numbers(tmp_path, "t;x\n1;1,234\n2;−2\n") == [1.234, -2]
    assert math.isnan(numbers(tmp_path, "t,x\n1,NA\n")[0])


@pytest.mark.parametrize("text", ['t,x\n1,"1,234"\n', "t;x\n1;1.234\n2;0,5\n"])
def test_a_number_that_could_be_thousands_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"line 2, column 'x'.*thousands"):
        numbers(tmp_path, text)


def test_settings_given_as_text_take_the_schemas_types():
    assert checked({"size": "1e3", "share": "0.5"}, SCHEMA, "f") == {"size": 1000, "share": 0.5}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sise": 1}, "Did you mean 'size'"),
        ({"size": 0}, "at size: 0 is less"),
        ({"share": math.nan}, "at share"),
    ],
)
def test_bad_settings_are_placed(settings, message):
    with pytest.raises(InputError, match=message):
        checked(settings, SCHEMA, "f")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t;x\n1;1,145\n2;0.5\n3;0.25\n", "line 2, column 'x': '1,145' could be"),
        ("t;x\n1;1,145\n2;0.5\n3;0,25\n", "line 3, column 'x': '0.5' has another decimal mark"),
        ('t,x\n1,2\n"3,4\n5,6\n7,8\n', "line 3: .*close any open quote"),
        ("t,x,y\n1,2\n3,4\n5,6\n", "line 1: the header has 3 cells"),
        ("t,x\n1,2\n3,4,,,check\n5,6\n7,8\n", "line 3: 'check' lies past"),
        ("t,,,x\n1,,a,2\n", "line 2, column 3"),
    ],
)
def test_the_cell_at_fault_is_the_one_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        numbers(tmp_path, text)


def test_one_typo_is_blamed_and_not_the_good_cell(cases):
    with pytest.raises(InputError, match="line 5, column 'Algae': '0,36'"):
        read_table(cases / "one_typo.csv").number(1, 1)
