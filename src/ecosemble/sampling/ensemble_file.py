"""The ensemble file. docs/ensembles.md describes its layout."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any, NoReturn

import numpy as np

from ecosemble.dynamics.models.kind import ModelKind
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.dynamics.models.user_growth import arguments_of, fresh_copy, user_model
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike
from ecosemble.io.hdf5 import read_result, write_result
from ecosemble.network.network import Network
from ecosemble.sampling.diagnostics import Diagnostics
from ecosemble.sampling.ensemble import Ensemble

KIND = "ensemble"
FORMAT_VERSION = 2

# The datasets of the network. Those that format 1 lacks have a dot, which no parameter's name can have.
_MATRICES = {name: name for name in ("signs", "uncertain", "sizes")}
_MATRICES |= {name: f"network.{name}" for name in ("paired", "unsigned", "eats", "diet")}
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
    """Write an ensemble to an HDF5 file, whole or not at all.

    Parameters
    ----------
    ensemble : of any model. Of a user's own function, only the name and the arguments are stored.
    path : the file, which is replaced if it exists.

    Examples
    --------
    >>> import ecosemble
    >>> save_ensemble(ecosemble.sample(Network(["Hare"], [[-1]]), 100), "hares.h5")
    """
    model = ensemble.model
    checks = ensemble.diagnostics
    arrays = {
        "species": ensemble.species,
        **{_MATRICES[name]: matrix for name, matrix in ensemble.network.matrices().items()},
        "link_index": ensemble.link_index,
        "growth": ensemble.growth,
        "links": ensemble.links,
        **({} if ensemble.equilibrium is None else {"equilibrium": ensemble.equilibrium}),
        **ensemble.extra,
        "replicate": ensemble.replicate,
        "diagnostics": {"rhat": checks.rhat, "ess": checks.ess, "tail_ess": checks.tail_ess},
    }
    attributes = {name: getattr(ensemble, name) for name in _RECORD} | {
        "model": json.dumps(
            {
                "key": model.key,
                "title": model.title,
                "equation": model.equation,
                "own": list(model.own),
                "from_user": model.load_function is not None,
            }
        ),
        "size": len(ensemble),
        "largest_rhat": checks.largest_rhat,
        "smallest_ess": checks.smallest_ess,
        "smallest_tail_ess": checks.smallest_tail_ess,
        "duplicates": checks.duplicates,
        "replicates": checks.replicates,
        "warning": checks.warning,
    }
    write_result(path, KIND, arrays, attributes, FORMAT_VERSION)


def load_ensemble(path: PathLike, *, function: Callable[..., Any] | None = None) -> Ensemble:
    """Read an ensemble that this release, or any earlier one, has written.

    Parameters
    ----------
    path : the file.
    function : the growth function of a model of your own. No code is ever run from a file, so it must be
        passed again before the ensemble is forecast.

    Examples
    --------
    >>> import ecosemble
    >>> save_ensemble(ecosemble.sample(Network(["Hare"], [[-1]]), 100), "hares.h5")
    >>> len(load_ensemble("hares.h5"))
    100
    """
    result = read_result(path, KIND, FORMAT_VERSION)
    arrays, attributes = dict(result.arrays), result.attributes
    del arrays["link_index"]
    # Format 1 has no tail ESS.
    arrays["diagnostics"].setdefault("tail_ess", np.full_like(arrays["diagnostics"]["ess"], np.nan))
    model = (
        json.loads(attributes["model"])
        if "model" in attributes
        else _model_of_format_1(attributes["settings"])
    )
    checks = {name: attributes[name] for name in ("duplicates", "replicates", "warning")}
    return Ensemble(
        Network(
            arrays.pop("species"),
            **{name: arrays.pop(key) for name, key in _MATRICES.items() if key in arrays},
        ),
        model=_model(path, model, function),
        growth=arrays.pop("growth"),
        links=arrays.pop("links"),
        equilibrium=arrays.pop("equilibrium", None),
        replicate=arrays.pop("replicate"),
        diagnostics=Diagnostics(**arrays.pop("diagnostics"), **checks),
        extra=arrays,
        **{name: attributes[name] for name in _RECORD},
    )


def _model_of_format_1(settings: dict[str, Any]) -> dict[str, Any]:
    """Its settings name a study's model, or give the equation of a user's."""
    named = settings.get("model", "lotka_volterra")
    if call := re.fullmatch(r"g = (.*)\((.*)\)", named):
        return {
            "key": call[1],
            "title": call[1],
            "equation": named,
            "own": call[2].split(", ")[3:],
            "from_user": True,
        }
    return {"key": named, "from_user": False}


def _model(path: PathLike, stored: dict[str, Any], function: Callable[..., Any] | None) -> ModelKind:
    if function is not None:
        arguments = arguments_of(function)
        if not stored["from_user"] or arguments[3:] != stored["own"]:
            cure = f"Pass that of {stored['equation']}" if stored["from_user"] else "Leave the function out"
            raise InputError(
                f"{path} does not hold models of a function of ({', '.join(arguments)}). {cure}."
            )
        kind = user_model(stored["key"], stored["title"], "", arguments, cache(partial(fresh_copy, function)))
        return replace(kind, equation=stored["equation"])
    if not stored["from_user"] and stored["key"] in MODELS:
        return MODELS[stored["key"]]

    def missing(*_: Any) -> NoReturn:
        cure = "Pass it again, as load_ensemble(path, function=...)" if stored["from_user"] else "Register it"
        raise InputError(f"{path} does not hold the code of its model, {stored['equation']}. {cure}.")

    load = missing if stored["from_user"] else None
    return ModelKind(
        stored["key"],
        stored["title"],
        stored["equation"],
        missing,
        dict.fromkeys(stored["own"]),
        load_function=load,
    )
