"""All the stages of a problem, as kernels see them. These kernels are compiled once, for every problem."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from ecosemble.evidence.kind import MEASURE, SUMMED, TEST, Test
from ecosemble.numerics.callbacks import VECTOR, Signature, unpacked
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.priors.prior import Transform


def _enter_test(data: Any, parameters: Floats, level: float, mode: int) -> float:
    test: Test = unpacked(data)
    return test.missed(parameters, level, mode)


def _enter_transform(data: Any, coordinates: Floats, parameters: Floats) -> float:
    transform: Transform = unpacked(data)
    transform.fill(coordinates, parameters)
    return 0.0


TESTS = Signature(_enter_test, VECTOR, types.float64, types.int64)
TRANSFORMS = Signature(_enter_transform, VECTOR, VECTOR)
_missed, _transform = TESTS.call, TRANSFORMS.call


class Judge(NamedTuple):
    """Each thread needs its own.

    A level gives each stage a *looseness*, from infinity to 0. A constraint may be missed by that much, and a
    likelihood has the power 1/(1 + looseness). A stage of infinite looseness, and all after it, are not
    tested.
    """

    tests: Ints  # a callback for each stage
    constraints: int  # how many stages are those. The likelihoods follow
    summed: bool
    transform: Ints  # a callback, or empty
    added: int  # the coordinates at the end, which are parameters as they are
    parameters: Floats
    tight: Floats  # a looseness of 0 for each stage


@kernel
def _transformed(judge: Judge, coordinates: Floats) -> bool:
    """Whether the parameters are other than the coordinates. They are then in `judge.parameters`."""
    if judge.transform.size == 0:
        return False
    _transform(judge.transform, (coordinates, judge.parameters))
    for k in range(1, judge.added + 1):
        judge.parameters[-k] = coordinates[-k]
    return True


@kernel
def set_parameters(judge: Judge, coordinates: Floats, out: Floats) -> None:
    copy_vector(judge.parameters if _transformed(judge, coordinates) else coordinates, out)


@kernel
def within(judge: Judge, coordinates: Floats, looseness: Floats, stages: int) -> bool:
    """Whether the constraints among the first stages are met."""
    parameters = judge.parameters if _transformed(judge, coordinates) else coordinates
    for stage in range(min(stages, judge.constraints)):
        if looseness[stage] == np.inf:
            break
        if not _missed(judge.tests[stage], (parameters, looseness[stage], TEST)) <= looseness[stage]:
            return False
    return True


@kernel
def accepts(judge: Judge, coordinates: Floats) -> bool:
    return within(judge, coordinates, judge.tight, judge.constraints)


@kernel
def energy(judge: Judge, coordinates: Floats, looseness: Floats, stages: int) -> float:
    """Minus the log of the first stages' density, over the prior's: infinity outside their constraints."""
    if not within(judge, coordinates, looseness, stages):
        return np.inf
    parameters, total = judge.parameters if judge.transform.size else coordinates, 0.0
    for stage in range(judge.constraints, stages):
        if looseness[stage] < np.inf:
            total += _missed(judge.tests[stage], (parameters, np.inf, MEASURE)) / (1.0 + looseness[stage])
    return total


@kernel
def discrepancy(judge: Judge, coordinates: Floats, threshold: float) -> float:
    """That of SMC-EEM: 0 if every constraint is met. Once past `threshold`, any larger value will do.

    It is the published sum of the stages' terms where they all have one. Otherwise it is the number of stages
    not reached, plus from 0 to 1 for how far the first that fails is missed.
    """
    if threshold == 0.0:
        return 0.0 if accepts(judge, coordinates) else np.inf
    parameters, total = judge.parameters if _transformed(judge, coordinates) else coordinates, 0.0
    for stage in range(judge.constraints):
        later = judge.constraints - 1 - stage
        if judge.summed:
            total += _missed(judge.tests[stage], (parameters, threshold - total, SUMMED))
            if total > threshold or not total < np.inf:
                break
        else:
            level, mode = (np.inf, SUMMED) if later < threshold else (0.0, TEST)
            missed = _missed(judge.tests[stage], (parameters, level, mode))
            if missed > 0.0:
                return later + 1.0 / (1.0 + 1.0 / missed) if missed < np.inf else np.inf
    return total


@kernel
def measure_each(judge: Judge, particles: Floats, looseness: Floats, stage: int, out: Floats) -> None:
    """How far each particle misses one stage.

    It meets all those before, which are run for what they leave.
    """
    for i in range(len(particles)):
        reached = within(judge, particles[i], judge.tight, stage)
        parameters = judge.parameters if judge.transform.size else particles[i]
        missed = _missed(judge.tests[stage], (parameters, looseness[stage], MEASURE)) if reached else np.inf
        out[i] = missed if missed < np.inf else np.inf


@kernel
def fill_states(judge: Judge, parameters: Floats, stage: int, state: Floats, out: Floats) -> None:
    """What one stage leaves in `state`, for each row of parameters. NaN where it finds none."""
    for i in range(len(parameters)):
        found = _missed(judge.tests[stage], (parameters[i], np.inf, SUMMED)) < np.inf
        for k in range(state.size):
            out[i, k] = state[k] if found else np.nan


@kernel
def fill_parameters(judge: Judge, particles: Floats, out: Floats) -> None:
    for i in range(len(particles)):
        set_parameters(judge, particles[i], out[i])
