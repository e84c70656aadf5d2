"""Every sampler is held to plain NumPy rejection."""

import functools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from plain_numpy import equilibria_of, feasible_and_stable, plain_rejection, promised_size, same_distribution

from ecosemble import Constraints, InputError, Network, SamplingError, sample
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.sample import draw
from ecosemble.sampling.target import Target

SAMPLERS = ["rejection", "smc", "gibbs"]
DRAWS = 300_000
WEBS = {
    "food chain": ([[-1, 1, 0], [-1, -1, 1], [0, -1, -1]], (0, 5)),
    "negative growth": ([[-1, 1, 1], [-1, -1, 1], [-1, -1, -1]], (-5, 5)),
    "no self-limitation": ([[0, 1, 0], [-1, -1, 1], [0, -1, -1]], (-2, 5)),
    "mostly unstable": ([[0, -1, -1, 1], [0, 0, -1, 1], [1, -1, -1, -1], [0, 1, 0, -1]], (0, 5)),
    "unstable by oscillation": ([[0, 1, 0], [0, -1, 1], [-1, 0, -1]], (-5, 5)),
    "separate groups": ([[-1, 1, 0, 0], [1, -1, 0, 0], [-1, 0, -1, -1], [0, 0, -1, -1]], (1, 4)),
}


def network_of(signs):
    return Network([f"species {i}" for i in range(len(signs))], signs)


@functools.cache
def reference(web):
    return plain_rejection(*WEBS[web], DRAWS)


def assert_members_are_valid(ensemble, growth):
    matrices = ensemble.matrices()
    assert feasible_and_stable(matrices, ensemble.growth)[1].all()
    assert (np.sign(matrices) == ensemble.network.signs).all()
    assert (abs(matrices) <= 1).all()
    assert ((growth[0] <= ensemble.growth) & (ensemble.growth <= growth[1])).all()
    np.testing.assert_allclose(ensemble.equilibrium, equilibria_of(matrices, ensemble.growth), rtol=1e-6)


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("web", WEBS)
def test_a_sampler_matches_plain_rejection(web, sampler):
    signs, growth = WEBS[web]
    expected, _, rate = reference(web)
    ensemble = sample(network_of(signs), 10_000, sampler=sampler, growth=growth)
    assert len(ensemble) == 10_000
    assert_members_are_valid(ensemble, growth)
    found = np.hstack([ensemble.parameters, ensemble.equilibrium])
    assert same_distribution(found, promised_size(10_000, sampler), expected)
    assert abs(ensemble.acceptance_rate - rate) < 4 * np.hypot(
        ensemble.acceptance_error, (rate / DRAWS) ** 0.5
    )


def test_the_reference_webs_test_what_their_names_say():
    _, feasible, accepted = reference("mostly unstable")
    assert accepted < 0.1 * feasible
    # Here det(-A) is always positive, so only the eigenvalues can turn a feasible model down.
    _, feasible, accepted = reference("unstable by oscillation")
    assert accepted < 0.95 * feasible


def test_the_comparison_notices_a_slightly_wrong_prior():
    other, _, _ = plain_rejection(WEBS["food chain"][0], (0, 4.5), 30_000)
    assert not same_distribution(other, len(other), reference("food chain")[0])


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_limits_on_the_equilibrium_match_plain_rejection(sampler):
    signs, growth = WEBS["negative growth"]
    lower, upper = np.array([1.0, 0.0, 2.0]), np.array([8.0, 5.0, np.inf])
    expected = reference("negative growth")[0]
    expected = expected[((lower < expected[:, -3:]) & (expected[:, -3:] < upper)).all(axis=1)]
    network = network_of(signs)
    target = Target(
        problem_of(
            network,
            Constraints(
                equilibrium=dict(zip(network.species, zip(lower, upper, strict=True), strict=True)),
                stable=True,
            ),
            growth,
        )
    )
    draws = draw(target, 10_000, sampler, 0, None, None)
    found = target.diagnosed(draws.parameters, None)
    assert ((lower < found[:, -3:]) & (found[:, -3:] < upper)).all()
    assert same_distribution(found, promised_size(10_000, sampler), expected)


@settings(max_examples=15)
@given(
    st.integers(1, 7),
    st.sampled_from(SAMPLERS),
    st.sampled_from([(0, 5), (-1, 1), (2, 2)]),
    st.integers(0, 999),
)
def test_members_of_any_network_are_valid(size, sampler, growth, seed):
    signs = np.random.default_rng(seed).choice([-1, 0, 0, 1], (size, size))
    np.fill_diagonal(signs, -1)
    assume(plain_rejection(signs, growth, 2000)[2] > 0)
    assert_members_are_valid(sample(network_of(signs), 50, sampler=sampler, growth=growth, seed=seed), growth)


@pytest.mark.parametrize("sampler", ["auto", *SAMPLERS])
def test_the_seed_and_not_the_threads_decides_the_ensemble(sampler):
    network = network_of(WEBS["mostly unstable"][0])
    one, three, other = (
        sample(network, 700, sampler=sampler, seed=s, threads=t) for s, t in [(0, 1), (0, 3), (1, 1)]
    )
    np.testing.assert_array_equal(one.parameters, three.parameters)
    assert (one.acceptance_rate, one.evaluations) == (three.acceptance_rate, three.evaluations)
    assert not np.isin(one.growth, other.growth).any()


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_reported_errors_match_the_spread_over_seeds(sampler):
    signs, growth = WEBS["mostly unstable"]
    runs = [sample(network_of(signs), 2000, sampler=sampler, growth=growth, seed=seed) for seed in range(16)]
    rate_error = np.sqrt(np.mean([run.acceptance_error**2 for run in runs]))
    assert 0.5 < np.std([run.acceptance_rate for run in runs], ddof=1) / rate_error < 1.7
    width = runs[0].parameters.shape[1]
    promised = np.mean([run.parameters.var(axis=0) / run.diagnostics.ess[:width] for run in runs], axis=0)
    observed = np.var([run.parameters.mean(axis=0) for run in runs], axis=0, ddof=1)
    assert 0.5 < np.mean(observed / promised) < 1.7


@pytest.mark.parametrize(
    ("signs", "growth", "message"),
    [
        ([[0, 1], [-1, -1]], (0, 5), "nothing limits 'species 0'"),
        ([[-1, 1], [-1, -1]], (-5, 0), "nothing sustains 'species 1'"),
        ([[0, 1], [-1, 0]], (-5, 5), "needs self-limitation"),
        ([[-1, -1, -1], [1, 0, 0], [1, 0, 0]], (-5, 5), "singular"),
    ],
)
def test_what_the_signs_rule_out_is_refused_at_once(signs, growth, message):
    with pytest.raises(SamplingError, match=message):
        sample(network_of(signs), growth=growth)


@pytest.mark.parametrize("sampler", ["auto", *SAMPLERS])
@pytest.mark.parametrize(
    ("signs", "growth", "strength"),
    [
        ([[0, -1], [-1, -1]], (0, 5), (0, 1)),  # always a saddle
        ([[-1, 0, 0], [0, -1, 0], [-1, -1, -1]], (1, 1.1), (0.9, 1)),  # never feasible
        ([[-1, 1], [1, -1]], (-5, -1), (0, 1)),  # feasible only where it is unstable
    ],
)
def test_a_search_without_a_model_ends_by_itself(signs, growth, strength, sampler):
    with pytest.raises(SamplingError, match="feasible and stable"):
        sample(network_of(signs), 1000, sampler=sampler, growth=growth, strength=strength)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_the_budget_is_kept(sampler):
    with pytest.raises(SamplingError, match="budget of 3,000"):
        sample(network_of(WEBS["mostly unstable"][0]), 500, sampler=sampler, max_evaluations=3000)


@pytest.mark.parametrize(
    "arguments",
    [
        {"size": 0},
        {"size": 10**12},
        {"size": 2.5},
        {"seed": -1},
        {"threads": 0},
        {"sampler": "gibs"},
        {"growth": (5, 0)},
        {"growth": (0, np.nan)},
        {"strength": (-1, 1)},
    ],
)
def test_a_bad_request_is_refused(arguments):
    with pytest.raises(InputError):
        sample(network_of([[-1]]), **arguments)
