from dataclasses import replace

import numpy as np
import pytest
from constrained_cases import (
    CHAIN,
    CHAIN_POPULATIONS,
    GROWTH,
    SEMIARID,
    SEMIARID_POPULATIONS,
    by_scipy,
    four_sets,
    sides,
)

from ecosemble import Constraints, InputError, pulse, run_study, sample_constrained

TIMES = [0, 0.5, 1, 1.5]


@pytest.fixture(scope="module")
def chain():
    return sample_constrained(CHAIN, Constraints(abundance=CHAIN_POPULATIONS, period=1), 200, growth=GROWTH)


def test_each_member_matches_scipy(chain):
    response = pulse(chain, chain.extra["initial"], {"A": 0.5, "c": 3}, TIMES, at=0.9, read_at=1.2)
    for k in range(0, len(chain), 10):
        model = chain.growth[k], chain.matrices()[k]
        at_action = by_scipy(*model, chain.extra["initial"][k], [0, 0.9])[0][-1]
        for ours, change in ((response.with_action, [0.5, 1, 3]), (response.without_action, 1)):
            assert ours[k] == pytest.approx(by_scipy(*model, at_action * change, [0.9, 1.2])[0][-1], rel=1e-4)
    assert response.action.quantiles([0.5])[0, 0] == pytest.approx(
        response.before.quantiles([0.5])[0, -1] * [0.5, 1, 3], rel=0.02
    )


def test_no_change_has_no_effect_and_removal_is_for_good(chain):
    nothing = pulse(chain, [9, 9, 9], {"A": 1}, TIMES, at=0).table()
    assert (nothing["negligible"] == 1).all() and (nothing["decrease"] == 0).all()
    removal = pulse(chain, [9, 9, 9], {"A": 0}, TIMES, at=1).table().set_index("species")
    assert removal.loc["A", ["decrease", "median_ratio"]].tolist() == [1, 0]


def test_members_that_explode_are_counted(chain):
    links = chain.links.copy()
    # A feeds on itself: these explode before the action, and those only because of it.
    links[:7, :2], links[7:12, :2] = [5, 0], [0.01, 0]
    ensemble = replace(chain, links=links, growth=np.where(np.arange(200)[:, None] < 12, 0, chain.growth))
    response = pulse(ensemble, [9, 9, 9], {"A": 100}, TIMES, at=1)
    assert (response.before.exploded, response.counterfactual.exploded, response.action.exploded) == (
        7,
        7,
        12,
    )
    assert response.table().loc[0, ["compared", "exploded", "failed"]].tolist() == [188, 12, 0]


@pytest.mark.parametrize(("number", "share"), [(1, 0.90), (2, 0.54)])
def test_the_dingo_cull_gives_the_independent_shares(number, share):
    ensemble = sample_constrained(
        SEMIARID, four_sets(SEMIARID_POPULATIONS, None)[number], 3000, growth=GROWTH
    )
    initial = np.random.default_rng(0).uniform(*sides(SEMIARID_POPULATIONS), (3000, 8))
    table = pulse(ensemble, initial, {"Dingo": 0.5}, [0, 1 + 35 / 365], at=1).table().set_index("species")
    found, error = table.loc["Small vertebrates", ["decrease", "error"]]
    assert found == pytest.approx(share, abs=3 * np.hypot(error, 0.01))


@pytest.mark.parametrize(
    ("factors", "at", "message"),
    [
        ({"D": 0.5}, 1, "no species 'D'"),
        ({"A": -1}, 1, "0.5 halves it"),
        ({"A": 0.5}, 2, "before its reading"),
    ],
)
def test_bad_actions_are_refused(chain, factors, at, message):
    with pytest.raises(InputError, match=message):
        pulse(chain, [9, 9, 9], factors, TIMES, at=at)


def test_a_pulse_and_a_study_agree_and_their_shares_add_up(project):
    web = project / "config" / "networks" / "semiarid.csv"
    study = run_study({"network": web, "size": 2000, "actions": {"Cull": {"pulse": {"Dingo": 0.5}}}})
    (ensemble,), outcomes = study.ensembles.values(), study.tables["outcomes"]
    table = pulse(ensemble, ensemble.equilibrium, {"Dingo": 0.5}, [0, 10], at=0).table()
    ours = table[["decrease", "negligible", "increase"]].to_numpy()
    theirs = outcomes[["chance_of_decline", "chance_of_no_change", "chance_of_rise"]].to_numpy()
    np.testing.assert_allclose([ours.sum(axis=1), theirs.sum(axis=1)], 1)
    np.testing.assert_allclose(ours, theirs, atol=0.005)
    assert table.set_index("species").at["Small vertebrates", "decrease"] == pytest.approx(0.05, abs=0.02)
