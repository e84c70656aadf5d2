"""Where the workflow's own files are, in a checkout and in an install."""

import os
import shlex
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def project_folder() -> Path:
    """The folder of workflow/, config/, scripts/ and envs/. A wheel carries it inside the package."""
    bundled = _PACKAGE / "bundled"
    return bundled if bundled.is_dir() else _PACKAGE.parents[1]


def config_file(project: Path, path: str) -> str:
    """The working folder's file at this path, or else the project's."""
    return path if os.path.lexists(path) else str(project / path)


def name_python_for_the_shell() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, which fails on a path with a space."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])
