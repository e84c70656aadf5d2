import math

import pytest

from ecosemble.papers.claims import bounded, matches


@pytest.mark.parametrize(
    ("values", "verdict", "shown"),
    [
        ([(1.5, 0.1), (1.2, 0.01)], "reproduced", 1.5),
        ([(1.5, 0.1), (0.9, 0.01)], "differs", 0.9),
        ([(1.05, 0.1), (2.5, 0.1)], "differs", 2.5),
        ([(1.5, 0.1), (1.1, 0.1)], "not checkable", 1.1),
        ([(1.5, 0.1), (0.9, 0.1)], "not checkable", 0.9),
        ([(1.5, 0.1), (1.95, 0.1)], "not checkable", 1.95),
        ([(1.5, 0.1), (1.6, math.nan)], "not checkable", 1.6),
        ([(0.5, 0.1), (1.6, math.nan)], "differs", 0.5),
        ([(1.5, 0.0)], "reproduced", 1.5),
    ],
)
def test_noise_leaves_a_bound_unsettled_from_either_side(values, verdict, shown):
    claim = bounded(
        "id", "It is so.", published=1, values=dict(zip("ab", values, strict=False)), low=1, high=2
    )
    assert (claim.verdict, claim.reproduced) == (verdict, shown)
    assert bool(claim.reason) == (verdict != "reproduced")


@pytest.mark.parametrize(
    ("ours", "error", "verdict"),
    [
        (12.4, 1, "reproduced"),
        (7.4, 1, "not checkable"),
        (13.4, 1, "not checkable"),
        (13.6, 1, "differs"),
        (10.6, 0, "differs"),
    ],
)
def test_a_number_between_two_and_three_errors_away_is_unsettled(ours, error, verdict):
    assert (
        matches("id", "It is 10.", published=10, rounding=0.5, reproduced=ours, error=error).verdict
        == verdict
    )
