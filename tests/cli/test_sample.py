import subprocess
import sys

import h5py
import numpy as np
import pytest

from ecosemble import load_ensemble, read_network, sample
from ecosemble.cli.main import main

WEB = ",Kākā,Rat\nKākā,-1,-1\nRat,1,-1\n"


@pytest.fixture(autouse=True)
def web(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "web.csv").write_text(WEB, encoding="utf-8")
    return tmp_path / "web.csv"


def test_the_file_has_its_documented_layout(capsys):
    arguments = "--size 1e2 --sampler gibbs --growth -1 2 --seed 7 --threads 1"
    assert main(["sample", "web.csv", "--out", "new/out.h5", *arguments.split()]) == 0
    assert "acceptance rate" in capsys.readouterr().out
    expected = sample(read_network("web.csv"), 100, sampler="gibbs", growth=(-1, 2), seed=7)
    with h5py.File("new/out.h5") as file:
        assert list(file["species"].asstr()) == ["Kākā", "Rat"]
        assert file["link_index"][()].tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]
        for name in ("growth", "links", "equilibrium"):
            np.testing.assert_array_equal(file[name], getattr(expected, name))
        assert (file.attrs["format_version"], file.attrs["seed"], file.attrs["warning"]) == (2, 7, "")
        assert file.attrs["acceptance_rate"] == expected.acceptance_rate
        assert {"settings", "package_version"} <= set(file.attrs)
    loaded = load_ensemble("new/out.h5")
    assert (loaded.species, loaded.settings, loaded.extra) == (expected.species, expected.settings, {})
    assert loaded.summary() == expected.summary()


@pytest.mark.parametrize(
    ("text", "arguments", "status", "message"),
    [
        (WEB.replace("Rat,1", "Rat,x"), "web.csv --out out.h5", 2, "web.csv, line 3, column 'Kākā'"),
        (WEB, "absent.csv --out out.h5", 2, "absent.csv cannot be read"),
        (WEB, "web.csv --out web.csv", 2, "is left alone"),
        (WEB, "web.csv --out web.csv/out.h5", 2, "not a writable folder"),
        (WEB, "web.csv --out out.h5 --size 0", 2, "size must be"),
        (",A,B\nA,0,-1\nB,-1,-1\n", "web.csv --out out.h5", 1, "no feasible and stable model"),
    ],
)
def test_a_failure_gives_one_message_and_leaves_no_file(web, capsys, text, arguments, status, message):
    web.write_text(text, encoding="utf-8")
    assert main(["sample", *arguments.split(), "--quiet"]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(web.parent.iterdir()) == [web]
    assert web.read_text(encoding="utf-8") == text


def test_the_command_starts_without_pandas():
    program = "import sys, ecosemble.cli.sample; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
