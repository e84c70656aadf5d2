"""Every long computation, killed many times and resumed on other threads, equals an unbroken run."""

import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from constrained_cases import CHAIN, CHAIN_POPULATIONS, GROWTH, SEMIARID
from killing import through_kills

import ecosemble
from ecosemble import Constraints
from ecosemble.dynamics.models.registry import MODELS
from ecosemble.fit import posterior
from ecosemble.fit.bounds import Bounds
from ecosemble.papers.atn_recovery.coverage import replicate
from ecosemble.papers.atn_recovery.recovery import calibrated, least_squares, variational
from ecosemble.papers.atn_recovery.synthetic import draw_ecosystem, observe
from ecosemble.papers.diversity_stability.communities import SETTINGS
from ecosemble.papers.diversity_stability.diversity import sweep_interactions, sweep_sizes
from ecosemble.papers.random_networks.large_networks import sample_large_network
from ecosemble.papers.random_networks.sampler_costs import sampler_costs
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.rejection import sample_by_rejection
from ecosemble.sampling.smc_eem import sample_by_smc
from ecosemble.sampling.target import Target


def untimed(result):
    if isinstance(result, pd.DataFrame):
        return untimed({name: column.tolist() for name, column in result.items()})
    if isinstance(result, dict):
        return {name: untimed(value) for name, value in result.items() if "seconds" not in name}
    return result


def by_slices(target, *arguments, **options):
    return sample_by_gibbs(target, *arguments, **options, moves=RowMoves(target, always_slice=True))


def check(compute, saves_per_life, loops):
    found, resumed = through_kills(compute, saves_per_life)
    np.testing.assert_equal(untimed(found), untimed(compute(1)))
    assert resumed >= loops
    return found


@pytest.mark.parametrize(
    ("sampler", "options", "saves_per_life", "loops"),
    [
        (sample_by_rejection, {}, 5, {"rejection"}),
        (sample_by_smc, {"replicates": 2}, 2, {"smc", "smc_runs"}),
        (sample_by_gibbs, {"particles": 40}, 2, {"gibbs", "sweeps"}),
        (by_slices, {"particles": 20}, 7, {"gibbs", "sweeps"}),
    ],
)
def test_samplers(sampler, options, saves_per_life, loops):
    target = Target(problem_of(SEMIARID))
    check(lambda threads: asdict(sampler(target, 700, 3, threads, **options)), saves_per_life, loops)


def test_adaptive_smc():
    constraints = Constraints(abundance=CHAIN_POPULATIONS, period=1)
    target = Target(problem_of(CHAIN, constraints, GROWTH))
    check(
        lambda threads: asdict(sample_by_smc(target, 500, 3, threads, replicates=2, sampler="adaptive_smc")),
        3,
        {"smc", "smc_runs"},
    )


def test_the_sweep_of_sampler_costs_with_capped_runs():
    networks, caps = [(3, 0.5, 0), (6, 0.5, 0)], {"rejection": 5000, "smc": 10**6}
    runs = check(lambda _: sampler_costs(networks, 200, caps, 0), 9, {"networks", "smc"})
    assert set(runs["capped"]) == {True, False}


def test_a_large_network_keeps_the_levels_before_the_kill():
    def tables(threads):
        found = sample_large_network(8, 200, 10**8, 0, threads, particles=20)
        return found | {"runs": found["runs"].drop(columns="threads")}

    levels = check(tables, 11, {"gibbs"})["levels"]
    assert len(levels) > 2
    assert levels["seconds"].is_monotonic_increasing


def test_the_diversity_sweeps():
    plans = dict.fromkeys(range(2, 6), dict.fromkeys(SETTINGS))
    check(lambda _: sweep_sizes(range(2, 6), range(25), 0, plans), 1, {"sizes"})
    check(lambda _: sweep_interactions(5, range(25), 0, [-0.01, 0], [0.5]), 1, {"interactions"})


@pytest.fixture(scope="module")
def problem():
    rng = np.random.default_rng(0)
    ecosystem = draw_ecosystem(6, 0.15, Bounds(), rng)
    return ecosystem.web, observe(ecosystem, 0.3, rng)[0], Bounds()


def test_the_published_fits(problem):
    budget = {"offspring": 20, "calls": 2, "generations": 12}
    check(lambda _: least_squares(*problem, budget, 1), 3, {"training"})
    check(lambda _: variational(*problem, budget, 1, draws=20), 5, {"training"})


def test_the_posterior_with_a_run_that_is_replaced(problem, monkeypatch):
    monkeypatch.setattr(posterior, "_FIRST_STEPS", 8)
    monkeypatch.setattr(posterior, "_STEPS_TO_ESCAPE", 8)
    monkeypatch.setattr(posterior, "trapped_runs", lambda *_: [1])
    effort = posterior.Effort(size=20, chains=4, max_steps=16)
    fit = check(lambda threads: calibrated(*problem, effort, 1, threads), 3, {"posterior"})
    assert fit["trapped_runs"] == 1


def test_a_replicate_of_the_coverage_study():
    settings = {
        "guilds": 6,
        "connectance": 0.15,
        "noise": [0.3],
        "training": {"offspring": 20, "calls": 1, "generations": 10},
        "posterior": {"size": 20, "chains": 4, "max_steps": 4},
    }
    check(lambda _: pd.DataFrame(replicate(0, settings, 0)), 8, {"methods", "training", "posterior"})


@pytest.mark.parametrize("model", MODELS)
def test_every_model_can_go_in_a_checkpoint(model):
    assert pickle.loads(pickle.dumps(MODELS[model])).build is MODELS[model].build


def test_an_ensemble_can_go_in_a_checkpoint():
    ensemble = ecosemble.sample(ecosemble.Network(["Fox", "Hare"], [[-1, 1], [-1, -1]]), 10)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(ensemble)).parameters, ensemble.parameters)
