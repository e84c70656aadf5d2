"""`combine_simulators`: the public function, which `ecosemble combine` calls too."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from threadpoolctl import threadpool_limits

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.hold_out import held_out_forecasts, verdicts
from ecosemble.combine.prior_check import prior_check, prior_warnings
from ecosemble.combine.result import CombinedForecast, check_outputs
from ecosemble.combine.study import read_study
from ecosemble.errors import InputError
from ecosemble.io.arguments import as_number, as_whole_number
from ecosemble.io.atomic import PathLike
from ecosemble.io.kept_warnings import kept_warnings
from ecosemble.io.option_names import option
from ecosemble.numerics.streams import generator
from ecosemble.progress import log
from ecosemble.sampling.diagnostics import LEAST_ESS
from ecosemble.sampling.nuts_chains import Effort


def combine_simulators(
    study: PathLike | Mapping[str, Any],
    *,
    hold_out: int | None = None,
    chains: int = Effort.chains,
    warmup: int = Effort.warmup,
    draws: int = Effort.draws,
    extensions: int = Effort.extensions,
    target_accept: float = Effort.target_accept,
    seed: int = 0,
    threads: int | None = None,
    out: PathLike | None = None,
) -> CombinedForecast:
    """Combine observations and several simulators into one forecast, as `ecosemble combine` does.

    Biomasses in the result are logarithms: to base 10 if the study's `scale` is "log10", and else natural.
    With the scale "linear" they are as in the tables.

    Parameters
    ----------
    study : a YAML file, or a mapping with the same keys. In a mapping, each `table`, `covariance` and `runs`
        may be a data frame, and paths are relative to the working folder
    hold_out : if given, a year. The fit sees only the observations before it, and is scored on the rest
    chains : the number of chains of the No-U-Turn sampler (NUTS), 2 or more
    warmup : the tuning draws of each chain
    draws : the kept draws of each chain
    extensions : how many times chains that have not converged may run for as long again
    target_accept : from 0.5 to below 1. Nearer to 1 gives fewer divergences, more slowly
    seed : the same seed gives the same result
    threads : by default, every core. The result does not depend on it
    out : if given, the folder to write the posterior, the answers and the figure to

    Returns
    -------
    answers : a data frame of each question's probability, with its Monte Carlo error
    forecast : a data frame of the quantiles of the true biomass by species and year, beside the inputs
    posterior : the draws, as an xarray Dataset whose first dimensions are `chain` and `draw`
    prior_check : a data frame of features of the data, beside what the priors predict of them
    validation : with `hold_out`, a data frame of the scores by species and method; else None
    held_out : with `hold_out`, a data frame of every scored forecast; else None
    converged : whether the largest R-hat is below 1.02
    warnings : a list of the warnings about the tables and the fit. They are logged too
    ask(*questions) : a data frame like `answers` for new questions, without a new fit
    figure(name) : "forecast" (the default), "prior_check" or "held_out", as a matplotlib Figure
    save(out) : writes the files that `out` would have

    Examples
    --------
    These chains are too short to trust. Leave out all but `study` for a real fit.

    >>> import ecosemble, pandas as pd
    >>> survey = pd.DataFrame({"year": [2020, 2021, 2022], "Cod": [90, 85, 97]})
    >>> rising = pd.DataFrame({"year": range(2020, 2026), "Cod": [200, 190, 210, 260, 320, 400]})
    >>> study = {
    ...     "scale": "natural",
    ...     "observations": {"table": survey, "sd": 0.1},
    ...     "simulators": {"Size spectrum": {"table": rising, "sd": 0.1}},
    ... }
    >>> combined = ecosemble.combine_simulators(study, chains=2, warmup=50, draws=50, extensions=0)
    >>> combined.answers["question"].tolist()
    ['Cod in 2025 > Cod in 2022']
    >>> combined.posterior["truth"].dims
    ('chain', 'draw', 'year', 'species')
    >>> list(combined.ask("cod in 2025 > 150"))
    ['question', 'probability', 'error', 'converged']
    """
    effort = Effort(
        chains=_at_least(2, chains, "chains"),
        warmup=_at_least(20, warmup, "warmup"),
        draws=_at_least(10, draws, "draws"),
        extensions=_at_least(0, extensions, "extensions"),
        target_accept=as_number(target_accept, "target_accept"),
    )
    seed, threads = _at_least(0, seed, "seed"), None if threads is None else _at_least(1, threads, "threads")
    if not 0.5 <= effort.target_accept < 1:
        raise InputError(f"{option('target_accept')} is {target_accept}. Give at least 0.5, and less than 1.")
    with kept_warnings() as logged:
        read = read_study(study, None if hold_out is None else as_whole_number(hold_out, "hold_out"))
        if out is not None:
            check_outputs(out, read)
        check = prior_check(read.evidence, read.priors, generator(seed, "prior check"))
        for warning in prior_warnings(check):
            log.warning(warning)

    held_out = None
    with threadpool_limits(1), kept_warnings() as later:
        fit = fit_ensemble(read.evidence, read.priors, effort, seed, threads)
        if read.hold_out is not None:
            held_out = held_out_forecasts(read.whole, read.hold_out, fit, read.priors, effort, seed, threads)
    settings = {"seed": str(seed), **asdict(effort), **read.priors.settings()}
    fit_warnings = _warnings(fit.convergence)
    if held_out is not None:
        settings["hold_out"] = read.hold_out
        fit_warnings += [words for warns, words in verdicts(held_out) if warns]
    result = CombinedForecast(read, fit, settings, logged + later + fit_warnings, check, held_out)
    if out is not None:
        result.save(out)
    for warning in fit_warnings:
        log.warning(warning)
    return result


def _at_least(smallest: int, value: Any, keyword: str) -> int:
    if (number := as_whole_number(value, keyword)) < smallest:
        raise InputError(f"{option(keyword)} is {number}. Give {smallest} or more.")
    return number


def _warnings(convergence: Convergence) -> list[str]:
    warnings, draws = [], option("draws")
    if not convergence.converged:
        warnings.append(
            f"{convergence}. Do not rely on these results: raise {draws} or {option('extensions')}."
        )
    elif min(convergence.bulk_ess, convergence.tail_ess) < LEAST_ESS:
        warnings.append(
            f"{convergence}. With an ESS below {LEAST_ESS} the intervals are rough: raise {draws}."
        )
    if convergence.divergent:
        warnings.append(
            f"{convergence.divergences} draws diverged, which can bias the answers. "
            f"Raise {option('target_accept')}."
        )
    return warnings
