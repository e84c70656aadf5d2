"""ecosemble combine"""

import argparse
import math
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from ecosemble.cli.options import add_seed, add_threads
from ecosemble.combine.convergence import mean_error
from ecosemble.combine.figures import forecast_figure
from ecosemble.combine.fit import Fit, fit_ensemble
from ecosemble.combine.nuts import Effort
from ecosemble.combine.posterior_file import write_posterior
from ecosemble.combine.study import Study, read_study
from ecosemble.errors import InputError
from ecosemble.figures.style import save_figure
from ecosemble.io.atomic import check_writable
from ecosemble.io.csv_tables import write_table
from ecosemble.progress import log
from ecosemble.sampling.diagnostics import LEAST_ESS

_OUTPUTS = ("posterior.nc", "answers.csv", "forecast.png", "forecast.pdf", "forecast.csv")
_SMALLEST = {"chains": 2, "warmup": 20, "draws": 10, "extensions": 0, "seed": 0, "threads": 1}
_TOLERATED_DIVERGENCES = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, "(default: %(default)s)"
    add("study", metavar="STUDY.yaml", help="names the tables of the observations and of each simulator")
    add("--out", required=True, type=Path, metavar="FOLDER", help=f"where to write {', '.join(_OUTPUTS)}")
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
    effort, study, out = _effort(options), read_study(options.study), options.out
    for target in (out / name for name in _OUTPUTS):
        check_writable(target)
        if target.exists() and any(map(target.samefile, study.files)):
            raise InputError(f"{target} is an input of this study, and would be lost. Choose another --out.")
    with threadpool_limits(1):
        fit = fit_ensemble(study.evidence, study.priors, effort, options.seed, options.threads)

    write_posterior(
        out / "posterior.nc", fit, {"seed": str(options.seed), **asdict(effort), **asdict(study.priors)}
    )
    answers = _answers(study, fit)
    write_table(answers, out / "answers.csv")
    label = "Natural logarithm" if study.evidence.log_base == math.e else "Logarithm to base 10"
    save_figure(
        *forecast_figure(fit.forecast(), "Combined forecast", label, study.note), out / "forecast.png"
    )

    convergence = fit.convergence
    if not convergence.converged:
        log.warning(f"{convergence}. Do not rely on these results: raise --draws or --extensions.")
    elif min(convergence.bulk_ess, convergence.tail_ess) < LEAST_ESS:
        log.warning(f"{convergence}. With an ESS below {LEAST_ESS} the intervals are rough: raise --draws.")
    if convergence.divergences > _TOLERATED_DIVERGENCES * convergence.draws:
        log.warning(
            f"{convergence.divergences} draws diverged, which can bias the answers. Raise --target-accept."
        )
    if not options.quiet:
        for question, probability, error, *_ in answers.itertuples(index=False):
            print(f"P({question}) = {probability:.3f} ± {error:.3f}")
        print(f"{convergence}\nwritten to {out}")


def _effort(options: argparse.Namespace) -> Effort:
    for name, smallest in _SMALLEST.items():
        if (value := getattr(options, name)) is not None and value < smallest:
            raise InputError(f"--{name} is {value}. Give {smallest} or more.")
    if not 0.5 <= options.target_accept < 1:
        raise InputError(f"--target-accept is {options.target_accept}. Give at least 0.5, and less than 1.")
    return Effort(
        options.chains, options.warmup, options.draws, options.target_accept, extensions=options.extensions
    )


def _answers(study: Study, fit: Fit) -> pd.DataFrame:
    rows = []
    for question in study.questions:
        holds = question.holds(fit.draws["truth"])
        rows.append([question.text, holds.mean(), float(mean_error(holds)), fit.convergence.converged])
    return pd.DataFrame(rows, columns=["question", "probability", "error", "converged"])
