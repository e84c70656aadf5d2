import numpy as np
import pandas as pd
import pytest

from ecosemble.combine.convergence import Convergence, diagnose
from ecosemble.combine.forecast import Forecast
from ecosemble.papers.multi_simulator import claims
from ecosemble.papers.multi_simulator.coverage import score_forecast
from ecosemble.papers.multi_simulator.figures import recovery_figure

GOOD = Convergence(1.005, 900, 2, 1000)


def test_chains_that_disagree_or_stand_still_have_not_converged():
    draws = np.random.default_rng(0).normal(size=(4, 500, 3))
    assert diagnose([draws], 0).converged
    assert not diagnose([draws, draws[..., 0] + [[0], [0], [0], [0.7]]], 0).converged
    assert not diagnose([draws, np.ones((4, 500))], 0).converged


@pytest.mark.parametrize("r_hat", [1.019, 1.02])
def test_a_fit_that_misses_says_so_on_its_figure_and_in_its_claims(r_hat):
    consensus, missed = np.random.default_rng(0).normal(size=(2, 200, 6)), r_hat >= 1.02
    convergence = Convergence(r_hat, 50, 7, 400)
    for claim in claims.recovery_claims(consensus, convergence):
        assert "7 of 400 draws divergent" in claim.claim
        assert ("NOT CONVERGED" in claim.claim) == (claim.verdict == "not checkable") == missed
    assert ("NOT CONVERGED" in recovery_figure(consensus, convergence)[0].get_suptitle()) == missed


@pytest.mark.parametrize(("overconfidence", "verdict"), [(1, "reproduced"), (3, "differs")])
def test_the_coverage_claim_catches_narrow_intervals(overconfidence, verdict):
    ranks = np.clip(0.5 + overconfidence * np.linspace(-0.5, 0.5, 100), 0, 1)
    numbers = {"truth": 0.0, "combined": ranks, "plain_mean": 2 * ranks, "best_single": ranks / 2}
    table = pd.DataFrame({"replicate": range(100), "rank": ranks, **numbers, **vars(GOOD)})
    assert [claim.verdict for claim in claims.coverage_claims(table)] == [verdict, "reproduced", "differs"]


def test_forecasts_are_scored_beside_the_simulators():
    nan = np.nan
    simulated = np.array([[3, 4, 9], [1.5, 1.5, 4], [1, 2, nan]])[..., None]
    truth = np.random.default_rng(0).normal(5, 1, (2, 20_000, 3, 1))
    observed = np.array([[1], [2], [nan]])
    forecast = Forecast(
        ["a"], ["biased", "noisy", "short"], np.arange(3), observed, simulated, truth, simulated, GOOD
    )
    scores = {name: values[0] for name, values in score_forecast(forecast, np.array([5.0])).items()}
    assert (scores["plain_mean"], scores["best_single"]) == (6.5, 4)
    assert (scores["shifted_mean"], scores["shifted_best_single"]) == (5.5, 7)
    assert scores["rank"] == pytest.approx(0.5, abs=0.01)
    assert scores["crps"] == pytest.approx((2**0.5 - 1) / np.pi**0.5, rel=0.02)
