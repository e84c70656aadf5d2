"""The North Sea's assessments from 2008 on, forecast from the earlier ones and four simulators."""

from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from ecosemble.analysis.scores import OURS
from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.hold_out import held_out_forecasts
from ecosemble.combine.study_priors import study_priors
from ecosemble.io.atomic import PathLike
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.multi_simulator.north_sea import PRIORS, read_north_sea
from ecosemble.papers.multi_simulator.north_sea_files import north_sea_files
from ecosemble.papers.validation.tasks import ECOENSEMBLE, NORTH_SEA
from ecosemble.progress import log
from ecosemble.sampling.nuts_chains import Effort

HOLD_OUT = 2008
OWN_VARIATION = "own_variation"  # the default of `ecosemble combine`


def forecast_north_sea(
    path: PathLike, effort: dict[str, Any], seed: int, threads: int | None
) -> dict[str, pd.DataFrame]:
    """From the first origin. EcoEnsemble's model stands among the baselines."""
    table = score_north_sea(path, effort, seed, threads).query("origin == origin.min()")
    theirs = table[(table["variant"] == ECOENSEMBLE) & (table["method"] == OURS)].assign(method=ECOENSEMBLE)
    table = pd.concat([table[table["variant"] == OWN_VARIATION], theirs], ignore_index=True)
    return {NORTH_SEA: table.assign(cluster=table["species"])}


def score_north_sea(path: PathLike, effort: dict[str, Any], seed: int, threads: int | None) -> pd.DataFrame:
    """The held-out forecasts of each `variant`, with the baselines and the largest `r_hat` of its fit."""
    evidence, nuts = read_north_sea(north_sea_files(path)), Effort(**effort)
    fitted, tables = evidence.before(HOLD_OUT), []
    for variant, priors in ((ECOENSEMBLE, PRIORS), (OWN_VARIATION, study_priors(fitted, {}))):
        own_seed = derived_seed(seed, "north sea", variant)
        with threadpool_limits(1):
            fit = fit_ensemble(fitted, priors, nuts, own_seed, threads)
            table = held_out_forecasts(evidence, HOLD_OUT, fit, priors, nuts, own_seed, threads)
        log.info(f"The North Sea, {variant}. {fit.convergence}")
        tables.append(table.assign(variant=variant, r_hat=fit.convergence.r_hat))
    return pd.concat(tables, ignore_index=True)
