from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.errors import InputError
from ecosemble.io.frames import table_of
from ecosemble.io.layout import Layout
from ecosemble.io.sheets import read_sheet
from ecosemble.io.table import read_table

SPECIES = ["Hare", "Lynx"]


def read(folder, text, known=SPECIES, **layout):
    (folder / "sheet.csv").write_text(text)
    return read_sheet(read_table(folder / "sheet.csv"), Layout.from_settings(layout), known)


def entries(sheet):
    rows = zip(sheet.species, sheet.times, sheet.values, strict=True)
    return sorted((sheet.names[i], time, value) for i, time, value in rows if not np.isnan(value))


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("Year,Lynx (pelts),hare,Observer,rain\n1900,4,30,Ann,2\n1901,,47,Bo,3\n", {}),
        ("Year,Lynx （pelts）,Hare,hour\n1900,4,30,9\n1901,,47,8\n", {}),
        ("plot,sampling year,Lynx,Hare\n1,1900,4,30\n1,1901,,47\n", {}),
        (",Lynx,Hare\n1900,4,30\n1901,NA,47\n", {}),
        ("year,species,n,x\n1900,Lynx,4,1\n1900,Hare,30,1\n1901,Hare (Lepus americanus),47,1\n", {}),
        ("yr,animal,pelts\n1900,Lynx,4\n1900,Hare,30\n1901,Hare,47\n", {"time": "yr"}),
        ("year,Hare,a,b\n1900,Lepus,30,4\n1901,Lepus,47,\n", {"rename": {"a": "Hare", "b": "Lynx"}}),
        (
            "year,code,a,b,area\n1900,L,4,0,1\n1900,H,30,0,1.0\n1901,H,47,0,2\n1901,W,1,0,3\n",
            {
                "species": "code",
                "value": "a",
                "rename": {"L": "Lynx", "H": "Hare"},
                "where": {"area": [1, 2]},
            },
        ),
    ],
)
def test_sheets_of_every_layout_read_alike(tmp_path, text, layout):
    assert entries(read(tmp_path, text, **layout)) == [
        ("Hare", 1900, 30),
        ("Hare", 1901, 47),
        ("Lynx", 1900, 4),
    ]


@given(st.lists(st.lists(st.integers(0, 999) | st.none(), min_size=2, max_size=2), min_size=1, max_size=6))
def test_a_wide_sheet_and_its_long_form_agree(rows):
    wide = pd.DataFrame([[1, 1], *rows], columns=SPECIES, dtype=float).rename_axis("day").reset_index()
    long = wide.melt("day", var_name="species")
    assert entries(read_sheet(table_of(wide, "w"), Layout(), SPECIES)) == entries(
        read_sheet(table_of(long, "l"), Layout(), SPECIES)
    )


@pytest.mark.parametrize(
    "text",
    [
        "year,month,Hare\n2013,3,1\n2013,4,2\n",
        "Month,Year,Day,Hare\nMarch,2013,1,1\nApr,2013,1,2\n",
        "Date,Hare\n41334,1\n41365,2\n",
        "plot,censusdate,numericdate,Hare\n4,2013-03-01,15.7,1\n4,2013-04-01,15.8,2\n",
    ],
)
def test_dates_in_parts_and_as_a_spreadsheet_counts_them(tmp_path, text):
    sheet = read(tmp_path, text)
    assert [sheet.origin + timedelta(day) for day in sheet.times] == [
        datetime(2013, 3, 1),
        datetime(2013, 4, 1),
    ]


def test_columns_that_are_left_out_are_named_and_units_kept(tmp_path, caplog):
    text = "time,Hare (per ha),eggs\n0,1,2\n"
    assert read(tmp_path, text).units == ["per ha"]
    assert "left out" in caplog.text and "eggs" in caplog.text
    assert read(tmp_path, text, None, columns="eggs").names == ["eggs"]


def test_repeated_entries_name_the_columns_that_tell_them_apart(tmp_path):
    sheet = read(tmp_path, "day,Hare,run,notes\n0,1,a,x\n0,2,b,y\n")
    assert sheet.repeats() == (0, 1, ["run"])
    assert sheet.repeats([2]) is None


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("day,Hares,Lynx\n0,1,1\n", {}, "column 'Hares'.*Did you mean 'Hare'"),
        ("day,species,n\n0,Hare,1\n0,Wolf,1\n", {}, "line 3, column 'species': 'Wolf' is not a species"),
        ("day,species,a,b\n0,Hare,1,1\n", {}, "not clear which holds their numbers.*'a', 'b'"),
        ("day,n\n0,1\n", {}, "no column is named after a species"),
        ("day,Hare,plot\n0,1,CC\n", {"where": {"plot": ["CC", "CX"]}}, "asks for 'CX', which no row has"),
        ("day,Hare\n0,1\n", {"time": "dya"}, "Did you mean 'day'"),
        ("day,Hare\n0,1\n", {"rename": {"lx": "Lynx"}}, "rename names 'lx'"),
        ("day,week,Hare\n0,0,1\n", {}, "a second column gives times"),
        ("year,month,Hare\n2000,13,1\n", {}, "line 2: '2000, 13' in year, month is not a date"),
        ("date,Hare\n01/02/2024,1\n03/04/2024,1\n", {}, "either way round"),
        (",Hare\n1,1\n2,1\n", {}, "no column gives the times"),
        ("day,Hare,p\n0,1,a\n1,x1,b\n2,1,b\n", {"where": {"p": "b"}}, "line 3, column 'Hare'"),
    ],
)
def test_a_doubtful_sheet_is_refused(tmp_path, text, layout, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **layout)
