"""Each rule, on invented scores that bear the paper out, and on scores that do not."""

import numpy as np
import pandas as pd
import pytest

from ecosemble.papers.atn_recovery.claims import atn_claims
from ecosemble.papers.atn_recovery.noise_draws import mean_over_draws, ratio_of_means

COMMON = {"b0_absolute": 0.2, "b0_relative": 0.5, "hill_absolute": 0.2, "test_absolute": 0.1, "seconds": 1}
COMMON |= {"training_relative": 0.1, "test_relative": 0.2, "error_by_biomass": -0.5, "hill_spread": 0.9}
COMMON |= {"noise_relative": 0.1, "initial_noise_relative": 0.1, "excess_loss": -5}
COMMON |= {"drift": 1, "mode_drift": 1, "mode_b0_relative": 0.5}
WEBS = pd.DataFrame(
    {
        "web": ["TN1", "TN2", "TN3", "TN4"],
        "source": "paper",
        "bistable": 0,
        "parameters_vi": [92, 96, 88, 246],
        "parameters_ols": [36, 38, 34, 123],
    }
)
COVERAGE = pd.DataFrame([{"method": "vi", "coverage": 0.4, "error": 0.05}])
OPTIMA = pd.DataFrame({"data_set": ["a", "a", "b", "b"], "log_density": [-5, -5.01, -9, -12]})


def scores(scatter=0.01, draws=4):
    rows = []
    for web, noise in [("TN1", 0.3), ("TN1", 0.7), ("TN2", 0.3), ("TN2", 0.7), ("TN4", 0.3)]:
        large = web == "TN4"
        labels = {"data_set": f"{web}_cv{noise}", "web": web, "noise": noise, "known_exponents": large}
        base = COMMON | labels | {"draw": 0, "offspring": 100, "b0_spread": 0.9 if large else noise}
        first = {"b0_absolute": 0.25, "b0_relative": 0.9, "test_absolute": 1, "offspring": None}
        rows.append(base | first | {"method": "initial"})
        vi, ols = ({"b0_absolute": 0.3}, {"b0_absolute": 0.27, "b0_relative": 0.8}) if large else ({}, {})
        vi = vi | {"seconds": 9 if large else 3}
        for draw in range(draws):
            rows += [base | vi | {"method": "vi", "draw": draw}, base | ols | {"method": "ols", "draw": draw}]
        if not large:
            rows += [base | {"method": f"vi_{size}", "offspring": size} for size in (50, 200)]
    table, measures = pd.DataFrame(rows), [*COMMON, "b0_spread"]
    table[measures] *= np.random.default_rng(0).lognormal(0, scatter, table[measures].shape)
    return table


def verdicts(scored, webs=WEBS, coverage=COVERAGE, optima=OPTIMA):
    claims = atn_claims(scored, webs, coverage, optima)
    assert all(bool(claim.reason) == (claim.verdict != "reproduced") for claim in claims)
    return {claim.id.removeprefix("atn_"): claim.verdict for claim in claims}


# For each claim: the fits to change, the measure, and the factor that should fail it.
FAILING = {
    "b0_error": ("web == 'TN2'", "b0_relative", 1.6),
    "training_error": ("web == 'TN2'", "training_relative", 3),
    "test_error": ("web == 'TN4'", "test_relative", 1.5),
    "predictions_improve": ("method == 'ols'", "test_absolute", 12),
    "vi_like_ols": ("method == 'ols'", "b0_absolute", 1.5),
    "ols_misses_rare": ("method == 'ols'", "error_by_biomass", -1),
    "offspring": ("method == 'vi_200'", "b0_absolute", 0.6),
    "vi_improves": ("method == 'vi'", "b0_absolute", 1.5),
    "ols_improves": ("method == 'ols'", "b0_absolute", 1.5),
    "exponents_unrecovered": ("method == 'vi'", "hill_absolute", 0.7),
    "noise_unrecovered": ("method == 'vi'", "noise_relative", 0.7),
    "exponents_wider": ("method == 'vi'", "hill_spread", 0.4),
    "noise_widens": ("noise == 0.7", "b0_spread", 0.3),
    "large_absolute": ("method == 'ols'", "b0_absolute", 0.8),
    "large_relative": ("method == 'ols'", "b0_relative", 1.3),
    "large_vi_to_ols_absolute": ("method == 'ols'", "b0_absolute", 1.3),
    "large_vi_to_ols_relative": ("method == 'ols'", "b0_relative", 0.5),
    "large_wider": ("web == 'TN4'", "b0_spread", 0.4),
    "time": ("method == 'ols'", "seconds", 5),
    "large_vi_optimum": ("web == 'TN4'", "excess_loss", -1),
}
OF_THE_WEBS = ["no_bistability", "parameter_counts", "vi_too_narrow", "local_optima"]


def test_scores_like_the_paper_s_reproduce_all_that_has_a_rule():
    ruled = dict.fromkeys([*FAILING, *OF_THE_WEBS], "reproduced")
    assert verdicts(scores()) == ruled


@pytest.mark.parametrize("id", FAILING)
def test_each_rule_can_fail(id):
    scored, (rows, measure, factor) = scores(), FAILING[id]
    scored.loc[scored.eval(rows), measure] *= factor
    assert verdicts(scored)[id] == "differs"


def test_the_rules_on_webs_and_coverage_can_fail():
    found = verdicts(
        scores(),
        WEBS.assign(bistable=1, parameters_ols=30),
        COVERAGE.assign(coverage=1, error=0.01),
        OPTIMA[:3],
    )
    assert {found[id] for id in OF_THE_WEBS} == {"differs"}


def test_without_two_descents_of_one_posterior_the_optima_are_not_counted():
    for optima in (OPTIMA[:0], OPTIMA[1:3]):
        assert verdicts(scores(), optima=optima)["local_optima"] == "not checkable"


def test_further_draws_of_ols_count_for_it_alone():
    scored = scores(draws=12)
    further = (scored.draw >= 4) & ~scored.known_exponents
    scored.loc[further, "b0_absolute"] *= 3
    found = verdicts(scored[~further | (scored.method == "ols")])
    assert (found["ols_improves"], found["vi_improves"]) == ("differs", "reproduced")


def test_single_or_scattered_fits_settle_no_comparison():
    for scored in (scores(draws=1), scores(scatter=0.5, draws=10)):
        assert verdicts(scored)["large_vi_to_ols_absolute"] == "not checkable"


def test_the_error_comes_from_the_draws_and_not_from_the_gaps_between_data_sets():
    index = pd.MultiIndex.from_product([["a", "b"], [0, 1]], names=["data_set", "draw"])
    values = pd.Series([1.0, 3, 100, 102], index)
    assert mean_over_draws(values) == pytest.approx((51.5, 0.5**0.5))
    assert ratio_of_means(2 * values, values) == pytest.approx((2, 0))
    assert ratio_of_means(values[:2], values[2:]) == pytest.approx((2 / 101, 1 / 101), rel=1e-3)
