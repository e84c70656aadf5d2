"""The return of kangaroo rats to Portal's fenced plots in 2015 (Christensen et al.

2019), forecast beforehand.
"""

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import normal_draws, scored
from ecosemble.io.atomic import PathLike
from ecosemble.network.network import Network
from ecosemble.papers.validation.tasks import CONTROLS, PORTAL
from ecosemble.study.hold_out import held_out_forecasts
from ecosemble.study.predictions import values_table
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

RATS, GRANIVORES = "Kangaroo rats", "Small granivores"
LAST_FENCED, HOLD_OUT = "2015-03-26", "2015-04-01"
_OPENED = {"treatment": ["EC", "XC"]}


def forecast_portal(
    rats: PathLike, granivores: PathLike, size: int, seed: int, threads: int | None
) -> dict[str, pd.DataFrame]:
    """The opened plots are scored. A model has no immigrants, so one animal is released in each."""
    counts = pd.concat(
        [pd.read_csv(path).assign(species=name) for name, path in ((RATS, rats), (GRANIVORES, granivores))]
    )
    fenced = (counts["censusdate"] < LAST_FENCED) & (counts["treatment"] != "CC")
    # The XC plots also kept small rodents out, by an unknown share, so their series begin as the fences open.
    # The few kangaroo rats that were caught inside a fence were removed.
    counts = counts[~(fenced & ((counts["treatment"] == "XC") | (counts["species"] == RATS)))]
    series = {
        "table": counts.reset_index(drop=True),
        "time": "censusdate",
        "site": "plot",
        "events": [{"at": LAST_FENCED, "introduce": {RATS: 1}, "sites": _OPENED}],
    }
    network = Network([RATS, GRANIVORES], -np.ones((2, 2), int))
    study = read_study(
        {"network": network, "known": {"series": series}, "size": size, "seed": seed}, HOLD_OUT
    )
    assert study.series is not None
    ensemble = sample_candidate(study, study.candidates[0], threads)
    table = held_out_forecasts(
        study.series, [(study.candidates[0].problem, ensemble)], [1.0], threads, [study.series.hold_out]
    )
    treatments = dict(zip(counts["plot"].astype(str), counts["treatment"], strict=True))
    table = table[table["site"].map(treatments) != "CC"]
    past = values_table(study.series.fitted, network.species)
    past = past.assign(treatment=past["site"].map(treatments))
    controls = past[past["treatment"] == "CC"].groupby("species")["observed"].agg(["mean", "std"])
    later = table[table["method"] == table["method"].iloc[0]]
    usual = controls.loc[later["species"]].to_numpy().T
    floors = np.log(study.series.records.floors[0])
    table = pd.concat(
        [table, scored(later, CONTROLS, np.maximum(normal_draws(*usual), floors))], ignore_index=True
    )
    labels = {
        "treatment": table["site"].map(treatments),
        "cluster": table["site"],
        "r_hat": ensemble.diagnostics.largest_rhat,
    }
    return {PORTAL: table.assign(**labels), f"{PORTAL}_past": past}
