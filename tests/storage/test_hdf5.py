import numpy as np
import pandas as pd
import pytest

from ecosemble.errors import InputError
from ecosemble.storage.atomic import replacing
from ecosemble.storage.csv_tables import write_table
from ecosemble.storage.hdf5 import read_result, write_result


def test_arrays_groups_and_attributes_come_back(tmp_path):
    arrays = {
        "names": ["Kākāpō", "<b>"],
        "group": {"values": np.eye(2), "count": 3, "none": np.empty((0, 2))},
    }
    attributes = {"seed": 0, "settings": {"growth": [0, np.float64(5)]}, "note": "[1]", "unset": None}
    write_result(tmp_path / "a.h5", "thing", arrays, attributes)
    result = read_result(tmp_path / "a.h5", "thing")
    assert list(result["names"]) == arrays["names"]
    np.testing.assert_equal(result["group"], arrays["group"])
    assert {name: result.attributes[name] for name in attributes} == attributes


def test_other_kinds_and_newer_formats_are_refused(tmp_path):
    write_result(tmp_path / "a.h5", "thing", {}, format_version=2)
    with pytest.raises(InputError, match="holds 'thing'"):
        read_result(tmp_path / "a.h5", "ensemble")
    with pytest.raises(InputError, match="format version 2"):
        read_result(tmp_path / "a.h5", "thing")


@pytest.mark.parametrize("damage", [lambda b: b[:-5000], lambda b: b[:-9000] + bytes(10) + b[-8990:]])
def test_a_damaged_file_is_named(tmp_path, damage):
    file = tmp_path / "a.h5"
    write_result(file, "thing", {"values": np.arange(1.0, 10_000) / 7})
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(InputError, match=r"a\.h5 is damaged"):
        read_result(file, "thing")


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError, match="No space left"), replacing(tmp_path / "a") as partial:
        partial.write_text("half")
        raise OSError(28, "full")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "old")]


def test_text_is_not_written_as_a_formula(tmp_path):
    write_table(
        pd.DataFrame({"=a": ["=1+1", "-cat", "-0.5", "cat"], "b": [-1.0, 2, 3, 4]}), tmp_path / "t.csv"
    )
    assert (tmp_path / "t.csv").read_text().split() == ["'=a,b", "'=1+1,-1", "'-cat,2", "-0.5,3", "cat,4"]
