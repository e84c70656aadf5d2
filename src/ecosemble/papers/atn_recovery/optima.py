"""Whether the fit has several local optima: descents of one posterior from many starts."""

import numpy as np
import pandas as pd

from ecosemble.fit.simulation import SAME_STATE
from ecosemble.numerics.streams import generator
from ecosemble.papers.atn_recovery.losses import BayesByBackprop
from ecosemble.papers.atn_recovery.mode import descend
from ecosemble.papers.atn_recovery.plan import LARGE
from ecosemble.papers.atn_recovery.study_files import DataSet

_STARTS, _PRIOR_DRAWS = 12, 1000
# A descent has ended at an optimum if a full further step promises less than this, in log density.
_SETTLED = 0.01


def local_optima(data_sets: list[DataSet], seed: int) -> pd.DataFrame:
    """A row for each optimum reached. The large webs are left out, where each descent takes a second."""
    rows = [
        (data.name, height)
        for data in data_sets
        if data.ecosystem.web.size <= LARGE
        for height in _heights(data, generator(seed, "atn", "optima", data.name))
    ]
    return pd.DataFrame(rows, columns=["data_set", "log_density"])


def _heights(data: DataSet, rng: np.random.Generator) -> list[float]:
    """Of the descents that ended at an optimum whose state full integration confirms.

    The posterior is the paper's, with the noise at its initial value. The starts are persistent prior draws.
    """
    loss = BayesByBackprop(data.ecosystem.web, data.training, data.bounds, fit_noise=False)
    centre, _ = np.split(loss.start, 2)
    drawn = rng.normal(centre, size=(_PRIOR_DRAWS, len(centre)))
    starts = drawn[np.isfinite(loss.residuals(drawn)).all(axis=1)][:_STARTS]
    return [
        end.height
        for end in (descend(loss, start) for start in starts)
        if end.promise < _SETTLED and loss.checked_state(end.means, confirm=True)[1] <= SAME_STATE
    ]
