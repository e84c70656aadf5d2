import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import binomtest

from ecosemble.papers.diversity_stability import settling
from ecosemble.papers.diversity_stability.claims import diversity_claims
from ecosemble.papers.diversity_stability.coexistence import judge_by_rate_jacobian, judge_sublinear
from ecosemble.papers.diversity_stability.communities import SETTINGS, draw_communities
from ecosemble.papers.diversity_stability.counts import count_outcomes, rows_of, shares
from ecosemble.papers.diversity_stability.diversity import sublinear_series, sweep_size
from ecosemble.papers.diversity_stability.false_equilibria import false_equilibria
from ecosemble.papers.diversity_stability.outcomes import (
    FATES,
    NEWTON_FAILED,
    ROOTS,
    STABLE,
    UNSTABLE,
    Series,
)
from ecosemble.papers.diversity_stability.plan import size_plan

CAPS = {"uniform": [1e-3], "hatton": [1.0]}
SIZES = [2, 5, 10, 15, 20, 30, 50, 100]
# From separate programs, with 300 to 1,000 draws each: good to about ±0.05.
INDEPENDENT = {
    ("uniform", "lotka_volterra"): [0.91, 0.51, 0.10, 0.012, 0.001, 0, 0, 0],
    ("uniform", "sublinear"): [1.00, 0.98, 0.92, 0.80, 0.73, 0.52, 0.20, 0.00],
    ("hatton", "lotka_volterra"): [1, 1.00, 0.93, 0.64, 0.28, 0.02, 0, 0],
    ("hatton", "sublinear"): [0, 0, 0.02, 0.20, 0.49, 0.88, 1, 1],
}


@pytest.fixture(scope="module")
def series():
    return [one for size in SIZES for one in sweep_size(size, range(1000 if size < 50 else 300), 0, None)]


@pytest.mark.parametrize(("setting", "model"), INDEPENDENT)
def test_coexistence_matches_independent_values(series, setting, model):
    found = shares(rows_of(count_outcomes(series), setting, model), "coexists")["share"]
    assert list(found) == pytest.approx(INDEPENDENT[setting, model], abs=0.05)


@pytest.mark.parametrize(("name", "size"), [("uniform", 30), ("hatton", 20)])
def test_settling_agrees_with_a_long_strict_integration_by_scipy(name, size):
    setting, settled = SETTINGS[name], []
    (drawn,) = draw_communities(setting, size, range(25), 1)

    def exploded(_, x):
        return x.max() - np.log(1e6)

    exploded.terminal = True
    for growth, death, effects, initial in zip(
        drawn.growth, drawn.death, drawn.effects, drawn.initial, strict=True
    ):

        def rates(_, x, growth=growth, death=death, effects=effects):
            return growth * np.exp((setting.exponent - 1) * x) - death + np.exp(x) @ effects

        path = solve_ivp(rates, (0, 1500), np.log(initial), "LSODA", events=exploded, rtol=1e-8, atol=1e-8)
        settled.append(path.status == 0 and abs(rates(0, path.y[:, -1])).max() < 1e-4)
    assert 5 < sum(settled) < 20
    assert list(judge_sublinear(drawn, setting.exponent).fate == settling.SETTLES) == settled


@pytest.mark.parametrize("cut", [1, 25, 37])
def test_no_outcome_depends_on_where_the_draws_are_cut(cut):
    whole, *parts = (sweep_size(12, draws, 3, CAPS) for draws in (range(60), range(cut), range(cut, 60)))
    for one, first, second in zip(whole, *parts, strict=True):
        assert list(one.root) == [*first.root, *second.root]
        assert list(one.fate) == [*first.fate, *second.fate]
    assert count_outcomes(whole, 30).equals(count_outcomes(parts[0] + parts[1], 30))


def test_the_jacobian_as_printed_calls_every_root_unstable_and_keeps_failures_apart():
    (drawn,) = draw_communities(SETTINGS["uniform"], 30, range(25), 0)
    corrected = judge_sublinear(drawn, 2 / 3)
    assert {STABLE, NEWTON_FAILED} <= set(corrected.root)
    printed = judge_by_rate_jacobian(drawn, 2 / 3, corrected, 1 / 9)
    assert list(printed.root) == list(np.where(corrected.root == NEWTON_FAILED, NEWTON_FAILED, UNSTABLE))


def test_a_failed_solver_is_counted_as_such_and_not_as_unstable():
    root = np.array([STABLE, UNSTABLE, NEWTON_FAILED, NEWTON_FAILED])
    fate = np.array([settling.SETTLES, settling.EXPLODES, settling.SETTLES, settling.INTEGRATOR_FAILED])
    (row,) = count_outcomes([Series("uniform", "sublinear", 5, 0, 1, 0, 0, root, fate)]).to_dict("records")
    assert [row[name] for name in ROOTS] == [1, 1, 0, 2]
    assert [row[name] for name in FATES] == [2, 1, 0, 0, 1]
    assert (row["feasible"], row["coexists"]) == (2, 2)
    assert [getattr(settling, name.upper()) for name in FATES] == list(range(len(FATES)))


@given(st.integers(0, 40))
def test_intervals_match_scipy(hits):
    root = (np.arange(40) >= hits).astype(np.int8)
    counts = count_outcomes([Series("uniform", "sublinear", 5, 0, 1, 0, 0, root, root)])
    assert list(shares(counts, "stable").iloc[0][["low", "high"]]) == pytest.approx(
        binomtest(hits, 40).proportion_ci()
    )


def test_a_false_equilibrium_is_a_true_root_that_the_dynamics_leave():
    examples = false_equilibria([sublinear_series(SETTINGS["uniform"], 30, range(500), 0)], 0)
    unstable = examples[examples["root"] == "unstable"]
    assert unstable["residual"].max() < 1e-9 < unstable["leading_eigenvalue"].min()
    assert unstable[unstable["start"] == "initial"]["abundance"].max() > 10 * unstable["equilibrium"].max()
    assert false_equilibria([], 0).empty


def verdicts(counts, fewer=None, false=1):
    claims = diversity_claims(counts, counts if fewer is None else fewer, false)
    assert all(bool(claim.reason) == (claim.verdict != "reproduced") for claim in claims)
    return {claim.id: claim.verdict for claim in claims}


def test_verdicts_follow_the_data(series):
    counts = count_outcomes(series)
    trends = [
        "hatton_sublinear_rises",
        "hatton_logistic_falls",
        "uniform_sublinear_falls",
        "uniform_lotka_volterra_falls",
        "false_equilibria",
    ]
    found, mirrored = verdicts(counts), verdicts(counts.assign(size=200 - counts["size"]), false=0)
    assert {found[id] for id in trends} == {"reproduced"}
    assert {mirrored[id] for id in trends} == {"differs"}
    assert found["printed_jacobian"] == found["capped_growth_loses_species"] == "not checkable"


@pytest.mark.parametrize(("zigzag", "verdict"), [(0, "reproduced"), (0.03, "differs")])
def test_jaggedness_beyond_binomial_noise_is_noticed(series, zigzag, verdict):
    rng, sizes = np.random.default_rng(0), np.arange(2, 101)
    chance = np.linspace(0.9, 0.1, 99) + zigzag * (sizes % 2)
    template = pd.concat(
        [rows_of(count_outcomes(series), "uniform", "sublinear")[:1]] * 99, ignore_index=True
    )
    many, few = (template.assign(size=sizes, draws=n, stable=rng.binomial(n, chance)) for n in (1000, 100))
    assert verdicts(many, few)["jaggedness_is_noise"] == verdict


def invented(setting, model, **columns):
    curves = {"coexists": 500, "stable": 500, "unstable": 0, "loses_species": 0, "cap_below": 0.0} | columns
    return pd.DataFrame(
        {"setting": setting, "model": model, "size": [2, 20, 80, 160], "draws": 1000, **curves}
    )


@pytest.mark.parametrize(
    ("lost", "verdict"),
    [
        ([990, 0, 30, 980], "reproduced"),
        ([990, 300, 0, 0], "differs"),
        ([0, 0, 0, 0], "differs"),
        ([9, 0, 5, 25], "not checkable"),
    ],
)
def test_a_cap_is_judged_by_the_share_that_lose_a_species(lost, verdict):
    severe = invented("hatton", "capped", cap_below=1.0, loses_species=[990, 0, 900, 1000])
    judged = [invented(name, "capped", cap_below=0.5, loses_species=lost) for name in SETTINGS]
    claims = diversity_claims(counts := pd.concat([severe, *judged]), counts, 1)
    assert {
        claim.id.removeprefix("capped_growth_loses_species"): (claim.kind, claim.verdict)
        for claim in claims[-4:]
    } == {
        "": ("published", verdict),
        "_0.5": ("ours", verdict),
        "_1": ("ours", "reproduced"),
        "_uniform_0.5": ("ours", verdict),
    }


@pytest.mark.parametrize(("gain", "verdict"), [(200, "reproduced"), (-50, "differs"), (25, "not checkable")])
def test_comparisons_of_shares_can_go_either_way(gain, verdict):
    changed = {"coexists": 500 + gain, "unstable": [100, 100, 100 + gain, 100 + gain]}
    models = [
        invented("uniform", name, **changed) for name in ("sublinear", "printed_death", "printed_jacobian")
    ]
    found = verdicts(pd.concat([invented("uniform", "lotka_volterra"), *models]))
    ids = [
        "sublinear_beats_lotka_volterra",
        "printed_death_rate",
        "printed_jacobian",
        "feasible_and_stable_diverge",
    ]
    assert {found[id] for id in ids} == {verdict}


def test_hatton_s_setting_is_thinned_and_then_runs_alone():
    settings = {"caps": CAPS, "variant_sizes": [80], "hatton": {"every_size_to": 50}}
    plans = [size_plan(settings, size, range(2, 101)) for size in (50, 51, 80, 160)]
    assert plans == [{"uniform": None, "hatton": None}, {"uniform": None}, CAPS, {"hatton": [1.0]}]
    assert {one.setting for one in sweep_size(5, range(2), 0, plans[-1])} == {"hatton"}
