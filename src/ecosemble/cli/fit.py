"""ecosemble fit"""

import argparse

from ecosemble.cli.options import add_seed, add_threads
from ecosemble.cli.sample import count
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.interface import fit_food_web
from ecosemble.fit.own_data import STARTS
from ecosemble.fit.posterior import Effort
from ecosemble.fit.result import companions
from ecosemble.io.option_names import named_as_flags

_RANGES = {
    "half_saturation": "B0 of every link, in the unit of biomass",
    "hill": "the Hill exponent of every link",
    "capacity": "the producers' shared capacity K, in the unit of biomass",
}
_PASSED_ON = [*_RANGES, "growth_rate", "start", "size", "max_steps", "seed", "threads", "out"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("links", metavar="LINKS", help="a table with the columns consumer and resource")
    add("biomass", metavar="BIOMASS", help="a table with a column of times and one for each guild")
    add("--out", required=True, metavar="FILE.h5", help="the posterior; a summary and a figure go beside it")
    for name, meaning in _RANGES.items():
        default = sorted(set(getattr(Bounds, name)))
        text = (
            f"{meaning}: its value, or the ends of its prior (default: {' '.join(f'{v:g}' for v in default)})"
        )
        add(
            f"--{name.replace('_', '-')}",
            type=float,
            nargs="+",
            default=default,
            metavar=("LOW", "HIGH"),
            help=text,
        )
    add(
        "--growth-rate",
        type=float,
        default=1.0,
        metavar="R",
        help="of producers, per unit of time (default: 1)",
    )
    add(
        "--start",
        choices=STARTS,
        default="auto",
        help="whether the data begin at a steady state; auto (the default) tests them",
    )
    add(
        "--disturbance",
        type=float,
        nargs=2,
        action="append",
        metavar=("TIME", "SHARE"),
        help="at TIME every consumer's biomass was multiplied by SHARE. Give it once for each event",
    )
    add("--size", type=count, default=Effort.size, metavar="M", help="draws to keep (default: %(default)s)")
    add(
        "--max-steps",
        type=count,
        default=Effort.max_steps,
        metavar="N",
        help="the longest that chains run while they disagree (default: %(default)s)",
    )
    add_seed(parser)
    add_threads(parser)


def run(options: argparse.Namespace) -> None:
    keywords = {name: getattr(options, name) for name in _PASSED_ON}
    with named_as_flags():
        fit = fit_food_web(options.links, options.biomass, disturbances=options.disturbance or (), **keywords)
    if not options.quiet:
        summary, figure = companions(options.out)
        print(f"{fit.summary()}\nwritten to {options.out}, {summary} and {figure}")
