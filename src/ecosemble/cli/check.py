"""ecosemble check"""

import argparse
from pathlib import Path

from ecosemble.cli.options import add_network_arguments, network_of
from ecosemble.errors import InputError
from ecosemble.io.atomic import check_writable, replacing
from ecosemble.network.words import in_words

_FORMATS = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE.png",
        help="the drawing: PNG, PDF or SVG (default: <NETWORK's name>.network.png, in this folder)",
    )


def run(options: argparse.Namespace) -> None:
    web = network_of(options)
    out = options.out or Path(f"{Path(options.network).stem}.network.png")
    if out.suffix.lower() not in _FORMATS:
        raise InputError(f"{out} is no name for a drawing. End it with one of {', '.join(_FORMATS)}.")
    check_writable(out)
    print(in_words(web), flush=True)

    from ecosemble.figures.network import network_figure  # Slow to import, so the words come first.

    with replacing(out) as partial:
        network_figure(web).savefig(partial, format=out.suffix[1:].lower())
    print(f"\nDrawn in {out}. If the links point the wrong way, see --rows and --prey.")
