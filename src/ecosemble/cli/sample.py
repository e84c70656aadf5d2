"""ecosemble sample"""

import argparse

from ecosemble.cli.options import add_network_arguments, add_seed, add_threads, network_of
from ecosemble.errors import SamplingError
from ecosemble.io.hdf5 import check_replaceable
from ecosemble.priors.box import DEFAULT_GROWTH
from ecosemble.sampling.ensemble_file import FORMAT_VERSION, KIND, save_ensemble
from ecosemble.sampling.interface import sample
from ecosemble.sampling.sample import DEFAULT_SIZE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_network_arguments(parser)
    add("--out", required=True, metavar="FILE.h5", help="the ensemble file to write")
    add("--size", type=count, default=DEFAULT_SIZE, metavar="M", help="models to draw (default: %(default)s)")
    add(
        "--sampler",
        choices=["auto", "rejection", "smc", "gibbs"],
        default="auto",
        help="auto (the default) picks from a pilot run",
    )
    add(
        "--growth",
        type=float,
        nargs=2,
        default=DEFAULT_GROWTH,
        metavar=("LOW", "HIGH"),
        help="the range of the uniform prior on growth rates (default: %(default)s)",
    )
    add(
        "--presence",
        type=float,
        metavar="P",
        help="the chance that each uncertain link exists (default: they all do)",
    )
    add_seed(parser)
    add_threads(parser)
    add(
        "--max-evaluations",
        type=count,
        metavar="E",
        help="give up after this many (default: set by the sampler)",
    )


def run(options: argparse.Namespace) -> None:
    network = network_of(options)
    check_replaceable(options.out, KIND, FORMAT_VERSION)
    try:
        ensemble = sample(
            network,
            options.size,
            sampler=options.sampler,
            growth=options.growth,
            presence=options.presence,
            seed=options.seed,
            threads=options.threads,
            max_evaluations=options.max_evaluations,
        )
    except SamplingError as error:
        raise SamplingError(f"{options.network}: {error} No file was written.") from None
    save_ensemble(ensemble, options.out)
    if not options.quiet:
        print(f"{ensemble.summary()}\nwritten to {options.out}")


def count(text: str) -> int:
    """A whole number, which may be written as 1e5."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))
