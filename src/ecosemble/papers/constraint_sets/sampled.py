"""One system with its ensembles, from which every table of the study is made."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecosemble.io.yaml_files import Settings
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator
from ecosemble.papers.constraint_sets.systems import initial_limits
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.ensemble import Ensemble, Members

Tables = dict[str, pd.DataFrame]

# Of a span of time. They are denser at the start, where abundances change fastest.
SHARES = np.linspace(0, 1, 31) ** 2


@dataclass(frozen=True)
class Study:
    """One system. Its ensembles are keyed by set and series. The sets' figures show the series "auto"."""

    network: Network
    system: Settings
    sets: Settings
    ensembles: Mapping[tuple[str, str], Ensemble]
    members: int  # the most of an ensemble that are forecast
    seed: int
    threads: int | None

    def best(self) -> dict[str, Ensemble]:
        return {name: self.ensembles[name, "auto"] for name in self.sets}

    def thinned(self, ensemble: Ensemble, count: int) -> tuple[Members, Floats]:
        """Evenly spaced members, and their initial populations."""
        chosen = evenly_spaced(min(count, len(ensemble)), len(ensemble))
        if "initial" in ensemble.extra:
            initial = ensemble.extra["initial"][chosen]
        else:
            rng = generator(self.seed, "initial", ensemble.seed)
            initial = rng.uniform(
                *initial_limits(self.network, self.system), (len(chosen), self.network.size)
            )
        return ensemble.members(chosen), initial
