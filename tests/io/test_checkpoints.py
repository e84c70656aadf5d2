import logging
import time

import pytest

from ecosemble.errors import InputError
from ecosemble.io.checkpoints import INTERVAL_VARIABLE, checkpoints
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.threads import resumed_map
from ecosemble.progress import log


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def save_at_every_step(monkeypatch, caplog):
    monkeypatch.setenv(INTERVAL_VARIABLE, "0")
    monkeypatch.setattr(log, "handlers", [caplog.handler])
    monkeypatch.setattr(log, "propagate", False)
    caplog.set_level(logging.WARNING, log.name)


def nested_sums(made, dying_at=None):
    """Three sums of four terms each. `made` gathers the terms that were really computed."""

    def one_sum(row):
        with resumable("terms", start=list) as checkpoint:
            while len(terms := checkpoint.state) < 4:
                term = 10 * row + len(terms)
                if term == dying_at:
                    raise Killed
                made.append(term)
                terms.append(term)
                checkpoint.reached()
        return sum(terms)

    return resumed_map("sums", one_sum, range(3))


def kill(folder, inputs=(), settings=None):
    with pytest.raises(Killed), checkpoints(folder, inputs, settings or {}):
        nested_sums([], dying_at=12)


def resume(folder, inputs=(), settings=None):
    made = []
    with checkpoints(folder, inputs, settings or {}):
        assert nested_sums(made) == [6, 46, 86]
    return made


def test_a_resumed_job_repeats_nothing_and_leaves_nothing(tmp_path):
    kill(tmp_path / "job")
    assert len(list((tmp_path / "job").iterdir())) == 2  # The first sum's terms have gone.
    assert resume(tmp_path / "job") == [12, 13, 20, 21, 22, 23]
    assert not (tmp_path / "job").exists()


def test_loops_with_the_same_labels_are_told_apart(tmp_path):
    with pytest.raises(Killed), checkpoints(tmp_path, [], {}):
        resumed_map("same", str, [1, 2])
        resumed_map("same", str, [3, 4])
        raise Killed
    with checkpoints(tmp_path, [], {}):
        assert [resumed_map("same", pytest.fail, [0, 0]) for _ in range(2)] == [["1", "2"], ["3", "4"]]


@pytest.mark.parametrize("change", ["input", "setting"])
def test_a_stale_checkpoint_is_never_used(tmp_path, caplog, change):
    source = tmp_path / "network.csv"
    source.write_text("before")
    kill(tmp_path / "job", [source], {"seed": 0})
    source.write_text("after" if change == "input" else "before")
    assert len(resume(tmp_path / "job", [source], {"seed": int(change == "setting")})) == 12
    assert "other inputs, settings or code" in caplog.text


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-9] + b"?" + b[-8:]])
def test_a_damaged_checkpoint_is_named_and_its_work_done_again(tmp_path, caplog, damage):
    kill(tmp_path)
    (file,) = tmp_path.glob("*.terms-*")
    file.write_bytes(damage(file.read_bytes()))
    assert resume(tmp_path) == [10, 11, 12, 13, 20, 21, 22, 23]
    assert f"{file} is damaged" in caplog.text


def test_a_job_goes_on_where_no_checkpoint_can_be_written(tmp_path, caplog):
    (tmp_path / "file").touch()
    assert len(resume(tmp_path / "file" / "job")) == 12
    assert caplog.text.count("without a new checkpoint") == 1


def test_saves_wait_for_the_interval_and_the_clock_counts_saved_work_once(tmp_path, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setenv(INTERVAL_VARIABLE, "25")
    made = []

    def ten_seconds(task, dying_at):
        if task == dying_at:
            raise Killed
        now[0] += 10
        made.append(task)

    with pytest.raises(Killed), checkpoints(tmp_path, [], {}):
        resumed_map("tasks", lambda task: ten_seconds(task, 5), range(7))
    now[0] += 1000
    with checkpoints(tmp_path, [], {}):
        began = clock()
        resumed_map("tasks", lambda task: ten_seconds(task, None), range(7))
        assert clock() - began == 70
    assert made == [0, 1, 2, 3, 4, 3, 4, 5, 6]


def test_outside_a_job_nothing_is_kept():
    with pytest.raises(Killed):
        nested_sums([], dying_at=12)
    assert nested_sums(made := []) == [6, 46, 86]
    assert len(made) == 12


@pytest.mark.parametrize("given", ["soon", "-1", "nan"])
def test_a_bad_interval_is_refused(tmp_path, monkeypatch, given):
    monkeypatch.setenv(INTERVAL_VARIABLE, given)
    with pytest.raises(InputError, match=INTERVAL_VARIABLE):
        resume(tmp_path)
