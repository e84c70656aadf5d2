"""How far apart two ensembles of one network are, quantity by quantity."""

import numpy as np
import pandas as pd

from ecosemble.analysis.sloppiness import Sloppiness, sloppiness
from ecosemble.errors import InputError
from ecosemble.network.names import joined
from ecosemble.numerics.kernels import Floats
from ecosemble.progress import log
from ecosemble.sampling.ensemble import Ensemble

EIGENPARAMETERS = 9
FALSE_ALARM_RATE = 0.01


def compare(first: Ensemble, second: Ensemble) -> pd.DataFrame:
    """A row for each parameter, equilibrium, and stiff eigenparameter of the first ensemble.

    `distance` is the Kolmogorov-Smirnov distance. Between samples of one distribution with these effective
    sizes, the chance that any row's distance exceeds its `limit` is about 1%; `differs` marks those that do.

    Parameters
    ----------
    first, second : ensembles of one network. If their models differ, the parameters that both have are
        compared.

    Examples
    --------
    >>> import ecosemble
    >>> web = ecosemble.Network(["Fox", "Hare"], [[-1, 1], [-1, -1]])
    >>> bool(compare(ecosemble.sample(web, 500), ecosemble.sample(web, 500, growth=(4, 5)))["differs"].any())
    True
    """
    names = first.parameter_names
    enough = len(first) > 2 * len(names) and names == second.parameter_names
    return compare_along(first, second, sloppiness(first) if enough else None)


def compare_along(first: Ensemble, second: Ensemble, directions: Sloppiness | None) -> pd.DataFrame:
    if first.species != second.species or not np.array_equal(first.network.signs, second.network.signs):
        raise InputError("These ensembles have different species or links. Compare ensembles of one network.")
    shared = [name for name in first.parameter_names if name in set(second.parameter_names)]
    if unshared := sorted({*first.model.own} ^ {*second.model.own}):
        log.warning(f"Only one of the two models has {joined(unshared)}, which cannot be compared.")
    kinds = {"parameter": (shared, first.to_frame()[shared].to_numpy(), second.to_frame()[shared].to_numpy())}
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
