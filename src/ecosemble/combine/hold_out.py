"""Scoring a fit on the observations that it never saw, beside simple baselines."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from ecosemble.analysis import scores
from ecosemble.combine.evidence import Evidence
from ecosemble.combine.fit import Fit, draw_states, fit_ensemble
from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.nuts import Draws
from ecosemble.combine.priors import Priors
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.progress import log
from ecosemble.sampling.nuts_chains import Effort

SIMULATORS_MEAN = "simulators_mean"
_MOST_DRAWS = 500  # of each chain, at a later origin


def observed_values(evidence: Evidence) -> pd.DataFrame:
    """A row for each observation, on the scale of the scores. `output` is its column in the source."""
    seen = evidence.observations
    outputs, rows = np.nonzero(np.isfinite(seen.values.T))
    names = np.array([" + ".join(evidence.species[j] for j in members) for members in seen.members])
    observed = seen.values[rows, outputs] * to_scores(evidence)
    return pd.DataFrame(
        {
            "species": names[outputs],
            "site": "",
            "time": seen.years[rows],
            "observed": observed,
            "output": outputs,
        }
    )


def to_scores(evidence: Evidence) -> float:
    """The factor from the modelled scale to natural logarithms. A linear scale is scored as it is."""
    return 1.0 if evidence.linear else math.log(evidence.log_base)


def held_out_forecasts(
    evidence: Evidence, year: int, fit: Fit, priors: Priors, effort: Effort, seed: int, threads: int | None
) -> pd.DataFrame:
    """`fit` is to the observations before `year`. A species that has none is not scored."""
    every = observed_values(evidence)
    every = every[every["output"].isin(every.loc[every["time"] < year, "output"])]
    later = _later_draws(evidence, fit, priors, effort, threads)
    parts = []
    for origin in map(int, scores.origins_from(year, every["time"].to_numpy())):
        draws = fit.draws if origin == year else later(origin, derived_seed(seed, "origin", origin))
        past, values = every[every["time"] < origin], every[every["time"] >= origin].assign(origin=origin)
        ours = _predicted(evidence, draws, values, generator(seed, "errors", origin))
        plain = _simulators_mean(evidence, values)
        given = np.isfinite(plain)
        parts += [scores.scored(values, scores.OURS, ours), *scores.baselines(past, values)]
        parts += [scores.scored(values[given], SIMULATORS_MEAN, plain[None, given])] if given.any() else []
    table = pd.concat(parts, ignore_index=True).drop(columns="output")
    first = ["species", "site", "origin", "time"]
    return table[[*first, *table.columns.drop(first)]]


def _later_draws(
    evidence: Evidence, fit: Fit, priors: Priors, effort: Effort, threads: int | None
) -> Callable[[int, int], Draws]:
    """Later origins keep the parameters.

    But NUTS also samples the parts of a sum, so those need a new fit.
    """

    def refitted(origin: int, seed: int) -> Draws:
        log.info(f"Fitting again to the observations before {origin}, because some outputs are sums.")
        again = fit_ensemble(evidence.before(origin), priors, effort, seed, threads)
        if not again.convergence.converged:
            log.warning(f"The fit for the scores from {origin}: {again.convergence}.")
        return again.draws

    def filtered(origin: int, seed: int) -> Draws:
        kept = np.s_[:, :: math.ceil(fit.points.shape[1] / _MOST_DRAWS)]
        states = draw_states(EnsembleModel(evidence.before(origin), priors), fit.points[kept], seed, threads)
        return {name: values[kept] for name, values in fit.draws.items()} | states

    summed = any(len(members) > 1 for source in evidence.sources for members in source.members)
    return refitted if summed and not evidence.linear else filtered


def _predicted(evidence: Evidence, draws: Draws, values: pd.DataFrame, rng: np.random.Generator) -> Floats:
    """What would be observed: the truth with the observations' error."""
    seen, truth = evidence.observations, draws["truth"].reshape(-1, *draws["truth"].shape[2:])
    if not seen.has_errors:
        truth = truth + draws["observation_sd"].reshape(len(truth), 1, -1) * rng.standard_normal(truth.shape)
    outputs = np.stack([evidence.total(truth[..., list(members)]) for members in seen.members], axis=-1)
    chosen = outputs[:, values["time"] - evidence.years[0], values["output"]]
    errors = np.sqrt(np.diag(seen.covariance))[values["output"]] * rng.standard_normal(chosen.shape)
    return np.asarray((chosen + errors) * to_scores(evidence))


def _simulators_mean(evidence: Evidence, values: pd.DataFrame) -> Floats:
    """Over the runs that give each value in its year, or NaN if none does."""
    members, years = evidence.observations.members, evidence.years
    runs = np.full((len(evidence.simulators), len(years), len(members)), np.nan)
    for outputs, run in zip(runs, evidence.simulators, strict=True):
        alone, own = evidence.table(run), list(map(set, run.members))
        for column, species in enumerate(members):
            if set(species) in own:
                outputs[run.years - years[0], column] = run.values[:, own.index(set(species))]
            elif (whole := np.isfinite(alone[:, species]).all(axis=1)).any():
                outputs[whole, column] = evidence.total(alone[whole][:, species])
    means = np.ma.masked_invalid(runs).mean(axis=0).filled(np.nan)
    return np.asarray(means[values["time"] - years[0], values["output"]] * to_scores(evidence))


def verdicts(forecasts: pd.DataFrame) -> list[tuple[bool, str]]:
    """As `scores.verdicts`. The simulators' mean is judged on the values that some simulator gives."""
    plain = forecasts[forecasts["method"] == SIMULATORS_MEAN]
    *contests, coverage = scores.verdicts(forecasts.drop(plain.index))
    if len(plain):
        keys = ["species", "origin", "time"]
        ours = forecasts[forecasts["method"] == scores.OURS].merge(plain[keys])
        contests.append(scores.verdicts(pd.concat([ours, plain.assign(method="simulators' plain mean")]))[0])
    return [*contests, coverage]
