import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_series import PAIR, kalman, our_filter, particle_filter, path, sheet, study_of
from scipy import stats

from ecosemble.network.network import Network
from ecosemble.sampling.density import density_of, free_coordinates
from ecosemble.sampling.target import Target
from ecosemble.study.reading import read_study

GROWTH, MATRIX = np.array([0.8, -0.5]), np.array([[-0.004, -0.035], [0.02, -0.005]])


def lotka_volterra(n):
    return GROWTH + n @ MATRIX.T


def saturating(n):
    satiety = 1 + 0.4 * MATRIX[1, 0] * n[..., :1]
    return GROWTH + n * MATRIX.diagonal() + n @ (MATRIX - np.diag(MATRIX.diagonal())).T / satiety


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.sampled_from([1, 3, 9]))
def test_a_linear_model_has_kalmans_likelihood_with_gaps_sites_a_cull_and_an_unmeasured_species(seed, size):
    rng, names = np.random.default_rng(seed), [f"S{i}" for i in range(size)]
    matrix = -rng.uniform(0.05, 0.3, (size, size)) / size - np.diag(rng.uniform(0.3, 1, size))
    growth, (noise, error) = rng.normal(size=size), rng.uniform(0.1, 0.5, (2, size))
    times, logs = rng.uniform(0.3, 2, (2, 12)).round(3).cumsum(axis=1), rng.normal(0, 0.6, (2, 12, size))
    logs[:, 1:][rng.random((2, 11, size)) < 0.2] = np.nan
    logs[..., size - (size > 1) :] = np.nan
    table = pd.concat(
        [sheet(times[k], np.exp(logs[k]), names).assign(plot=k) for k in range(2)], ignore_index=True
    )
    series = {"outliers": 0, "events": [{"at": times[1, 5], "pulse": {"S0": 0.3}, "sites": 1}]}
    shifts = np.zeros(logs.shape)
    shifts[1, 5, 0] = np.log(0.3)
    study = study_of(table, Network(names, -np.ones((size, size), int)), series, model="gompertz")
    for stride, tolerance in ((None, 0.01), (0.02, 1e-6)):
        made, ours = our_filter(study, stride)
        exact = sum(
            kalman(growth, matrix, noise, error, made.start, times[k], logs[k], shifts[k]) for k in range(2)
        )
        assert ours(growth, matrix.ravel(), noise, error) == pytest.approx(exact, abs=tolerance)


@pytest.mark.parametrize(
    ("model", "rates", "own"), [("lotka_volterra", lotka_volterra, []), ("saturating", saturating, [0, 0.4])]
)
def test_a_nonlinear_model_has_the_likelihood_of_a_particle_filter_with_outliers_and_zeros(model, rates, own):
    rng, times, noise, error, limit = (
        np.random.default_rng(0),
        np.arange(25.0),
        np.full(2, 0.12),
        np.full(2, 0.2),
        12,
    )
    logs = path(rates, np.array([70.0, 14.0]), noise, times, rng) + error * rng.standard_normal((25, 2))
    logs[9, 0] += 1.2
    values = np.where(np.exp(logs) < limit, 0, np.exp(logs))
    assert (values == 0).any()
    made, ours = our_filter(study_of(sheet(times, values), series={"detection": limit}, model=model))

    def log_density(k, states):
        either = [
            np.where(
                values[k] > 0, stats.norm.pdf(logs[k], states, sd), stats.norm.cdf(np.log(limit), states, sd)
            )
            for sd in (error, 4 * error)
        ]
        return np.log(0.95 * either[0] + 0.05 * either[1]).sum(axis=1)

    first = rng.normal(made.start[0], made.start[1] ** 0.5, (30_000, 2)), 0.0
    theirs = particle_filter(rates, noise, log_density, first, times, rng)
    assert ours(GROWTH, MATRIX.ravel(), own, noise, error) == pytest.approx(theirs, abs=0.5)
    assert ours(1.1 * GROWTH, MATRIX.ravel(), own, noise, error) != pytest.approx(theirs, abs=0.5)


def test_small_counts_favour_the_same_level_as_poissons_likelihood():
    rng, times, noise = np.random.default_rng(0), np.arange(80.0), np.array([0.3])
    counts = rng.poisson(np.exp(path(lambda n: 1 - n / 2, np.array([2.0]), noise, times, rng)))
    assert (counts == 0).mean() > 0.1
    made, ours = our_filter(
        study_of(sheet(times, counts, ["Rat"]), Network(["Rat"], [[-1]]), {"outliers": 0})
    )
    levels, first = np.geomspace(1, 4, 7), (rng.normal(made.start[0], made.start[1] ** 0.5, (2000, 1)), 0.0)
    exact = [
        particle_filter(
            lambda n, k=k: 1 - n / k, noise, lambda t, x: (counts[t] * x - np.exp(x))[:, 0], first, times, rng
        )
        for k in levels
    ]
    found = [ours([1, -1 / k], noise, [0.01]) for k in levels]
    peaks = [-b / (2 * a) for a, b, _ in (np.polyfit(np.log(levels), curve, 2) for curve in (exact, found))]
    assert peaks[1] == pytest.approx(peaks[0], abs=0.1)


@pytest.mark.parametrize("model", ["lotka_volterra", "sublinear", "saturating", "allometric", "bimler_baker"])
def test_the_gradient_is_that_of_finite_differences_through_every_kind_of_event(model):
    rng, times = np.random.default_rng(0), np.arange(20.0)
    values = np.exp(path(lotka_volterra, np.array([70.0, 14.0]), 0.2, times, rng))
    values[16:18, 1] = 0
    events = [
        {"at": 2.5, "every": 1.5, "until": 6, "pulse": {"Hare": 0.7}},
        {"at": 7, "introduce": {"Lynx": 5}},
        {"at": 9, "until": 11.5, "control": {"Lynx": 0.5}},
        {"at": 12, "harvest": {"Hare": 0.1}},
        {"at": 15.5, "eradicate": "Lynx"},
        {"at": 18, "introduce": {"Lynx": 5}},
    ]
    priors = {"mass": [1, 10]} if model == "allometric" else {}
    study = study_of(
        sheet(times, values), PAIR, {"events": events, "detection": 12}, model=model, priors=priors
    )
    target = Target(read_study(study).candidates[0].problem)
    density, point = density_of(target, target.new_bench()), rng.normal(0, 0.4, len(free_coordinates(target)))
    slopes = [
        (density(point + step)[0] - density(point - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(point))
    ]
    np.testing.assert_allclose(density(point)[1], slopes, rtol=1e-3, atol=1e-3)


def test_a_jar_that_lacks_a_species_adds_the_likelihood_of_the_smaller_web():
    rng, times, noise = np.random.default_rng(0), np.arange(8.0), np.full(2, 0.2)
    both, alone = (
        sheet(times, rng.uniform(10, 50, (8, 2))),
        sheet(times, rng.uniform(10, 50, (8, 1)), ["Hare"]),
    )
    made, together = our_filter(
        study_of(pd.concat([both.assign(jar="a"), alone.assign(jar="b")], ignore_index=True))
    )
    (first, of_both), (second, of_one) = (
        our_filter(study_of(both)),
        our_filter(study_of(alone, Network(["Hare"], [[-1]]))),
    )
    first.start[:], second.start[:] = made.start, made.start[:, :1]
    parts = of_both(GROWTH, MATRIX.ravel(), noise, noise) + of_one(GROWTH[:1], MATRIX[0, :1], [0.2, 0.2])
    assert together(GROWTH, MATRIX.ravel(), noise, noise) == pytest.approx(parts)
