import resource
from contextlib import contextmanager

import h5py
import numpy as np
import pandas as pd
import pytest

from ecosemble.errors import InputError
from ecosemble.io.atomic import replacing
from ecosemble.io.checksums import caching
from ecosemble.io.csv_tables import load_table, write_table
from ecosemble.io.hdf5 import check_replaceable, read_result, write_result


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


def test_no_changed_byte_passes_unnoticed(tmp_path):
    file = tmp_path / "a.h5"
    write_result(file, "thing", {"names": ["fox", "hare"], "rate": 0.3}, {"settings": {"growth": [0, 5]}})
    sound = file.read_bytes()
    for place in range(20, len(sound), 13):
        file.write_bytes(sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :])
        with pytest.raises(InputError, match=r"a\.h5 is damaged.*To rebuild it, delete it"):
            read_result(file, "thing")


def test_a_file_that_another_program_has_copied_is_read(tmp_path):
    write_result(tmp_path / "a.h5", "thing", {"values": [1.5, 2.5]})
    with h5py.File(tmp_path / "a.h5") as source, h5py.File(tmp_path / "b.h5", "w") as copy:
        source.copy("values", copy)
        copy.attrs.update(source.attrs)
    assert read_result(tmp_path / "b.h5", "thing")["values"].tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-3], lambda b: b.removesuffix(b"hare,0.25\n"), lambda b: b"\xff" + b],
)
def test_a_damaged_table_is_named(tmp_path, damage):
    file, table = tmp_path / "a.csv", pd.DataFrame({"name": ["fox,\nred", "hare"], "rate": [0.5, 0.25]})
    with caching():
        write_table(table, file)
    pd.testing.assert_frame_equal(load_table(file), table)
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(InputError, match=r"a\.csv is damaged.*To rebuild it"):
        load_table(file)


@contextmanager
def room_for(size):
    """The system refuses to write more than this to a file, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: write_result(file, "thing", {"large": np.ones(10**6)}),
        # HDF5 holds these back until the file is closed.
        lambda file: write_result(file, "thing", {f"small {k}": np.ones(100) for k in range(100)}),
        lambda file: write_table(pd.DataFrame({"a": range(20_000)}), file),
    ],
)
def test_running_out_of_room_is_a_plain_error_and_leaves_no_file(tmp_path, write):
    with pytest.raises(InputError, match="result could not be written"), room_for(50_000):
        write(tmp_path / "result")
    assert not list(tmp_path.iterdir())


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


def test_only_a_file_of_the_same_kind_or_a_damaged_one_may_be_replaced(tmp_path):
    file = tmp_path / "a.h5"
    write_result(file, "thing", {"values": np.ones(100)}, format_version=2)
    check_replaceable(file, "thing", 2)
    with pytest.raises(InputError, match=r"format version 2.*left alone"):
        check_replaceable(file, "thing", 1)
    with pytest.raises(InputError, match=r"holds 'thing'.*left alone"):
        check_replaceable(file, "ensemble", 2)
    for length in (2000, 10):
        file.write_bytes(file.read_bytes()[:length])
        check_replaceable(file, "ensemble", 1)
    h5py.File(file, "w").close()
    with pytest.raises(InputError, match=r"nothing that ecosemble wrote.*left alone"):
        check_replaceable(file, "thing", 2)


@pytest.mark.parametrize("options", [{}, {"locking": False}, {"mode": "r+"}])
def test_a_file_that_is_open_in_h5py_is_read_and_is_still_protected(tmp_path, options):
    write_result(tmp_path / "a.h5", "thing", {"values": [1.5]})
    with h5py.File(tmp_path / "a.h5", **options):
        assert read_result(tmp_path / "a.h5", "thing")["values"].tolist() == [1.5]
        with pytest.raises(InputError, match="left alone"):
            check_replaceable(tmp_path / "a.h5", "ensemble", 1)


@pytest.mark.parametrize("read", [lambda file: read_result(file, "thing"), load_table])
def test_deletion_is_not_advised_for_a_file_without_a_checksum(tmp_path, read):
    (tmp_path / "notes").write_text("a,b\n1")
    with pytest.raises(InputError, match="Check the path") as raised:
        read(tmp_path / "notes")
    assert "delete" not in str(raised.value)
