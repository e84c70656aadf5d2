"""Held-out scores of `combine` with and without the truth's own variation, on the data that chose its form.

python benchmarks/own_variation.py FOLDER

FOLDER holds north_sea/ with EcoEnsemble's CSVs, and simulators/ with fishmip_outputs.csv and
fishmip_catches.csv (docs/combine.md gives their origin). The years that the docs report on are never used.
"""

import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from timing import begin_table, print_row

from ecosemble import combine_simulators
from ecosemble.papers.multi_simulator.north_sea_files import SOURCES

EFFORT: dict[str, Any] = {"chains": 2, "warmup": 150, "draws": 250, "target_accept": 0.8, "extensions": 0}
# FishMIP's region, and the first of 19 held-out years.
REGIONS = [(20, 1980), (20, 1996), (24, 1980), (24, 1996), (22, 1977)]


def trials(folder: Path) -> Iterator[tuple[dict[str, Any], int]]:
    stocks = folder / "north_sea"
    sources: dict[str, dict[str, Any]] = {
        key: {"table": stocks / f"SSB_{key}.csv", "covariance": stocks / f"Sigma_{key}.csv"}
        for key in SOURCES
    }
    assessed = sources.pop("obs") | {"table": pd.read_csv(stocks / "SSB_obs.csv", index_col=0)}
    assessed["table"] = assessed["table"].rename_axis("year").loc[:2007]
    yield {"scale": "log", "observations": assessed, "simulators": sources}, 1998

    outputs, catches = (
        pd.read_csv(folder / f"simulators/fishmip_{name}.csv") for name in ("outputs", "catches")
    )
    # One run begins with catches of 0, which have no logarithm.
    outputs = outputs[outputs["Value"] > 0].assign(run_name=outputs["MEMs"] + " " + outputs["ESMs"])
    for region, year in REGIONS:
        where = {"where": {"LME": region}}
        seen = where | {"table": catches[catches["Year"] < year + 19], "rename": {"rec_obs": "Catch"}}
        runs = where | {"table": outputs, "rename": {"Value": "Catch"}}
        for errors, labels in (
            ({"sd": 0.1}, {"simulator": "run_name"}),
            ({}, {"simulator": "MEMs", "driver": "ESMs"}),
        ):
            simulators = {"FishMIP": runs | errors | labels}
            yield {"scale": "natural", "observations": seen | errors, "simulators": simulators}, year


logging.getLogger("ecosemble").setLevel("ERROR")
scores = []
for study, year in trials(Path(sys.argv[1])):
    for own, name in ((False, "without u"), (True, "with u")):
        table = combine_simulators(study | {"own_variation": own}, hold_out=year, **EFFORT).held_out
        assert table is not None
        wanted = (table["origin"] == year) & ((table["method"] == "ecosemble") | own)
        scores.append(table[wanted].replace({"method": {"ecosemble": name}}))

begin_table(["forecast", "inside the 90% interval", "CRPS"])
for method, rows in pd.concat(scores).groupby("method", sort=False):
    print_row(method, f"{rows['covered'].sum()} of {len(rows)}", f"{rows['crps'].mean():.2f}")
