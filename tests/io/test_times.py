from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.errors import InputError
from ecosemble.io.table import read_table
from ecosemble.io.times import read_times


def times(folder, cells, heading="date"):
    (folder / "t.csv").write_text(f"{heading};x\n" + "".join(f"{cell};1\n" for cell in cells))
    return read_times(read_table(folder / "t.csv"), 0).values.tolist()


def test_compact_dates_have_no_gap_at_the_end_of_a_month(cases):
    found = read_times(read_table(cases / "compact_dates.csv"), 0)
    assert (found.values.tolist(), found.origin.date()) == ([0, 3, 6, 9, 12, 15], date(2024, 1, 26))


@given(
    st.dates(date(1800, 1, 1), date(2100, 1, 1)),
    st.lists(st.integers(0, 4000), max_size=5),
    st.sampled_from(
        ["%Y%m%d", "%Y-%m-%d", "%Y-%m-%d 00:00:00", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"]
    ),
)
def test_every_form_of_date_gives_the_same_days(tmp_path_factory, first, later, form):
    days = [0, *later]
    cells = [(first.replace(day=20) + timedelta(day)).strftime(form) for day in days]
    assert times(tmp_path_factory.mktemp("dates"), cells) == days


def test_months_hours_and_plain_numbers(tmp_path):
    assert times(tmp_path, ["202412", "202501"]) == times(tmp_path, ["2024-12", "2025-01"]) == [0, 31]
    assert times(tmp_path, ["2024-01-01 06:00", "2024-01-01T18:00"]) == [0, 0.5]
    assert times(tmp_path, ["2024.5", "2025"]) == [2024.5, 2025]
    assert times(tmp_path, ["20240131", "20240201"], "time (s)") == [20240131, 20240201]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "03/04/2024"], "line 2.*could be either way round"),
        (["2024-01-30", "2024-02-30", "2024-03-30"], "line 3.*'2024-02-30' is not a date"),
        (["20240130", "2024020", "20240330"], "line 3.*'2024020' is not a date"),
        (["1", "2024-01-01", "3"], "line 3.*is not a number"),
    ],
)
def test_a_doubtful_date_is_refused(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        times(tmp_path, cells)
