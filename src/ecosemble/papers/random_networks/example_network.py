"""One small random network by all three samplers (Vollert et al. 2024, Figure 4)."""

from itertools import count

import numpy as np
import pandas as pd

from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.case_studies.summary import Tables, describe, distributions, forecasts
from ecosemble.papers.random_networks.may import may_network
from ecosemble.sampling.interface import sample

# The paper gives these, and shows its signs only in a figure.
SPECIES, CONNECTANCE, PARAMETERS = 6, 0.5, 27

_HORIZON = 5.0
_FORECASTS = 2000


def example_tables(models: int, seed: int, threads: int | None) -> Tables:
    """Of the first random network with as many species and parameters as the paper's."""
    networks = (may_network(SPECIES, CONNECTANCE, number, seed) for number in count())
    network = next(network for network in networks if network.parameter_count == PARAMETERS)
    ensembles = {
        name: sample(network, models, sampler=name, seed=derived_seed(seed, "example", name), threads=threads)
        for name in ("rejection", "smc", "gibbs")
    }
    rng, times = generator(seed, "example"), _HORIZON * np.linspace(0, 1, 41) ** 2
    return (
        forecasts(ensembles, times, min(models, _FORECASTS), rng, threads)
        | distributions(ensembles, rng, threads)
        | {"runs": describe(ensembles), "signs": pd.DataFrame(network.signs, columns=network.species)}
    )
