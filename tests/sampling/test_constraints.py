import numpy as np
import pytest
from constrained_cases import CHAIN

from ecosemble import Constraints, InputError, sample_constrained
from ecosemble.evidence.constraints import check_constraints


def test_open_sides_and_loosely_typed_names():
    constraints = Constraints(
        abundance={" a": (None, 9), "B": (2, None), "C": None}, initial=(1, 20), period=3
    )
    checked = check_constraints(constraints, CHAIN)
    assert np.array(checked.abundance).tolist() == [[0, 2, 0], [9, np.inf, np.inf]]
    assert np.array(checked.initial).tolist() == [[1, 2, 1], [9, 20, 20]]
    assert checked.equilibrium is None


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({}, "No constraint"),
        ({"equilibrium": {"D": (1, 2)}}, "no species 'D'"),
        ({"equilibrium": {"A": (1, 2), "a": (1, 3)}}, "named twice"),
        ({"equilibrium": {"A": (2, 1)}}, "must lie below"),
        ({"equilibrium": (-1, 2)}, "cannot be negative"),
        ({"equilibrium": (1, float("nan"))}, "not a range"),
        ({"equilibrium": {"A": 5}}, "not a range"),
        ({"equilibrium": (0, 1e30)}, "larger units"),
        ({"equilibrium": (1, 2), "period": 1}, "belong to limits"),
        ({"abundance": (1, 2)}, "need the period"),
        ({"abundance": (1, 2), "period": 0}, "need the period"),
        ({"abundance": (1, None), "period": 1}, "no upper limit"),
        ({"abundance": (1, 2), "initial": {"B": (3, 4)}, "period": 1}, "'B' starts between 3 and 4"),
        ({"abundance": (1, 2), "rates": {"C": (1, 2)}, "period": 1}, "'C' cannot change"),
        ({"abundance": (1, 2), "rates": {"C": (None, -1)}, "period": 1}, "'C' cannot change"),
        ({"abundance": (0, 2), "rates": {"C": (6, None)}, "period": 1}, "'C' cannot start.*at most 5"),
    ],
)
def test_bad_limits_are_refused_before_sampling(parts, message):
    with pytest.raises(InputError, match=message):
        sample_constrained(CHAIN, Constraints(**parts), max_evaluations=1)


def test_the_adaptive_sampler_needs_trajectories():
    with pytest.raises(InputError, match="Use smc"):
        sample_constrained(CHAIN, Constraints(positive=True), sampler="adaptive_smc")
