"""Each model and each kind of knowledge, by each sampler, against plain rejection in NumPy and SciPy."""

import functools
from pathlib import Path

import numpy as np
import plain_study as plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_numpy import promised_size, same_distribution
from plain_study import SIGNS, chosen, draw_prior, flat, linear_coexistence, run_together
from scipy.stats import ks_2samp

from ecosemble.priors.box import Box
from ecosemble.priors.draws import decoded, share_within_caps
from ecosemble.study.reading import read_study
from ecosemble.study.sampling import sample_candidate

SIZE = 4000


def sampled(web, size=SIZE, threads=None, **settings):
    study = read_study({"network": web, "size": size, **settings})
    return sample_candidate(study, study.candidates[0], threads)


def assert_matches(ensemble, own, expected, rate, draws):
    ours = np.hstack(
        [
            ensemble.parameters,
            *(ensemble.extra[name] for name in own if name == "initial"),
            ensemble.extra["today"],
        ]
    )
    noise = 1 / len(expected) + 1 / promised_size(len(ensemble), ensemble.sampler)
    # Chance passes this limit once in a thousand comparisons. It must be tight enough to mean something.
    limit = np.sqrt(0.5 * np.log(2 * ours.shape[1] / 1e-3) * noise)
    assert limit < 0.13
    distances = [ks_2samp(a, b, method="asymp").statistic for a, b in zip(ours.T, expected.T, strict=True)]
    assert max(distances) < limit, np.round(distances, 3)
    assert same_distribution(ours, promised_size(len(ensemble), ensemble.sampler), expected)
    error = np.hypot(ensemble.acceptance_error, np.sqrt(rate * (1 - rate) / draws))
    assert abs(ensemble.acceptance_rate - rate) < 4 * error
    assert error < 0.15 * rate


MODELS = {
    "bimler_baker": (plain.bimler_baker, SIGNS, {"baseline": (0, 1)}),
    "sublinear": (plain.sublinear, SIGNS + np.eye(3, dtype=int), {"death": (1, 3), "exponent": (0.75, 0.75)}),
    "holling": (plain.holling, SIGNS, {"handling": (0, 2)}),
}
LOWEST = {"sublinear": 0.1}


@functools.cache
def settled(name, count=3000):
    model, signs, own = MODELS[name]
    draws = draw_prior(np.random.default_rng(1), count, signs, **own)
    # Sublinear growth settles quickly and nearly always, so there a lower limit does the sifting.
    kept, n = plain.settled_coexistence(model, draws, 100 if name == "sublinear" else 2000)
    kept &= (n > LOWEST.get(name, 0)).all(axis=1)
    return np.hstack([flat(chosen(draws, kept), signs), n[kept]]), kept.mean(), count


@pytest.mark.parametrize("sampler", ["rejection", "smc", "gibbs"])
@pytest.mark.parametrize("name", MODELS)
def test_a_nonlinear_model_keeps_what_integration_keeps(web, own_model, name, sampler):
    settings = {"model": own_model, "priors": {"handling": [0, 2]}} if name == "holling" else {"model": name}
    settings["known"] = {"equilibrium": [LOWEST.get(name, 0), None]}
    assert_matches(sampled(web, sampler=sampler, **settings), MODELS[name][2], *settled(name))


@pytest.mark.parametrize("sampler", ["rejection", "smc", "gibbs"])
def test_gompertz_within_limits(tmp_path, sampler):
    signs = np.array([[-1, 1, 1], [1, -1, -1], [-1, 1, -1]])
    r, matrix = draws = draw_prior(np.random.default_rng(2), 40_000, signs)
    with np.errstate(over="ignore"):
        n = np.exp(np.linalg.solve(-matrix, r[..., None])[..., 0])
    kept = (np.linalg.eigvals(matrix).real.max(axis=1) < 0) & ((n > 0.1) & (n < 1000)).all(axis=1)
    web = plain.write_web(tmp_path, signs=signs)
    ensemble = sampled(web, model="gompertz", sampler=sampler, known={"equilibrium": [0.1, 1000]})
    assert_matches(
        ensemble, [], np.hstack([flat(chosen(draws, kept), signs), n[kept]]), kept.mean(), len(kept)
    )


def with_uncertain_links(rng, draws):
    matrix = draws[1]
    matrix[:, 1, 0] *= rng.random(len(matrix)) < 0.7
    matrix[:, 0, 1] = rng.uniform(0.1, 0.4, len(matrix)) * (rng.random(len(matrix)) < 0.4)
    return linear_coexistence(*draws)


def with_efficiency(rng, draws):
    kept, n = linear_coexistence(*draws)
    return kept & (draws[1][:, 0, 1] <= -0.5 * draws[1][:, 1, 0]) & (
        draws[1][:, 1, 2] <= -0.5 * draws[1][:, 2, 1]
    ), n


def with_both(rng, draws):
    with_uncertain_links(rng, draws)
    return with_efficiency(rng, draws)


def with_subweb(rng, draws):
    kept, n = linear_coexistence(*draws)
    return kept & linear_coexistence(*draws, [1, 2])[0], n


def with_newcomer(rng, draws):
    return linear_coexistence(*draws, [1, 2])


def with_response(rng, draws):
    """The foxes are gone today. When they went, the rabbits rose by half or more and the grass fell."""
    (kept, before), (still, today) = linear_coexistence(*draws), linear_coexistence(*draws, [1, 2])
    kept &= still
    change = (
        run_together(plain.lotka_volterra, chosen(draws, kept), before[kept] * [0, 1, 1], 2) / before[kept]
    )
    kept[kept] = (change[:, 1] > 1.5) & (change[:, 1] < 4) & (change[:, 2] < 1 - 1e-4)
    return kept, today


UNCERTAIN = [
    {"from": "Fox", "to": "Rabbit", "presence": 0.7},
    {"from": "Rabbit", "to": "Fox", "presence": 0.4, "strength": [0.1, 0.4]},
]
RESPONSE = {"eradicate": "Fox", "after": 2, "changed": {"Rabbit": [1.5, 4]}, "fell": "Grass"}
KNOWLEDGE = {
    with_uncertain_links: ({"priors": {"links": UNCERTAIN}}, 40_000),
    with_efficiency: ({"known": {"efficiency": 0.5}}, 300_000),
    with_both: ({"priors": {"links": UNCERTAIN}, "known": {"efficiency": 0.5}}, 150_000),
    with_subweb: ({"known": {"subwebs": [{"without": "Fox"}]}}, 60_000),
    with_newcomer: ({"actions": {"Release": {"introduce": {"Fox": 1}}}}, 20_000),
    with_response: ({"known": {"absent": "Fox", "responses": [RESPONSE]}}, 60_000),
}


@functools.cache
def rejected(test):
    rng = np.random.default_rng(3)
    draws = draw_prior(rng, KNOWLEDGE[test][1])
    kept, n = test(rng, draws)
    return np.hstack([flat(chosen(draws, kept)), n[kept]]), kept.mean(), len(kept)


@pytest.mark.parametrize("sampler", ["rejection", "smc", "gibbs"])
@pytest.mark.parametrize("test", KNOWLEDGE)
def test_knowledge_keeps_what_plain_rejection_keeps(web, test, sampler):
    assert_matches(sampled(web, sampler=sampler, **KNOWLEDGE[test][0]), [], *rejected(test))


@functools.cache
def within_limits():
    rng = np.random.default_rng(4)
    draws, start = draw_prior(rng, 6000, baseline=(0, 1)), rng.uniform(1, 4, (6000, 3))
    paths = run_together(plain.bimler_baker, draws, start, 0.5, steps=60)
    kept = ((paths >= 1) & (paths <= 4)).all(axis=(0, 2)) & (plain.bimler_baker(paths, *draws) > -2).all(
        axis=(0, 2)
    )
    return np.hstack([flat(chosen(draws, kept)), start[kept], paths[-1, kept]]), kept.mean(), len(kept)


@pytest.mark.parametrize("sampler", ["rejection", "smc", "gibbs"])
def test_any_model_takes_limits_on_trajectories(web, sampler):
    known = {"coexist": False, "abundance": [1, 4], "rates": [-2, None], "period": 0.5}
    ensemble = sampled(web, model="bimler_baker", sampler=sampler, known=known)
    assert ensemble.equilibrium is None
    assert_matches(ensemble, ["baseline", "initial"], *within_limits())


def test_the_threads_change_nothing(web):
    one, two = (sampled(web, 300, k, sampler="gibbs", **KNOWLEDGE[with_response][0]) for k in (1, 2))
    assert np.array_equal(one.parameters, two.parameters)


sizes = st.tuples(st.sampled_from([0, 0.1, 0.5]), st.sampled_from([0, 0.3, 1])).filter(any)
chances = st.sampled_from([0.3, 1.0])


@given(sizes, sizes, chances, chances, st.sampled_from([0.35, 1.1, 3.3]))
def test_a_capped_pair_is_drawn_as_a_test_afterwards_would_leave_it(gain, loss, gained, lost, share):
    rng, count = np.random.default_rng(5), 40_000
    low, high = np.array([gain[0], -sum(loss)], float), np.array([sum(gain), -loss[0]], float)
    prior = Box(low, high, np.array([gained, lost]), np.array([1, 0]), np.full(2, share))
    free = rng.uniform(low, high, (count, 2)) * (rng.random((count, 2)) < prior.presence)
    kept = free[free[:, 0] <= -share * free[:, 1]]
    assert share_within_caps(prior) == pytest.approx(len(kept) / count, abs=0.012)
    if len(kept) > 1000:
        ours = decoded(prior, rng.random((4000, 2)))
        assert (ours[:, 0] <= -share * ours[:, 1]).all()
        for a, b in zip(ours.T, kept.T, strict=True):
            assert ks_2samp(a, b, method="asymp").pvalue > 1e-5


def test_a_predator_that_needs_food_needs_its_link(web):
    priors = {
        "species": {"Fox": {"baseline": 0}},
        "links": [{"from": "Rabbit", "to": "Fox", "presence": 0.2}],
    }
    assert (sampled(web, 300, model="bimler_baker", priors=priors).matrices()[:, 0, 1] > 0).all()


def test_gibbs_passes_a_stage_that_needs_two_unlikely_links(web):
    links = [
        {"from": one, "to": other, "presence": 0.1} for one, other in (("Fox", "Rabbit"), ("Rabbit", "Grass"))
    ]
    known = {"responses": [{"eradicate": "Fox", "after": 2, "fell": "Grass"}]}
    ours, exact = (
        sampled(web, 400, sampler=name, priors={"links": links}, known=known)
        for name in ("gibbs", "rejection")
    )
    error = np.hypot(ours.acceptance_error, exact.acceptance_error)
    assert abs(ours.acceptance_rate - exact.acceptance_rate) < 4 * error < 1.5 * exact.acceptance_rate


def test_each_study_compiles_a_function_as_it_stands_and_lets_it_write_to_its_arguments(web):
    def growth(n, r, matrix):
        r += crowding * (matrix @ n)
        return r

    for crowding in (1.0, 10.0):
        ensemble = sampled(Path(web), np.int64(100), model={"function": growth}, priors={"growth": (1, 2)})
        expected = linear_coexistence(ensemble.growth, crowding * ensemble.matrices())[1]
        np.testing.assert_allclose(ensemble.equilibrium, expected, rtol=1e-6)
