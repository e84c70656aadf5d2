"""How well each model predicts a study's series, and the weight that it earns by that."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from ecosemble.actions.effects import labelled
from ecosemble.analysis.scores import LEVEL
from ecosemble.evidence.series.evidence import OBSERVATION_ERROR, PROCESS_NOISE
from ecosemble.numerics.streams import generator
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.predictions import Predictor, values_table

Tables = dict[str, pd.DataFrame]

# A model with less weight is left out of the sentences.
LEAST_WEIGHT = 0.05

_LABELS = ["model", "prior"]
_BOOTSTRAPS = 500


def describe_fit(study: Study, candidate: Candidate, ensemble: Ensemble, threads: int | None) -> Tables:
    """The tables `fit` and `noise` of one candidate. None without a series."""
    if study.series is None:
        return {}
    records = study.series.fitted
    draws, scores = Predictor(candidate.problem, ensemble, len(records.values), threads).next_values()
    low, median, high = np.quantile(draws, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=0)
    fit = values_table(records, ensemble.species).assign(low=low, median=median, high=high, log_score=scores)
    floors = records.floors[records.species]
    fit["covered"] = (low <= np.maximum(records.values, floors)) & (
        records.values <= np.maximum(high, floors)
    )
    noise = pd.DataFrame({"species": ensemble.species})
    for name in (PROCESS_NOISE, OBSERVATION_ERROR):
        noise[name] = np.median(ensemble.extra[name], axis=0)
    noise = noise.join(fit.groupby("species")["covered"].agg(values="count", coverage="mean"), on="species")
    tables = {"fit": fit.drop(columns=["observed", "covered"]), "noise": noise}
    return {name: labelled(table, **candidate.labels) for name, table in tables.items()}


def with_weights(study: Study, tables: Tables) -> Tables:
    """Adds the table `weights`, and the column `weight` to the outcomes.

    These are the pseudo-BMA+ weights of Yao et al. 2018: a Bayesian bootstrap over the dates of the sites
    keeps a narrow lead from taking all.
    """
    if study.series is None:
        return tables
    sums = tables["fit"].groupby([*_LABELS, "site", "time"], sort=False)["log_score"].sum()
    weights = pd.DataFrame([one.labels for one in study.candidates])
    scores = np.array([sums[tuple(one.labels.values())].to_numpy() for one in study.candidates])
    count, rng = scores.shape[1], generator(study.seed, "weights")
    resampled = [count * scores @ rng.dirichlet(np.ones(count)) for _ in range(_BOOTSTRAPS)]
    behind = scores[scores.sum(axis=1).argmax()] - scores
    weights = weights.assign(
        weight=softmax(resampled, axis=1).mean(axis=0),
        log_score=scores.sum(axis=1),
        behind=behind.sum(axis=1),
        behind_error=behind.std(axis=1) * count**0.5,
    )
    return tables | {
        "weights": weights,
        "outcomes": tables["outcomes"].merge(weights[[*_LABELS, "weight"]], on=_LABELS),
    }
