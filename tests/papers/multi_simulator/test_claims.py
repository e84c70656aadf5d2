from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from ecosemble.combine.convergence import Convergence, diagnose
from ecosemble.combine.forecast import Forecast
from ecosemble.papers.multi_simulator import claims
from ecosemble.papers.multi_simulator import end_of_fishing as case
from ecosemble.papers.multi_simulator.coverage import score_forecast
from ecosemble.papers.multi_simulator.figures import best_guesses_figure, groups_figure, recovery_figure

GOOD = Convergence(1.005, 900, 2, 1000)


def test_chains_that_disagree_or_stand_still_have_not_converged():
    draws = np.random.default_rng(0).normal(size=(4, 500, 3))
    assert diagnose([draws], 0).converged
    assert not diagnose([draws, draws[..., 0] + [[0], [0], [0], [0.7]]], 0).converged
    assert not diagnose([draws, np.ones((4, 500))], 0).converged


@pytest.mark.parametrize("r_hat", [1.019, 1.02])
def test_a_fit_that_misses_says_so_on_its_figure_and_in_its_claims(r_hat):
    consensus, missed = np.random.default_rng(0).normal(0, [3, 1, 1, 3, 1, 1], (2, 200, 6)), r_hat >= 1.02
    convergence = Convergence(r_hat, 50, 7, 400)
    for claim in claims.recovery_claims(consensus, consensus[..., :2] > 0, convergence):
        assert "7 of 400 draws divergent" in claim.claim
        assert ("NOT CONVERGED" in claim.claim) == (claim.verdict == "not checkable") == missed
    assert ("NOT CONVERGED" in recovery_figure(consensus, convergence)[0].get_suptitle()) == missed


@pytest.mark.parametrize(("overconfidence", "verdict"), [(1, "reproduced"), (3, "differs")])
def test_the_coverage_claim_catches_narrow_intervals(overconfidence, verdict):
    ranks = np.clip(0.5 + overconfidence * np.linspace(-0.5, 0.5, 100), 0, 1)
    numbers = {"truth": 0.0, "combined": ranks, "shifted_mean": 2 * ranks, "shifted_best_single": ranks / 2}
    numbers["last_observed"] = ranks + 0.1 * (-1) ** np.arange(100) * (ranks > 0.1) + 0.001
    table = pd.DataFrame({"replicate": range(100), "rank": ranks, **numbers, **vars(GOOD)})
    found = [(claim.kind, claim.verdict) for claim in claims.coverage_claims(table)]
    assert found == [("ours", each) for each in (verdict, "reproduced", "differs", "not checkable")]


@pytest.mark.parametrize(
    ("spreads", "verdict"), [([2, 1, 1, 2, 1, 1], "reproduced"), ([2, 1, 3, 2, 1, 1], "differs")]
)
def test_the_recovery_claims_follow_the_draws(spreads, verdict):
    rng = np.random.default_rng(0)
    consensus = rng.normal(0, spreads, (2, 2000, 6))
    chances = rng.random((2, 2000, 2)) < ([0.84, 0.19] if verdict == "reproduced" else [0.75, 0.25])
    assert [claim.verdict for claim in claims.recovery_claims(consensus, chances, GOOD)] == [verdict] * 3


@pytest.mark.parametrize(
    ("chance", "verdict"), [(0.838, "reproduced"), (0.828, "not checkable"), (0.81, "differs")]
)
def test_a_guess_at_the_paper_s_error_withholds_a_verdict_and_earns_no_match(chance, verdict):
    rng = np.random.default_rng(0)
    chances = rng.normal(chance, 0.01, (2, 2000, 2))
    assert next(claims.recovery_claims(rng.normal(size=(2, 2000, 6)), chances, GOOD)).verdict == verdict


def invented_forecast(species, spread, **extras):
    years = np.array([1968, 1985, 2014, 2050])
    # The same numbers in another order for each series, so that their spreads are exactly these.
    same = np.linspace(-1, 1, 4000)[:, None, None] * np.ones((len(years), len(species)))
    truth = (spread * np.random.default_rng(0).permuted(same, axis=0)).reshape(2, 2000, *same.shape[1:])
    paths = np.zeros((5, *truth.shape[2:]))
    return Forecast(list(species), list(case.SIMULATORS), years, paths[0], paths, truth, paths, GOOD, extras)


@pytest.mark.parametrize(
    ("power", "ess", "verdict"),
    [(1, 100, "reproduced"), (-1, 100, "differs"), (0.01, 100, "not checkable"), (1, 10, "not checkable")],
)
def test_the_order_of_uncertainty_follows_the_widths(power, ess, verdict):
    widths = np.outer([2.0, 1, 1, 2], [1, 1, 1, 1.5, 3]) ** power
    scatter = np.random.default_rng(0).lognormal(0, 0.1, (8, *widths.shape))
    table = pd.concat(
        pd.DataFrame(widths * own, columns=case.NEUTRAL_GROUPS).assign(
            year=[1968, 1985, 2014, 2050], data_set=number, ess=ess
        )
        for number, own in enumerate(scatter)
    )
    assert [claim.verdict for claim in claims.uncertainty_claims(table)] == [verdict] * 4


@pytest.mark.parametrize(("apart", "verdict"), [(0, "reproduced"), (0.7, "differs")])
def test_the_rows_on_convergence_fail_on_chains_that_disagree(apart, verdict):
    draws = np.random.default_rng(0).normal([[[0]], [[apart]]], 1, (2, 2000, 5))
    extras = dict.fromkeys(["shared_long_term", "step_variance", "shared_persistence"], draws)
    forecast = replace(invented_forecast(case.GROUPS, 1, **extras), convergence=diagnose([draws], 0))
    found = [*claims.end_of_fishing_claims(forecast), *claims.north_sea_claims(forecast)]
    rows = {claim.id: claim.verdict for claim in found if claim.id.endswith("_converges")}
    assert rows == {"end_of_fishing_converges": verdict, "north_sea_converges": verdict}


@pytest.mark.parametrize("divergences", [88, 101])
def test_a_fit_with_many_divergences_is_not_called_converged(divergences):
    forecast = invented_forecast(case.GROUPS, 1, known_truth=np.zeros((4, 5)))
    forecast = replace(forecast, convergence=Convergence(1.01, 300, divergences, 8800))
    figures = [groups_figure(forecast)[0], best_guesses_figure(forecast)[0]]
    texts = [" ".join(text.get_text() for text in figure.findobj(Text)) for figure in figures]
    for words in [*texts, list(claims.end_of_fishing_claims(forecast))[-1].claim]:
        assert ("Converged" in words) == ("can bias" not in words) == (divergences == 88)


def test_ecoensemble_s_values_are_a_peer_s_and_can_differ():
    draws = np.random.default_rng(0).normal([-1.37, 5], 0.1, (2, 500, 2))
    extras = dict.fromkeys(["shared_long_term", "step_variance", "shared_persistence"], draws)
    found = list(claims.north_sea_claims(invented_forecast(["N.pout", "Herring"], 1, **extras)))
    assert [claim.verdict for claim in found[:3]] == ["reproduced", "differs", "not checkable"]
    assert [claim.kind for claim in found] == ["peer"] * 12 + ["ours"]


def test_synthetic_forecasts_are_drawn_under_no_real_name():
    forecast = invented_forecast(case.GROUPS, 1, known_truth=np.zeros((4, 5)))
    for figure, table in (groups_figure(forecast), best_guesses_figure(forecast)):
        words = " ".join(text.get_text() for text in figure.findobj(Text)) + table.to_csv()
        assert "Group E: alone in 0, summed in 2" in words
        assert not [name for name in (*case.GROUPS, *case.SIMULATORS) if name in words]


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
    assert scores["last_observed"] == 2
    assert scores["rank"] == pytest.approx(0.5, abs=0.01)
    assert scores["crps"] == pytest.approx((2**0.5 - 1) / np.pi**0.5, rel=0.02)
