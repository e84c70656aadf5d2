"""The paper's four webs and their true parameters.

paper_webs.csv was regenerated from the seeds of the authors' generator, by a model of its random numbers.
It has the paper's numbers of links, but has not been compared with the authors' own files.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from ecosemble.errors import InputError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.simulation import Simulator
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.synthetic import Ecosystem, paper_dynamics


def paper_ecosystem(name: str, size: int, bounds: Bounds) -> Ecosystem:
    """`size` and `bounds` are what the settings say of it, and must be true of it."""
    table = pd.read_csv(Path(__file__).with_suffix(".csv"))
    # In the order in which a FoodWeb keeps its links.
    rows = table[table.web == name].sort_values(["consumer", "resource"])
    if rows.empty:
        names = ", ".join(table.web.unique())
        raise InputError(f"atn_recovery.webs: the paper has no web {name}. Its webs are {names}.")
    links = rows[["consumer", "resource"]].to_numpy()
    web = FoodWeb([f"G{number}" for number in range(1, links.max() + 1)], links - 1)
    parameters = np.concatenate([rows.half_saturation, rows.hill, rows.capacity[:1]])
    low, high = bounds.ends(web)
    if size != web.size or (parameters < low).any() or (parameters > high).any():
        raise InputError(
            f"atn_recovery.webs: the paper's {name} has {web.size} guilds, K = {parameters[-1]:g} and "
            f"Hill exponents from {rows.hill.min():g} to {rows.hill.max():g}. Give those, or source: niche."
        )
    dynamics = paper_dynamics(Simulator(web, tolerance=1e-9), parameters[None])[0]
    return Ecosystem(web, parameters, dynamics, rejected={})
