"""The ciliate experiment of Pennekamp et al. 2018: its jars, and the effect of each species' absence."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import scored
from ecosemble.io.atomic import PathLike
from ecosemble.numerics.kernels import Floats

SPECIES = {
    "Colp": "Colpidium",
    "Dexio": "Dexiostoma",
    "Loxo": "Loxocephalus",
    "Para": "Paramecium",
    "Spiro": "Spirostomum",
    "Tetra": "Tetrahymena",
}
NAMES = list(SPECIES.values())
# Every setting was chosen on the first three. The others were run once, afterwards.
TUNING, UNTOUCHED = (15, 19, 23), (17, 21, 25)
OFFSET = 1e-4  # added to a biomass before its logarithm is taken
SETTLED_DAYS, LAST_SIX_FROM = np.arange(11.0, 38.0, 2.0), 27
NO_CHANGE = "no_change"


class Effects(NamedTuple):
    """The effect of an absence is a species' mean log biomass without the absent one, less that with it."""

    table: pd.DataFrame  # `community`, `without`, `absent`, `species` and `observed`
    means: pd.Series  # by community and species


def logged(biomass: Floats) -> Floats:
    return np.log(biomass + OFFSET)


def read_jars(path: PathLike, temperature: int, communities: int | None = None) -> pd.DataFrame:
    """A row for each value: `jar`, `community`, `day`, `species` and `biomass`.

    A quick test may take only the first communities. Those are all that the first few species can form.
    """
    table = pd.read_csv(path).dropna(subset="species_biomass")
    table = table[table["temperature"] == temperature]
    columns = {
        "jar": table["microcosmID"],
        "community": [
            " ".join(sorted(SPECIES[code] for code in one.split(", "))) for one in table["combination"]
        ],
        "day": table["day"],
        "species": table["predicted_species"].map(SPECIES),
        "biomass": table["species_biomass"],
    }
    jars = pd.DataFrame(columns)
    ordered = sorted(jars["community"].unique(), key=lambda community: community.split()[::-1])
    return jars[jars["community"].isin(ordered[:communities])].reset_index(drop=True)


def effects_in(jars: pd.DataFrame) -> Effects:
    settled = jars[jars["day"] >= SETTLED_DAYS[0]]
    means = (
        settled.assign(mean=logged(settled["biomass"].to_numpy()))
        .groupby(["community", "species"])["mean"]
        .mean()
    )
    communities, rows = sorted(jars["community"].unique()), []
    for community in communities:
        for absent in community.split():
            if (without := " ".join(name for name in community.split() if name != absent)) in communities:
                rows += [
                    (community, without, absent, name, means[without, name] - means[community, name])
                    for name in without.split()
                ]
    return Effects(
        pd.DataFrame(rows, columns=["community", "without", "absent", "species", "observed"]), means
    )


def presence(communities: list[str]) -> Floats:
    """Communities × species."""
    return np.array([[name in community.split() for name in NAMES] for community in communities], float)


def no_change(effects: pd.DataFrame) -> pd.DataFrame:
    return scored(effects, NO_CHANGE, np.zeros((1, len(effects))))
