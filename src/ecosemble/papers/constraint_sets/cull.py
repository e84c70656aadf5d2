"""The dingo cull against no action, in every semiarid ensemble."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.actions.pulse import Response, respond
from ecosemble.dynamics.integration import OK
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import species_index
from ecosemble.papers.constraint_sets.sampled import SHARES, Study, Tables
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble

# A band is the geometric mean of its quantiles in batches of members, whose spread gives the claims their
# errors.
_MOST_BATCHES, _SMALLEST_BATCH = 10, 150
_STAGES = ("before", "action", "counterfactual")
_QUANTILES = ["low", "median", "high"]


def cull_tables(study: Study, action: Settings) -> Tables:
    watched = study.network.species[species_index(study.network, action["watched"], "pulse")]
    bands, effects, fates = [], [], []
    for (name, series), ensemble in study.ensembles.items():
        batches = _in_batches(study, ensemble, action, _MOST_BATCHES if series == "auto" else 1)
        effects.append(_effects(batches).assign(set=name, series=series))
        for batch, response in enumerate(batches if series == "auto" else []):
            for stage in _STAGES:
                forecast = getattr(response, stage)
                table = forecast.table()
                bands.append(table[table["species"] == watched].assign(set=name, stage=stage, batch=batch))
                fates.append((name, stage, forecast.members, forecast.exploded, forecast.failed))
    by_batch, keys = pd.concat(bands, ignore_index=True), ["set", "stage", "species", "time"]
    logs = by_batch.assign(**np.log(by_batch[_QUANTILES])).groupby(keys, sort=False)
    counts = pd.DataFrame(fates, columns=["set", "stage", "members", "exploded", "failed"])
    return {
        "pulse": pd.DataFrame([{**action, "watched": watched, "at": study.system["period"]}]),
        "responses": np.exp(logs[_QUANTILES].mean()).join(logs["running"].sum()).reset_index(),
        "response_batches": by_batch,
        "response_fates": counts.groupby(["set", "stage"], sort=False).sum().reset_index(),
        "effects": pd.concat(effects),
    }


def _in_batches(study: Study, ensemble: Ensemble, action: Settings, most: int) -> list[Response]:
    """Neighbours stay together, so that batches are nearly independent."""
    period, (members, initial) = study.system["period"], study.thinned(ensemble, study.members)
    times = np.union1d(period * SHARES, period + action["follow_for"] * SHARES)
    return [
        respond(
            members._replace(parameters=members.parameters[part], replicate=members.replicate[part]),
            initial[part],
            {action["species"]: action["factor"]},
            times,
            period,
            period + action["read_after"],
            study.threads,
        )
        for part in np.array_split(np.arange(len(initial)), np.clip(len(initial) // _SMALLEST_BATCH, 1, most))
    ]


def _effects(batches: list[Response]) -> pd.DataFrame:
    """`decrease` leaves out negligible changes. `lower` goes by the sign alone, as the paper does."""
    fields = ("with_action", "without_action", "status", "replicate")
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in batches]) for name in fields
    }
    whole = replace(batches[0], **joined)
    table, compared = whole.table(), whole.status == OK
    lower = (whole.with_action < whole.without_action)[compared]
    table[["lower", "lower_error"]] = [
        mean_with_error(column, whole.replicate[compared]) if compared.any() else (np.nan, np.nan)
        for column in lower.T
    ]
    return table
