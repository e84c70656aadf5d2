from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from plain_numpy import plain_rejection

from ecosemble.papers.random_networks.censoring import contests, crossover, quantiles_by_size, with_bounds
from ecosemble.papers.random_networks.claims import cost_claims
from ecosemble.papers.random_networks.figures.large_networks import large_networks_figure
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
    capped = with_bounds(sampler_costs(network, 500, dict.fromkeys(CAPS, 10_000), 0))
    assert capped["capped"].all() and not true["capped"].any()
    assert list(capped["cost_evaluations"]) == pytest.approx([10_000] * 3)
    assert (capped["cost_evaluations"] < true["evaluations"]).all()
    assert capped[["acceptance_rate", "smallest_ess"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("capped", "censored"),
    [([], []), ([9], ["high"]), ([5, 6, 7, 8, 9], ["median", "high"]), ([0], ["low", "median", "high"])],
)
def test_a_quantile_is_censored_if_a_capped_run_could_raise_it(capped, censored):
    runs = pd.DataFrame({"size": 3, "cost": np.arange(10.0), "capped": np.isin(range(10), capped)})
    row = quantiles_by_size(runs, "cost").iloc[0]
    assert row["median"] == 4.5
    assert [name for name in ("low", "median", "high") if row[f"{name}_censored"]] == censored


def invented_runs(smc_evaluations, power=1.0):
    """Networks whose rate falls tenfold every 2.9 species, and passes 0.005 between 6 and 7."""
    rng, rows = np.random.default_rng(0), []
    for size in range(3, 16):
        for network in range(20):
            rate = 0.005 * 10 ** ((6.5 - size) / 2.9 + rng.normal(0, 0.05))
            costs = {"rejection": 1000 / rate**power, "smc": smc_evaluations, "gibbs": 1e4}
            rows += [(size, network, rate, sampler, cost) for sampler, cost in costs.items()]
    runs = pd.DataFrame(rows, columns=["size", "network", "acceptance_rate", "sampler", "evaluations"])
    fixed = {"connectance": 0.5, "models": 1000, "smallest_ess": 1000.0, "cap": 1e7}
    fixed["estimated_seconds_at_cap"] = np.nan
    runs = runs.assign(**fixed, capped=runs["evaluations"] > 1e7, seconds=runs["evaluations"].clip(upper=1e7))
    return with_bounds(runs)


@pytest.mark.parametrize(
    ("smc_evaluations", "power", "inverse", "crossing"),
    [
        (2e5, 1, "reproduced", "reproduced"),
        (5e6, 1, "reproduced", "differs"),
        (1, 0.5, "differs", "not checkable"),
    ],
)
def test_verdicts_follow_the_costs(smc_evaluations, power, inverse, crossing):
    verdicts = {claim.id: claim.verdict for claim in cost_claims(invented_runs(smc_evaluations, power))}
    for unit in ("evaluations", "seconds"):
        assert verdicts[f"rejection_cost_inverse_{unit}"] == inverse
        assert verdicts[f"smc_crossover_rate_{unit}"] == verdicts[f"smc_crossover_size_{unit}"] == crossing


def test_a_contest_is_left_out_where_the_cheaper_run_was_capped():
    runs = invented_runs(2e7)
    decided = contests(runs, "cost_evaluations")
    assert len(decided) == (~runs[runs["sampler"] == "rejection"]["capped"]).sum() < 260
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


def test_a_crossover_that_never_comes_differs():
    claims = {claim.id: claim for claim in cost_claims(invented_runs(9e6, power=0.1))}
    assert claims["smc_crossover_size_evaluations"].verdict == "differs"
    assert claims["smc_crossover_size_evaluations"].reproduced == "not by 15 species"
