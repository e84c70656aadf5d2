"""How far apart two ensembles of one network are, quantity by quantity."""

import numpy as np
import pandas as pd

from ecosemble.analysis.sloppiness import Sloppiness, sloppiness
from ecosemble.errors import InputError
from ecosemble.numerics.kernels import Floats
from ecosemble.sampling.ensemble import Ensemble

EIGENPARAMETERS = 9
FALSE_ALARM_RATE = 0.01


def compare(first: Ensemble, second: Ensemble) -> pd.DataFrame:
    """A row for each parameter, equilibrium, and stiff eigenparameter of the first ensemble.

    `distance` is the Kolmogorov-Smirnov distance. Between samples of one distribution with these effective
    sizes, the chance that any row's distance exceeds its `limit` is about 1%; `differs` marks those that do.
    """
    enough = len(first) > 2 * first.network.parameter_count
    return compare_along(first, second, sloppiness(first) if enough else None)


def compare_along(first: Ensemble, second: Ensemble, directions: Sloppiness | None) -> pd.DataFrame:
    if first.species != second.species or not np.array_equal(first.network.signs, second.network.signs):
        raise InputError("These ensembles have different species or links. Compare ensembles of one network.")
    kinds = {"parameter": (first.network.parameter_names(), first.parameters, second.parameters)}
    if first.equilibrium is not None and second.equilibrium is not None:
        kinds["equilibrium"] = (list(first.species), first.equilibrium, second.equilibrium)
    if directions is not None:
        ours, theirs = (directions.log_values(e.parameters, EIGENPARAMETERS) for e in (first, second))
        kinds["eigenparameter"] = ([directions.formula(k) for k in range(ours.shape[1])], ours, theirs)
    rows = [
        (kind, name, np.median(ours[:, k]), np.median(theirs[:, k]), ks_distance(ours[:, k], theirs[:, k]))
        for kind, (names, ours, theirs) in kinds.items()
        for k, name in enumerate(names)
    ]
    table = pd.DataFrame(rows, columns=["kind", "quantity", "first_median", "second_median", "distance"])
    medians = ["first_median", "second_median"]
    table.loc[table["kind"] == "eigenparameter", medians] = (
        10 ** table.loc[table["kind"] == "eigenparameter", medians]
    )
    noise = 1 / first.diagnostics.smallest_ess + 1 / second.diagnostics.smallest_ess
    table["limit"] = np.sqrt(0.5 * np.log(2 * len(table) / FALSE_ALARM_RATE) * noise)
    table["differs"] = table["distance"] > table["limit"]
    return table


def ks_distance(first: Floats, second: Floats) -> float:
    """The largest gap between the two empirical distribution functions."""
    first, second = np.sort(first), np.sort(second)
    points = np.concatenate([first, second])
    gaps = first.searchsorted(points, "right") / len(first) - second.searchsorted(points, "right") / len(
        second
    )
    return float(abs(gaps).max())
