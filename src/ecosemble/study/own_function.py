"""Trying a user's growth function in Python, where a mistake can still be explained."""

import traceback

import numpy as np

from ecosemble.errors import InputError
from ecosemble.numerics.kernels import Bools, Floats
from ecosemble.sampling.problem import Problem


def check_function(problem: Problem, absent: Bools) -> None:
    """At the middle of the prior: with every species, and then without each that can be `absent`."""
    names = problem.network.species
    if not np.isfinite(_rates(problem, np.ones(len(names)))).all():
        raise InputError("the function gives a rate that is not finite where every abundance is 1. Mend it.")
    for i in np.flatnonzero(absent):
        others = np.arange(len(names)) != i
        if not np.isfinite(_rates(problem, others.astype(float))[others]).all():
            raise InputError(
                f"the function gives rates that are not finite where '{names[i]}' is 0, as it is in this "
                "study. Let it take an abundance of 0, or use control with a small share."
            )


def _rates(problem: Problem, abundance: Floats) -> Floats:
    network, size, model = problem.network, abundance.size, problem.model
    assert model.load_function is not None
    function, middle = model.load_function(), (problem.prior.box.low + problem.prior.box.high) / 2
    matrix = np.zeros((size, size))
    matrix[*network.link_index.T] = middle[size : network.parameter_count]
    own = middle[network.parameter_count :].reshape(-1, size)[: len(model.own)]
    try:
        with np.errstate(all="ignore"):
            rates = np.array(function(abundance, middle[:size], matrix, *own), float)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = "" if frame.filename == __file__ else f" at {frame.filename}, line {frame.lineno}"
        raise InputError(f"the function failed{place}: {error!r}. Mend it.") from None
    if rates.shape != (size,):
        raise InputError(
            f"the function returns the shape {rates.shape}. Return one per-capita rate for each of the "
            f"{size} species."
        )
    return rates
