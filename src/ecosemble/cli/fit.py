"""ecosemble fit"""

import argparse
from typing import Any

from ecosemble.cli.options import add_seed, add_threads
from ecosemble.cli.sample import count
from ecosemble.errors import InputError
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
_PASSED_ON += ["time", "species", "value", "columns", "unmeasured"]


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
    _add_layout(parser)


def _add_layout(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the layout of BIOMASS, where its headings leave a doubt").add_argument
    add("--time", nargs="+", metavar="COLUMN", help="the times, or the year, the month and perhaps the day")
    add("--species", metavar="COLUMN", help="in a long table, the guilds' names")
    add("--value", metavar="COLUMN", help="in a long table, their biomasses")
    add("--columns", nargs="+", action="extend", metavar="COLUMN", help="in a wide table, those to read")
    pairs: dict[str, Any] = {"nargs": "+", "action": "extend", "type": _pair, "default": []}
    add("--rename", metavar="NAME=GUILD", help="the guild that a name in the table stands for", **pairs)
    add(
        "--where",
        metavar="COLUMN=VALUE",
        help="the rows to read. Repeat a column to keep several values",
        **pairs,
    )
    add(
        "--unmeasured", nargs="+", action="extend", default=[], metavar="GUILD", help="those not in the table"
    )


def _pair(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f"'{text}' needs a name, = and a value, as in plot=4")
    return name, value


def run(options: argparse.Namespace) -> None:
    keywords = {name: getattr(options, name) for name in _PASSED_ON}
    rename, where = dict(options.rename), dict[str, list[str]]()
    for name, guild in options.rename:
        if rename[name] != guild:
            raise InputError(f"--rename gives '{name}' two guilds. Keep one.")
    for heading, value in options.where:
        where.setdefault(heading, []).append(value)
    keywords |= {"rename": rename or None, "where": where or None}
    with named_as_flags():
        fit = fit_food_web(options.links, options.biomass, disturbances=options.disturbance or (), **keywords)
    if not options.quiet:
        summary, figure = companions(options.out)
        print(f"{fit.summary()}\nwritten to {options.out}, {summary} and {figure}")
