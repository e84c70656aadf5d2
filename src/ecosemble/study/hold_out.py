"""Scoring a study's forecasts on the values that it held out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import OURS, baselines, origins_from, scored
from ecosemble.evidence.series.history import forecastable
from ecosemble.evidence.series.records import Series
from ecosemble.numerics.streams import generator
from ecosemble.progress import progress_bar
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.sampling.problem import Problem
from ecosemble.study.predictions import Predictor, on_log_scale, values_table


def held_out_forecasts(
    series: Series,
    fitted: Sequence[tuple[Problem, Ensemble]],
    weights: Sequence[float],
    threads: int | None,
    origins: Sequence[float] | None = None,
) -> pd.DataFrame:
    """Of the models together, each with its weight, and of the baselines. See analysis/scores.py.

    At a later origin the states have seen the values before it, and the parameters have not.
    """
    records, first = series.records, fitted[0][1]
    values, parts = values_table(records, first.species), []
    count = int((records.times >= series.hold_out).sum())
    predictors = [Predictor(problem, ensemble, count, threads) for problem, ensemble in fitted]
    members = len(predictors[0].parameters)
    models = generator(first.seed, "mixture").permutation(
        np.searchsorted(np.cumsum(weights), (np.arange(members) + 0.5) / members)
    )
    origins = origins or origins_from(series.hold_out, records.times)
    with progress_bar("Held-out forecasts", len(origins), "origins") as bar:
        for origin in origins:
            wanted = forecastable(records, origin)
            later, species = values.iloc[wanted].assign(origin=origin), records.species[wanted]
            draws = np.vstack(
                [predictors[k].later_values(records, origin, wanted)[models == k] for k in np.unique(models)]
            )
            with np.errstate(divide="ignore"):
                floors = np.log(records.floors[species])
            parts.append(scored(later, OURS, on_log_scale(records, draws, species)))
            parts += baselines(_past(values, later, floors, origin), later, floors)
            bar.update()
    return pd.concat(parts, ignore_index=True)


def _past(values: pd.DataFrame, later: pd.DataFrame, floors: np.ndarray, origin: float) -> pd.DataFrame:
    """A species that was not yet at a site was at its floor there, or without one at its least elsewhere."""
    past, keys = values[values["time"] < origin], ["species", "site"]
    new = later.assign(observed=floors).drop_duplicates(keys)
    new = new[~new.set_index(keys).index.isin(past.set_index(keys).index)]
    least = new["species"].map(past.groupby("species")["observed"].min())
    ends = new["site"].map(past.groupby("site")["time"].max()).fillna(past["time"].max())
    return pd.concat(
        [past, new.assign(time=ends, observed=new["observed"].where(new["observed"] > -np.inf, least))]
    )
