"""How uncertain each group is in each year, given which simulators cover it and when.

One synthetic data set can make a group twice as wide as another does, mostly through what it says of the
parameters. So the widths are measured on several, each at the parameters that made it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecosemble.combine.convergence import diagnose
from ecosemble.combine.fit import draw_states, fit_ensemble
from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.priors import Parameters
from ecosemble.combine.tape import Tape
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.multi_simulator.end_of_fishing import AFTER_SURVEYS, BEFORE_SURVEYS
from ecosemble.papers.multi_simulator.synthetic import end_of_fishing_data
from ecosemble.sampling.nuts_chains import Effort

# A path from the smoother costs far less than a draw by NUTS.
_PATHS_PER_DRAW = 6


@dataclass(frozen=True)
class _Known:
    """In the place of priors. NUTS is left with the species' shares of the sums."""

    known: Parameters

    def parameters(self, tape: Tape, species: int, simulators: int) -> Parameters:
        return self.known


def measure_widths(data_sets: int, effort: Effort, seed: int) -> pd.DataFrame:
    """A row for each data set and year, with the standard deviation of each group's truth."""
    years = [*BEFORE_SURVEYS, *AFTER_SURVEYS]

    def widths(number: int) -> pd.DataFrame:
        data = end_of_fishing_data(generator(seed, "uncertainty", number))
        own_seed = derived_seed(seed, "uncertainty", number, "fit")
        known = _Known(data.parameters)
        shares = fit_ensemble(data.evidence, known, effort, own_seed, threads=1).points
        model = EnsembleModel(data.evidence, known)
        states = draw_states(model, shares.repeat(_PATHS_PER_DRAW, axis=1), own_seed, threads=1)
        truth = states["truth"][:, :, np.searchsorted(data.evidence.years, years)]
        table = pd.DataFrame(truth.std(axis=(0, 1), ddof=1), columns=list(data.evidence.species))
        return table.assign(data_set=number, year=years, ess=diagnose([truth], 0).bulk_ess)

    return pd.concat(resumed_map("data_sets", widths, range(data_sets)), ignore_index=True)
