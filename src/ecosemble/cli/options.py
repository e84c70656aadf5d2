"""The arguments that several commands share."""

import argparse

from ecosemble.network.formats.source import PREY, ROWS, TWOS
from ecosemble.network.network import Network
from ecosemble.network.reading import read_network


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the network").add_argument
    add(
        "network",
        metavar="NETWORK",
        help="a table of signs, diets or links (CSV, TSV, xlsx), or a QPress, Mental Modeler, GraphML, GML, "
        "Pajek or DOT file",
    )
    add(
        "--rows",
        choices=ROWS,
        default=ROWS[0],
        help="which species a matrix's rows are (default: %(default)s)",
    )
    add(
        "--prey",
        choices=PREY,
        help="the table says who eats whom, and the prey are its rows, or its columns; in a graph, rows are "
        "where the arrows start",
    )
    add(
        "--twos",
        choices=TWOS,
        help="what ±2 means: a link that may not exist, its largest size, or just its sign",
    )
    add(
        "--upper",
        metavar="FILE",
        help="a matrix of the links' upper bounds; NETWORK then holds the lower ones",
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: %(default)s")


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=int, metavar="K", help="default: every core; the result does not depend on it"
    )


def network_of(options: argparse.Namespace) -> Network:
    return read_network(
        options.network, rows=options.rows, twos=options.twos, upper=options.upper, prey=options.prey
    )
