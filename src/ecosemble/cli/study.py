"""ecosemble study"""

import argparse
from pathlib import Path

from ecosemble.analysis.scores import verdicts
from ecosemble.cli.options import add_threads
from ecosemble.study.run import run_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", type=Path, metavar="FILE", help="a YAML file: the network, what is known, and the actions")
    add(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="where the page, the tables and the ensembles go (default: <FILE's name>_results, in this "
        "folder)",
    )
    add(
        "--hold-out",
        metavar="TIME",
        help="fit the series only before this time or date, and score the rest in validation.csv",
    )
    add_threads(parser)


def run(options: argparse.Namespace) -> None:
    result = run_study(
        options.study,
        options.out or Path(f"{options.study.stem}_results"),
        threads=options.threads,
        hold_out=options.hold_out,
    )
    if not options.quiet:
        for name, ensemble in result.ensembles.items():
            print(f"{name}: {ensemble.summary()}\n")
        if "held_out" in result.tables:
            print(*(sentence for _, sentence in verdicts(result.tables["held_out"])), "", sep="\n")
        print(f"Open {result.page} in a browser.")
