import math

import numpy as np
import pandas as pd
import pytest

from ecosemble.errors import InputError
from ecosemble.io.frames import table_from, table_of
from ecosemble.io.table import read_table
from ecosemble.io.times import read_times


def test_a_frame_reads_as_its_file_does(tmp_path):
    frame = pd.DataFrame({"year": [1990, 1991, 1992], " Sand  eel": [1.145, np.nan, 0.1 + 0.2]})
    frame.to_csv(tmp_path / "table.csv", index=False)
    table, file = table_of(frame, "survey"), read_table(tmp_path / "table.csv")
    assert (table.header, table.rows) == (file.header, file.rows)
    assert table.number(0, 1) == 1.145 and math.isnan(table.number(1, 1))
    assert table.number(2, 1) == 0.1 + 0.2


@pytest.mark.parametrize(
    ("change", "header"),
    [
        (lambda frame: frame, ["year", "cod"]),
        (lambda frame: frame[frame["cod"] > 1], ["year", "cod"]),
        (lambda frame: frame.set_index("year"), ["year", "cod"]),
        (lambda frame: frame.set_index("year", drop=False), ["year", "cod"]),
        (lambda frame: frame.set_index(["year", "cod"]), ["year", "cod"]),
        (lambda frame: frame.set_axis(["a", "b"]), ["", "year", "cod"]),
    ],
)
def test_the_index_is_a_column_unless_it_numbers_the_rows(change, header):
    frame = pd.DataFrame({"year": [1990, 1991], "cod": [1.0, 2.0]})
    assert table_of(change(frame), "survey").header == header


def test_an_error_names_the_row_as_pandas_prints_it():
    table = table_of(pd.DataFrame({"cod": [1, None, "many", np.inf]}, index=[4, 5, 7, 9]), "survey")
    with pytest.raises(InputError, match="survey, row 7, column 'cod': 'many' is not a number"):
        table.number(1, 0)
    with pytest.raises(InputError, match="row 9, column 'cod': 'inf' is not a number"):
        table.number(2, 0)
    assert "rename_axis" in str(table.error("no column holds times."))


def test_dates_keep_their_spacing_when_the_clocks_change():
    dates = pd.date_range("2024-03-30", periods=3, freq="24h", tz="Europe/London")
    table = table_of(pd.DataFrame({"cod": [1, 2, 3]}, index=dates), "survey")
    assert read_times(table, 0).values.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (pd.DataFrame(), "survey is empty"),
        (pd.DataFrame({"cod": [None]}), "survey is empty"),
        (pd.DataFrame({("cod", "mean"): [1]}), "several levels"),
        (np.ones((2, 2)), "survey is of type ndarray"),
    ],
)
def test_what_is_no_table_is_refused(source, words):
    with pytest.raises(InputError, match=words):
        table_from(source, "survey")
