"""ecosemble combine"""

import argparse
from pathlib import Path

from ecosemble.cli.options import add_seed, add_threads
from ecosemble.combine.interface import combine_simulators
from ecosemble.io.option_names import named_as_flags
from ecosemble.sampling.nuts_chains import Effort

_PASSED_ON = [
    "hold_out",
    "chains",
    "warmup",
    "draws",
    "extensions",
    "target_accept",
    "seed",
    "threads",
    "out",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, "(default: %(default)s)"
    add("study", metavar="STUDY.yaml", help="names the tables of the observations and of each simulator")
    add(
        "--out",
        required=True,
        type=Path,
        metavar="FOLDER",
        help="where to write the posterior, the tables and the figures",
    )
    add(
        "--hold-out",
        type=float,
        metavar="TIME",
        help="fit to the observations before this year, and score the forecast on the rest",
    )
    add("--chains", type=int, default=Effort.chains, metavar="C", help=f"NUTS chains {default}")
    add("--warmup", type=int, default=Effort.warmup, metavar="W", help=f"tuning draws per chain {default}")
    add("--draws", type=int, default=Effort.draws, metavar="D", help=f"kept draws per chain {default}")
    add(
        "--extensions",
        type=int,
        default=Effort.extensions,
        metavar="E",
        help=f"how often chains that have not converged may go on for as long again {default}",
    )
    add(
        "--target-accept",
        type=float,
        default=Effort.target_accept,
        metavar="A",
        help=f"nearer to 1 gives fewer divergences, more slowly {default}",
    )
    add_seed(parser)
    add_threads(parser)


def run(options: argparse.Namespace) -> None:
    with named_as_flags():
        combined = combine_simulators(options.study, **{name: getattr(options, name) for name in _PASSED_ON})
    if not options.quiet:
        print(f"{combined.summary()}\nwritten to {options.out}")
