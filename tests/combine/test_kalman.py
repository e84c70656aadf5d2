from dataclasses import replace

import numpy as np
import pytest
from dense_ensemble import Dense, Known, driven_study, random_study
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.priors import Discrepancies, GeneralPriors, Parameters, Process
from ecosemble.combine.study_priors import study_priors
from ecosemble.combine.tape import evaluate, new_scratch
from ecosemble.papers.multi_simulator import synthetic
from ecosemble.papers.multi_simulator.end_of_fishing import ElicitedPriors
from ecosemble.papers.multi_simulator.synthetic import end_of_fishing_data, simulate


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 3), st.booleans())
def test_the_likelihood_equals_a_dense_normal(seed, species, simulators, frozen):
    evidence, parameters = random_study(np.random.default_rng(seed), species, simulators, frozen=frozen)
    dense = Dense(evidence, parameters)
    value, _ = EnsembleModel(evidence, Known(parameters)).new_density()(np.empty(0))
    assert value == pytest.approx(stats.multivariate_normal(cov=dense.data_covariance).logpdf(dense.data))


@given(st.integers(0, 10**6), st.integers(1, 3), st.booleans())
def test_so_it_does_with_drivers_unknown_errors_and_own_variation(seed, species, linear):
    evidence, parameters = driven_study(np.random.default_rng(seed), species, linear)
    dense = Dense(evidence, parameters)
    value, _ = EnsembleModel(evidence, Known(parameters)).new_density()(np.empty(0))
    expected = stats.multivariate_normal(cov=dense.data_covariance).logpdf(dense.data)
    assert value == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("linear", [False, True])
def test_their_gradient_is_that_of_the_dense_normal(linear):
    rng = np.random.default_rng(6)
    evidence = driven_study(rng, linear=linear)[0]
    seen, first = (replace(one, covariance=0 * one.covariance) for one in evidence.sources[:2])
    evidence = replace(evidence, observations=seen, simulators=(first, *evidence.simulators[1:]))
    model = EnsembleModel(
        evidence, study_priors(evidence, {"own_variance": {"a": 0.3}, "start_sd": {"b": 2}})
    )
    scratch = new_scratch(model.program)

    def numbers(terms):
        if isinstance(terms, Parameters | Discrepancies | Process):
            return type(terms)(**{name: numbers(value) for name, value in vars(terms).items()})
        if np.asarray(terms).dtype != object or terms is None:
            return terms
        return scratch.values[model.tape.nodes(terms)]

    def dense_density(point):
        prior = evaluate(model.program, point, scratch)
        dense = Dense(evidence, numbers(model.parameters))
        return prior + stats.multivariate_normal(cov=dense.data_covariance).logpdf(dense.data)

    point = model.tape.start + rng.uniform(-0.5, 0.5, len(model.tape.start))
    directions = rng.normal(size=(8, len(point)))
    slopes = [(dense_density(point + 1e-5 * d) - dense_density(point - 1e-5 * d)) / 2e-5 for d in directions]
    np.testing.assert_allclose(directions @ model.new_density()(point)[1], slopes, rtol=1e-3, atol=1e-3)


def assert_gradient(model, rng, directions):
    density = model.new_density()
    point = model.tape.start + rng.uniform(-0.7, 0.7, len(model.tape.start))
    slopes = [(density(point + 1e-5 * d)[0] - density(point - 1e-5 * d)[0]) / 2e-5 for d in directions]
    np.testing.assert_allclose(directions @ density(point)[1], slopes, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("sums", [False, True])
@pytest.mark.parametrize("priors", [GeneralPriors(), ElicitedPriors(reference_year=2, last_fished=3)])
def test_gradients_match_finite_differences(priors, sums):
    rng = np.random.default_rng(1)
    model = EnsembleModel(random_study(rng, species=4, sums=sums)[0], priors)
    assert_gradient(model, rng, np.identity(len(model.tape.start)))


def test_the_gradient_holds_at_the_size_of_the_case_study():
    rng = np.random.default_rng(2)
    model = EnsembleModel(end_of_fishing_data(rng).evidence, ElicitedPriors())
    assert_gradient(model, rng, rng.normal(size=(10, len(model.tape.start))))


@pytest.mark.parametrize("kind", ["plain", "frozen", "driven"])
def test_the_smoother_draws_from_the_dense_posterior(kind):
    rng, count, frozen = np.random.default_rng(3), 6000, kind == "frozen"
    evidence, parameters = driven_study(rng) if kind == "driven" else random_study(rng, frozen=frozen)
    dense = Dense(evidence, parameters)
    drawn = EnsembleModel(evidence, Known(parameters)).draw_states(np.empty((count, 0)), rng)
    draws = np.hstack([drawn[name].reshape(count, -1) for name in dense.states])
    rows = np.vstack([state.reshape(-1, state.shape[-1]) for state in dense.states.values()])
    covariance = rows @ dense.covariance @ rows.T
    sd = np.sqrt(np.diag(covariance).clip(min=1e-6))
    assert (drawn["truth"][:, 2] == 0).all() == frozen, "the reference year's truth is 0 by definition"
    assert np.abs((draws.mean(axis=0) - rows @ dense.mean) / sd).max() < 4.5 / count**0.5
    assert np.abs((np.cov(draws.T) - covariance) / np.outer(sd, sd)).max() < 6 / count**0.5


def importance_sample(log_density, start, counts, rng):
    """Points and their log weights, from a Student's t that is refitted to each sample but the last."""
    proposal = stats.multivariate_t(start, 1.4 * np.identity(len(start)), df=10)
    for count in counts:
        points = proposal.rvs(count, rng)
        logs = log_density(points) - proposal.logpdf(points)
        weights = np.exp(logs)
        centre = np.average(points, axis=0, weights=weights)
        proposal = stats.multivariate_t(centre, 1.1 * np.cov(points.T, aweights=weights), df=10)
    return points, logs


@pytest.mark.parametrize("frozen", [False, True])
def test_sums_on_the_natural_scale_are_exact(frozen):
    """Two importance samplers must agree: one over the contrasts, and one over the dense model's states."""
    rng = np.random.default_rng(4)
    evidence, parameters = random_study(rng, frozen=frozen, sums=True)
    dense = Dense(evidence, parameters)
    ((source, path),) = dense.with_sums
    rows = np.vstack([path.reshape(-1, path.shape[-1]), dense.states["truth"][-1]])
    mean, root = rows @ dense.mean, np.linalg.cholesky(rows @ dense.covariance @ rows.T)

    def dense_density(shocks):
        logs = stats.multivariate_normal(cov=dense.data_covariance).logpdf(dense.data)
        logs = logs + stats.norm.logpdf(shocks).sum(axis=1)
        natural = 10 ** (mean + shocks @ root.T)
        for t, values in enumerate(source.values):
            sums = [natural[:, 3 * t + np.array(members)].sum(axis=1) for members in source.members]
            kept = np.isfinite(values)
            errors = stats.multivariate_normal(values[kept], source.covariance[np.ix_(kept, kept)])
            logs += errors.logpdf(np.log10(sums).T[:, kept])
        return logs

    shocks, logs = importance_sample(dense_density, np.zeros(len(mean)), (100_000, 20_000, 50_000), rng)
    plain = mean + shocks @ root.T

    model = EnsembleModel(evidence, Known(parameters))
    density = model.new_density()
    points, our_logs = importance_sample(
        lambda points: [density(point)[0] for point in points], model.tape.start, (3000, 3000, 8000), rng
    )
    states = model.draw_states(points, rng)
    ours = np.hstack([states["best_guess"][:, -1, source.years].reshape(-1, 9), states["truth"][:, -1]])

    def estimates(logs, draws):
        weights = np.exp(logs)
        shares, moments = weights / weights.sum(), np.hstack([draws, draws**2])
        means = shares @ moments
        variances = [np.sum(shares**2), *(shares**2 @ (moments - means) ** 2)]
        return np.array([np.log(weights.mean()), *means]), np.array(variances)

    (expected, their_variance), (found, our_variance) = estimates(logs, plain), estimates(our_logs, ours)
    errors = np.sqrt(their_variance + our_variance)
    assert errors[0] < 0.04
    assert np.abs((found - expected) / errors).max() < 4


def test_synthetic_paths_have_the_dense_prior():
    rng, count = np.random.default_rng(5), 600
    evidence, parameters = random_study(rng, frozen=True)
    states = Dense(evidence, parameters).states
    drawn = [simulate(evidence, parameters, rng) for _ in range(count)]
    for name, axis in (("truth", 0), ("best_guess", 1)):
        steps = np.array([np.diff(getattr(study, name), axis=axis) for study in drawn])
        expected = np.sum(np.diff(states[name], axis=axis) ** 2, axis=-1)
        np.testing.assert_allclose(steps.var(axis=0), expected, rtol=4.5 * (2 / count) ** 0.5)


def test_rounding_does_not_change_the_synthetic_data(monkeypatch):
    expected, exact = end_of_fishing_data(np.random.default_rng(0)).truth, synthetic._equicorrelation
    monkeypatch.setattr(
        synthetic, "_equicorrelation", lambda size, rho: exact(size, rho) + 1e-13 * np.diag(np.arange(size))
    )
    np.testing.assert_allclose(end_of_fishing_data(np.random.default_rng(0)).truth, expected, atol=1e-9)
