from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from plain_numpy import plain_rejection

from ecosemble.papers.random_networks.censoring import (
    NETWORK,
    contests,
    crossover,
    quantiles_by_size,
    with_costs,
)
from ecosemble.papers.random_networks.claims import consistency_claim, cost_claims
from ecosemble.papers.random_networks.figures.large_networks import large_networks_figure
from ecosemble.papers.random_networks.figures.sampler_costs import time_figure
from ecosemble.papers.random_networks.large_networks import sample_large_network
from ecosemble.papers.random_networks.may import may_network
from ecosemble.papers.random_networks.sampler_costs import sampler_costs

CAPS = {"rejection": 10**7, "smc": 10**7, "gibbs": 10**8}


def test_rates_match_plain_rejection_and_do_not_depend_on_the_chunk():
    together = sampler_costs([(3, 0.5, 0), (4, 0.75, 1)], 500, CAPS, 0)
    alone = sampler_costs([(4, 0.75, 1)], 500, CAPS, 0)
    assert together[3:].reset_index(drop=True).drop(columns="seconds").equals(alone.drop(columns="seconds"))
    rate = plain_rejection(may_network(4, 0.75, 1, 0).signs, (0, 5), 200_000)[2]
    assert (abs(alone["acceptance_rate"] - rate) < 4 * alone["acceptance_error"] + 0.02 * rate).all()


def test_a_capped_run_is_a_lower_bound_of_the_true_cost():
    network = [(7, 0.5, 0)]
    true = sampler_costs(network, 500, CAPS, 0)
    capped = with_costs(sampler_costs(network, 500, dict.fromkeys(CAPS, 10_000), 0))
    assert capped["capped"].all() and not true["capped"].any()
    assert list(capped["cost_evaluations"]) == pytest.approx([10_000] * 3)
    assert (capped["cost_evaluations"] < true["evaluations"]).all()
    assert capped[["acceptance_rate", "smallest_ess"]].isna().all(axis=None)


def test_capped_rejection_is_drawn_at_its_estimated_cost_and_not_at_its_cap():
    network = [(7, 0.5, 0)]
    true = sampler_costs(network, 500, CAPS, 0).set_index("sampler").loc["rejection"]
    runs = with_costs(sampler_costs(network, 500, CAPS | {"rejection": 10_000}, 0))
    found = runs.set_index("sampler").loc["rejection"]
    assert found["basis"] == "estimated" and true["evaluations"] > 50_000
    assert found["cost_evaluations"] == pytest.approx(true["evaluations"], rel=0.3)
    drawn = time_figure(runs)[1].set_index("sampler").loc["rejection"]
    assert drawn["median_estimated"] and drawn["median"] > 3 * found["estimated_seconds_at_cap"]


@pytest.mark.parametrize(
    ("capped", "censored"),
    [([], []), ([9], ["high"]), ([5, 6, 7, 8, 9], ["median", "high"]), ([0], ["low", "median", "high"])],
)
def test_a_quantile_is_censored_if_a_capped_run_could_raise_it(capped, censored):
    stopped = np.isin(range(10), capped)
    runs = pd.DataFrame({"size": 3, "cost": np.arange(10.0), "capped": stopped, "bound": stopped})
    row = quantiles_by_size(runs, "cost").iloc[0]
    assert row["median"] == 4.5
    assert [name for name in ("low", "median", "high") if row[f"{name}_censored"]] == censored


def invented_runs(smc_evaluations, power=1.0, denser=8, scatter=0.05, by_size=False):
    """At connectance 0.5 the rate falls tenfold every 2 species, and passes 0.005 between 6 and 7."""
    rng, rows = np.random.default_rng(0), []
    for size, connectance, network in product(range(3, 16), (0.25, 0.5, 0.75), range(6)):
        typical = 0.005 * 10 ** ((6.5 - size - denser * (connectance - 0.5)) / 2)
        rate = typical * 10 ** rng.normal(0, scatter)
        rejection, smc = 1000 / rate**power, smc_evaluations * (1 + 0.01 * (size - np.log(rate)))
        costs = {"rejection": size if by_size else rejection, "smc": size if by_size else smc, "gibbs": 1e4}
        rows += [(size, connectance, network, rate, sampler, cost) for sampler, cost in costs.items()]
    runs = pd.DataFrame(rows, columns=[*NETWORK, "acceptance_rate", "sampler", "evaluations"])
    capped = runs["evaluations"] > 1e7
    fixed = {"models": 1000, "smallest_ess": 1000.0, "cap": 1e7, "simulations": runs["evaluations"]}
    fixed["estimated_seconds_at_cap"] = np.where(capped & (runs["sampler"] == "rejection"), 100, np.nan)
    return with_costs(runs.assign(**fixed, capped=capped, seconds=runs["evaluations"].clip(upper=1e7) / 1e5))


def test_every_claim_holds_on_costs_like_the_paper_s():
    claims = cost_claims(invented_runs(2e5))
    assert {claim.id: claim.verdict for claim in claims if claim.verdict != "reproduced"} == {}
    assert all(
        (claim.kind == "ours") == claim.id.endswith(("evaluations", "simulations")) for claim in claims
    )


@pytest.mark.parametrize(
    ("change", "ids"),
    [
        (
            {"smc_evaluations": 5e6},
            ["smc_crossover_rate", "smc_crossover_size", "easy_networks"],
        ),
        (
            {"power": 0.1},
            ["rejection_cost_inverse", "smc_crossover_rate", "smc_crossover_size", "smc_orders"],
        ),
        ({"denser": -8}, ["connectance_lowers_crossover", "connectance_raises"]),
        ({"by_size": True}, ["rate_predicts_time"]),
    ],
)
def test_every_claim_differs_on_costs_that_contradict_it(change, ids):
    claims = cost_claims(invented_runs(**{"smc_evaluations": 2e5} | change))
    for id in ids:
        assert {(one.verdict, bool(one.reason)) for one in claims if one.id.startswith(id)} == {
            ("differs", True)
        }


def test_a_trend_within_its_noise_is_not_checkable():
    claims = {claim.id: claim for claim in cost_claims(invented_runs(2e5, denser=0, scatter=0.5))}
    for id in ("connectance_raises_rejection_seconds", "connectance_lowers_crossover_seconds"):
        assert claims[id].verdict == "not checkable" and "errors" in claims[id].reason


@pytest.mark.parametrize(
    ("limit", "differs", "verdict"),
    [(0.05, False, "reproduced"), (0.05, True, "differs"), (0.3, False, "not checkable")],
)
def test_the_example_s_ensembles_are_judged_only_by_a_sharp_test(limit, differs, verdict):
    row = {"first": "rejection", "second": "smc", "distance": 0.04, "limit": limit, "differs": differs}
    assert consistency_claim(pd.DataFrame([row])).verdict == verdict


def test_a_contest_is_left_out_where_the_cheaper_run_is_only_a_bound():
    runs = invented_runs(2e7)
    decided = contests(runs, "cost_evaluations")
    assert len(decided) == (~runs[runs["sampler"] == "rejection"]["capped"]).sum() < len(runs) / 3
    assert not decided["wins"].any()


def test_the_crossover_parts_wins_from_losses_despite_an_outlier():
    wins = pd.Series([True, False, False, False, True, True, True])
    assert crossover(pd.Series(range(7)), wins)[0] == 3.5


@given(st.lists(st.tuples(st.integers(0, 6), st.booleans()), min_size=2, max_size=12))
@settings(max_examples=15)
def test_the_crossover_is_the_mean_of_the_cuts_with_the_fewest_mistakes(networks):
    levels = sorted({hardness for hardness, _ in networks})
    assume(len(levels) > 1 and len({won for _, won in networks}) > 1)
    cuts = [(low + high) / 2 for low, high in pairwise(levels)]
    mistakes = [sum((hardness > cut) != won for hardness, won in networks) for cut in cuts]
    best = [cut for cut, count in zip(cuts, mistakes, strict=True) if count == min(mistakes)]
    assert crossover(*map(pd.Series, zip(*networks, strict=True)))[0] == pytest.approx(np.mean(best))


def test_a_large_run_that_is_capped_keeps_its_levels_and_says_why():
    tables = sample_large_network(30, 1000, 50_000, 0, None)
    assert tables["runs"]["capped"][0] and "budget" in tables["runs"]["warning"][0]
    assert len(tables["levels"]) > 2 and tables["levels"]["share"].is_monotonic_decreasing
    assert "stopped by its cap" in large_networks_figure(tables)[0].legends[0].get_texts()[0].get_text()


def test_the_smoke_run_has_every_network_sampler_and_figure(smoke):
    folder = smoke("random_networks") / "random_networks"
    runs = pd.read_csv(folder / "runs.csv")
    assert runs["sampler"].value_counts().to_dict() == {"rejection": 10, "smc": 10, "gibbs": 10}
    claims = pd.read_csv(folder / "claims.csv", index_col="id")["verdict"]
    assert claims["rejection_cost_inverse_evaluations"] == "reproduced"
    assert not pd.read_csv(folder / "large_networks.csv")["capped"].any()
    assert len(list(folder.glob("figures/*.png"))) == 7


def test_adding_a_size_recomputes_no_other(smoke, snakemake):
    entries = "[{sizes: 3-7, connectance: 0.5, count: 2}, {sizes: 9, connectance: 0.5, count: 2}]"
    folder = smoke("random_networks").parents[1]
    plan = snakemake(folder, "random_networks", "-n", config=[f"random_networks={{networks: {entries}}}"])
    assert plan.returncode == 0, plan.stderr
    assert plan.stdout.count("rule time_samplers") == 1
    assert "rule sample_" not in plan.stdout
    assert "wildcards: sizes=9," in plan.stdout
