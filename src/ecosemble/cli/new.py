"""ecosemble new"""

import argparse
import os
import shlex
from pathlib import Path

from ecosemble.cli.options import add_network_arguments, network_of
from ecosemble.errors import InputError
from ecosemble.io.atomic import check_writable, replacing
from ecosemble.study.starter import starter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE.yaml",
        help="the study (default: <NETWORK's name>.yaml, in this folder)",
    )


def run(options: argparse.Namespace) -> None:
    network, name = network_of(options), Path(options.network).stem
    out = options.out or Path(f"{name}.yaml")
    if out.exists():
        raise InputError(
            f"{out} exists, and may hold your work. Remove it, or choose another name with --out."
        )
    check_writable(out)
    given = {
        "file": _seen_from(out, options.network),
        "rows": options.rows if options.rows != "affected" else None,
        "prey": options.prey,
        "twos": options.twos,
        "upper": options.upper and _seen_from(out, options.upper),
    }
    with replacing(out) as partial:
        text = starter(network, name, {key: value for key, value in given.items() if value})
        partial.write_text(text, encoding="utf-8")
    if not options.quiet:
        print(f"Wrote {out}. Edit it, or run it as it is: ecosemble study {shlex.quote(str(out))}")


def _seen_from(study: Path, file: str) -> str:
    """A study's paths are relative to it. One that was given in full stays so."""
    if Path(file).is_absolute():
        return file
    return Path(os.path.relpath(Path(file).resolve(), study.resolve().parent)).as_posix()
