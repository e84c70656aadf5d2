import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ecosemble.analysis import scores


def test_crps_matches_the_closed_form_for_a_normal_and_the_error_for_a_point():
    z = np.array([-2.0, 0.0, 0.7])
    exact = 2 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    np.testing.assert_allclose(scores.crps(scores.normal_draws(np.ones(3), 2.0), 1 + 2 * z), exact, rtol=2e-3)
    assert scores.crps(np.array([[3.0]]), np.array([1.0])) == 2


def forecasts_of(values):
    """Sites × times. The last ten are held out."""
    frame = (
        pd.DataFrame(values)
        .rename_axis("site")
        .reset_index()
        .melt("site", var_name="time", value_name="observed")
    )
    frame = frame.assign(species="Hare", time=frame["time"].astype(float), origin=50.0)
    return frame[frame["time"] < 50], frame[frame["time"] >= 50]


@pytest.mark.parametrize(("walk", "winner"), [(True, "random_walk"), (False, "mean")])
def test_each_baseline_is_calibrated_and_wins_on_data_of_its_own_kind(walk, winner):
    noise = np.random.default_rng(0).normal(size=(2000, 60))
    table = scores.validation_table(
        pd.concat(scores.baselines(*forecasts_of(noise.cumsum(1) if walk else noise)))
    )
    best = table.loc[table["crps"].idxmin()]
    assert (best["method"], best["count"]) == (winner, 20_000)
    assert best["coverage"] == pytest.approx(0.9, abs=0.03)


def test_a_baseline_that_wins_and_narrow_intervals_are_said_plainly():
    past, later = forecasts_of(np.random.default_rng(0).normal(size=(30, 60)))

    def said(centre, spread):
        ours = scores.scored(later, scores.OURS, scores.normal_draws(centre, spread))
        return scores.verdicts(pd.concat([ours, *scores.baselines(past, later)]))

    bad = said(np.ones(len(later)), 0.1)
    assert bad[1][0] and bad[1][1].startswith("The mean beats this forecast:")
    assert bad[2][0] and "too narrow" in bad[2][1]
    assert not any(warns for warns, _ in said(later["observed"].to_numpy(), 0.1))


def test_the_error_is_that_of_whole_clusters():
    values = np.repeat([1.0, 2.0, 6.0], 50)
    assert scores.mean_with_clustered_error(values, values) == pytest.approx((3, stats.sem([1, 2, 6])))


def test_origins_each_leave_times_to_forecast():
    assert scores.origins_from(9.5, np.arange(12.0)) == [9.5]
    assert scores.origins_from(10, np.arange(20.0)) == [10, 13, 16]
