"""The ensemble file. docs/ensembles.md describes its layout."""

import numpy as np

from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result
from ecosemble.network.network import Network
from ecosemble.sampling.diagnostics import Diagnostics
from ecosemble.sampling.ensemble import Ensemble

KIND = "ensemble"
FORMAT_VERSION = 2

_RECORD = (
    "sampler",
    "seed",
    "settings",
    "acceptance_rate",
    "acceptance_error",
    "evaluations",
    "check_evaluations",
    "seconds",
)


def save_ensemble(ensemble: Ensemble, path: PathLike) -> None:
    """Write the file whole, or not at all."""
    checks = ensemble.diagnostics
    arrays = {
        "species": ensemble.species,
        "signs": ensemble.network.signs,
        "uncertain": ensemble.network.uncertain,
        "sizes": ensemble.network.sizes,
        "link_index": ensemble.link_index,
        "growth": ensemble.growth,
        "links": ensemble.links,
        **({} if ensemble.equilibrium is None else {"equilibrium": ensemble.equilibrium}),
        **ensemble.extra,
        "replicate": ensemble.replicate,
        "diagnostics": {"rhat": checks.rhat, "ess": checks.ess, "tail_ess": checks.tail_ess},
    }
    attributes = {name: getattr(ensemble, name) for name in _RECORD} | {
        "size": len(ensemble),
        "largest_rhat": checks.largest_rhat,
        "smallest_ess": checks.smallest_ess,
        "smallest_tail_ess": checks.smallest_tail_ess,
        "duplicates": checks.duplicates,
        "replicates": checks.replicates,
        "warning": checks.warning,
    }
    write_result(path, KIND, arrays, attributes, FORMAT_VERSION)


def load_ensemble(path: PathLike) -> Ensemble:
    result = read_result(path, KIND, FORMAT_VERSION)
    arrays, attributes = dict(result.arrays), result.attributes
    del arrays["link_index"]
    # Format 1 has no tail ESS.
    arrays["diagnostics"].setdefault("tail_ess", np.full_like(arrays["diagnostics"]["ess"], np.nan))
    checks = {name: attributes[name] for name in ("duplicates", "replicates", "warning")}
    return Ensemble(
        Network(
            arrays.pop("species"),
            arrays.pop("signs"),
            uncertain=arrays.pop("uncertain"),
            sizes=arrays.pop("sizes"),
        ),
        growth=arrays.pop("growth"),
        links=arrays.pop("links"),
        equilibrium=arrays.pop("equilibrium", None),
        replicate=arrays.pop("replicate"),
        diagnostics=Diagnostics(**arrays.pop("diagnostics"), **checks),
        extra=arrays,
        **{name: attributes[name] for name in _RECORD},
    )
