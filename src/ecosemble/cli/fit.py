"""ecosemble fit"""

import argparse
from pathlib import Path

from ecosemble.cli.options import add_seed, add_threads
from ecosemble.cli.sample import count
from ecosemble.errors import InputError, SamplingError
from ecosemble.fit.bounds import Bounds, Range
from ecosemble.fit.feeding_links import read_food_web
from ecosemble.fit.own_data import STARTS, Assumptions, OwnFit, described, fit_own_data
from ecosemble.fit.posterior import Effort
from ecosemble.fit.posterior_file import FORMAT_VERSION, KIND, save_posterior
from ecosemble.fit.reading import read_biomass
from ecosemble.fit.simulation import Disturbance
from ecosemble.io.atomic import check_writable
from ecosemble.io.csv_tables import write_table
from ecosemble.io.hdf5 import check_replaceable
from ecosemble.progress import log
from ecosemble.sampling.sample import check_request

_RANGES = {
    "half_saturation": "B0 of every link, in the unit of biomass",
    "hill": "the Hill exponent of every link",
    "capacity": "the producers' shared capacity K, in the unit of biomass",
}
_SIZES = range(20, 20_001)
_RECORDED = ["links", "biomass", *_RANGES, "growth_rate", "start", "disturbance", "size", "max_steps", "seed"]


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
    web = read_food_web(options.links)
    data = read_biomass(options.biomass, web)
    bounds = Bounds(**{name: _range(name, getattr(options, name)) for name in _RANGES})
    disturbances = tuple(Disturbance(*pair) for pair in options.disturbance or [])
    if options.size not in _SIZES or options.max_steps < 8:
        raise InputError(f"--size is from {_SIZES[0]} to {_SIZES[-1]:,}, and --max-steps is at least 8.")
    check_request(1, options.size, options.seed, options.threads, None)
    summary, figure = _companions(options)

    assumed = Assumptions(bounds, options.growth_rate, options.start, disturbances)
    effort = Effort(options.size, max_steps=options.max_steps)
    try:
        fit = fit_own_data(web, data, assumed, effort, options.seed, options.threads)
    except SamplingError as error:
        raise SamplingError(f"{options.biomass}: {error} No file was written.") from None
    save_posterior(fit, data, {name: getattr(options, name) for name in _RECORDED}, options.out)
    write_table(fit.parameter_table(), summary)

    # matplotlib is slow to import, and bad input should be refused at once.
    from ecosemble.figures.style import save_figure
    from ecosemble.fit.figure import own_fit_figure

    save_figure(own_fit_figure(fit, data, disturbances), fit.curves, figure)
    for warning in fit.warnings:
        log.warning(warning)
    if not options.quiet:
        print(f"{_report(fit)}\nwritten to {options.out}, {summary} and {figure}")


def _range(name: str, values: list[float]) -> Range:
    if len(values) > 2:
        raise InputError(f"--{name.replace('_', '-')} takes one number or two, and was given {len(values)}.")
    return values[0], values[-1]


def _companions(options: argparse.Namespace) -> tuple[Path, Path]:
    """The summary's path and the figure's, once it is clear that every output can be written."""
    check_replaceable(options.out, KIND, FORMAT_VERSION)
    out = Path(options.out)
    summary, figure = out.with_name(f"{out.stem}_parameters.csv"), out.with_name(f"{out.stem}_fit.png")
    for path in (out, summary, figure, figure.with_suffix(".pdf"), figure.with_suffix(".csv")):
        check_writable(path)
        if path.exists() and any(path.samefile(source) for source in (options.links, options.biomass)):
            raise InputError(f"--out {out} would overwrite your table {path}. Choose another name.")
    return summary, figure


def _report(fit: OwnFit) -> str:
    posterior, web, table = fit.posterior, fit.posterior.target.web, fit.parameter_table()
    contraction = table.contraction[table.parameter.str.startswith("B0")]
    producers = [guild for guild, is_producer in zip(web.guilds, web.is_producer, strict=True) if is_producer]
    lines = [
        f"{web.size} guilds and {len(web.links)} links; producers: {', '.join(producers)}",
        f"{len(posterior.parameters):,} draws, fitted {described(posterior.target)}",
        f"largest R-hat {table.rhat.max():.3f}, smallest effective sample size {table.ess.min():.0f}",
        f"the data halve the variance of B0 for {(contraction >= 0.5).sum()} of {len(contraction)} links",
        "solves: " + ", ".join(f"{number:,} {outcome}" for outcome, number in posterior.solves.items()),
    ]
    return "\n".join(lines)
