"""Record what a release offers and writes: `python -m releases.record releases/VERSION`, in tests/.

The folder needs `inputs/`, `program.py` and `commands.txt`, which use what the release adds, and the zip of
`make ARGS="archive --config scale=smoke"`. Once the release is out, its folder never changes.
"""

import argparse
import importlib
import inspect
import json
import runpy
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import h5py
import pandas as pd

import ecosemble
from ecosemble.cli.main import COMMANDS, main


def signatures():
    """Each public callable's parameters, as [name, kind, default]. The errors take any."""
    callables = {name: getattr(ecosemble, name) for name in ecosemble.__all__ if "Error" not in name}
    del callables["Ensemble"]  # Only the library makes one.
    return {
        name: [
            [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
            for one in inspect.signature(function).parameters.values()
        ]
        for name, function in callables.items()
    }


def options():
    """Each command's options, and the choices that they take."""
    found = {}
    for command in COMMANDS.keys() - {"run"}:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"ecosemble.cli.{command}").add_arguments(parser)
        found[command] = [
            f"{flag} {choice}".strip()
            for action in parser._actions
            for flag in action.option_strings
            for choice in action.choices or [""]
        ]
    return found


def outputs(release, folder):
    """Run the release's program and commands in a new folder. Returns the names in each file and table."""
    inputs = {file.relative_to(release / "inputs") for file in (release / "inputs").rglob("*")}
    with chdir(shutil.copytree(release / "inputs", folder)):
        tables = runpy.run_path(str(release / "program.py"))["TABLES"]
        for line in (release / "commands.txt").read_text().splitlines():
            assert main(line.split()) == 0, line
        written = [file for file in Path().rglob("*") if file.is_file() and file not in inputs]
        layouts = {file.as_posix(): names_in(file) for file in written if "__pycache__" not in file.parts}
    return layouts | {name: list(table) for name, table in tables.items()}


def names_in(file):
    if file.suffix == ".csv":
        return list(pd.read_csv(file))
    if not h5py.is_hdf5(file):
        return []
    with h5py.File(file, locking=False) as stored:
        names = [f"attribute {name}" for name in stored.attrs if not name.startswith("_")]
        stored.visit(names.append)
    return names


def record(release):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "run")
        interface = {"signatures": signatures(), "options": options(), "outputs": outputs(release, folder)}
        (release / "ensembles").mkdir()
        for file in folder.rglob("*.h5"):
            if "attribute acceptance_rate" in names_in(file):
                shutil.copy(file, release / "ensembles" / ".".join(file.relative_to(folder).parts))
    lines = [
        f"{json.dumps(f'{part} {name}')}: {json.dumps(value)}"
        for part, entries in interface.items()
        for name, value in sorted(entries.items())
    ]
    (release / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
