"""A user's program, with every attribute that this release's docs add. It writes holling.h5."""

from operator import attrgetter
from pathlib import Path
from runpy import run_path

import pandas as pd

import ecosemble

for file in Path("networks").iterdir():
    pond = ecosemble.read_network(file)
    assert pond.eats[pond.species.index("Trout"), pond.species.index("Snail")], file
network = ecosemble.read_network("web.csv")
assert ecosemble.read_network(network.to_frame()).species == network.species
plain = ecosemble.sample(network.to_networkx(), 100, strength=(0, 2))

growth = run_path("holling.py")["growth"]
own = {"model": {"name": "Holling", "function": growth}, "priors": {"handling": [0, 2]}}
study = ecosemble.run_study({"network": network, "size": 100, **own})
ecosemble.save_ensemble(study.ensembles["Holling"], "holling.h5")
holling = ecosemble.load_ensemble("holling.h5", function=growth)

fit = ecosemble.fit_food_web(
    "pond_links.csv",
    pd.read_csv("pond_sheet.csv", comment="#"),
    time="day",
    species="code",
    value="grams",
    where={"pond": "A"},
    rename={"PER": "Perch"},
    size=20,
    max_steps=8,
)
survey = pd.DataFrame({"year": [2020, 2021, 2022], "Cod": [90, 85, 97]})
rising = pd.DataFrame({"year": range(2020, 2026), "Cod": [200, 190, 210, 260, 320, 400]})
drivers = {"Cool": {"table": rising}, "Warm": {"table": rising * [1, 2]}}
simulators = {"Sizes": {"drivers": drivers, "sd": 10}}
combined = ecosemble.combine_simulators(
    {"scale": "linear", "observations": {"table": survey, "sd": 5}, "simulators": simulators},
    chains=2,
    warmup=20,
    draws=10,
    extensions=0,
)

for thing, names in [
    (network, "paired unsigned eats diet notes"),
    (holling.model, "key title equation"),
    (holling.diagnostics, "tail_ess smallest_tail_ess"),
    (fit, "warnings summary figure save"),
    (combined, "validation held_out converged warnings summary figure save"),
]:
    attrgetter(*names.split())(thing)

assert ecosemble.__version__

TABLES = {
    "network": network.to_frame(),
    "members": holling.to_frame(),
    "dataset": holling.to_xarray().variables,
    "forecast": ecosemble.forecast(holling, holling.extra["today"], [0, 1]).table(),
    "pulse": ecosemble.pulse(holling, holling.equilibrium, {"Fox": 0.5}, [0, 1], at=0).table(),
    "compare": ecosemble.compare(plain, holling),
    "fit's parameters": fit.parameters,
    "fit's curves": fit.curves,
    "fit's posterior": fit.posterior.variables,
    "answers": combined.ask("cod in 2025 > 150"),
    "combined forecast": combined.forecast,
    "prior check": combined.prior_check,
    "combined posterior": combined.posterior.variables,
}
