import functools

import numpy as np
import pytest
from constrained_cases import (
    CHAIN,
    CHAIN_POPULATIONS,
    CHAIN_RATES,
    GROWTH,
    SEMIARID,
    SEMIARID_POPULATIONS,
    SEMIARID_RATES,
    by_scipy,
    four_sets,
    plain_chain_rejection,
    sides,
)
from plain_numpy import feasible_and_stable, plain_rejection, promised_size, same_distribution

from ecosemble import Constraints, Network, SamplingError, load_ensemble, sample_constrained, save_ensemble

CHAIN_SETS = four_sets(CHAIN_POPULATIONS, CHAIN_RATES)
SEMIARID_SETS = four_sets(SEMIARID_POPULATIONS, SEMIARID_RATES)
DRAWS = {1: 50_000, 2: 100_000, 3: 25_000, 4: 1_000_000}
# From separate programs: the acceptance rate, the median growth rates and the median initial populations.
INDEPENDENT = {
    1: (0.167, [0.84, 1.33, 3.29], None),
    2: (0.0626, [2.20, 2.01, 3.35], None),
    3: (0.172, [2.94, 0.67, 0.21], [9.45, 9.81, 14.2]),
    4: (0.00211, [1.83, 2.36, 2.34], [8.90, 4.26, 6.40]),
}


def columns(ensemble):
    return np.hstack([ensemble.parameters, ensemble.extra.get("initial", ensemble.equilibrium)])


@functools.cache
def plain_members(number):
    if number > 2:
        return plain_chain_rejection(number == 4, DRAWS[number])
    members = plain_rejection(CHAIN.signs, GROWTH, DRAWS[number])[0]
    lower, upper = sides(CHAIN_POPULATIONS) if number == 2 else (0, np.inf)
    return members[((lower < members[:, -3:]) & (members[:, -3:] < upper)).all(axis=1)]


@functools.cache
def semiarid(number, seed=0):
    return sample_constrained(SEMIARID, SEMIARID_SETS[number], 2000, growth=GROWTH, seed=seed)


@pytest.mark.parametrize(
    ("number", "sampler"),
    [(number, sampler) for number in CHAIN_SETS for sampler in ("rejection", "smc", "gibbs")]
    + [(3, "adaptive_smc"), (4, "adaptive_smc")],
)
def test_every_sampler_matches_plain_rejection(number, sampler):
    ensemble = sample_constrained(CHAIN, CHAIN_SETS[number], 4000, sampler=sampler, growth=GROWTH)
    reference = plain_members(number)
    assert same_distribution(columns(ensemble), promised_size(4000, sampler), reference)
    error = np.hypot(ensemble.acceptance_error, len(reference) ** 0.5 / DRAWS[number])
    assert ensemble.acceptance_rate == pytest.approx(len(reference) / DRAWS[number], abs=4 * error)
    assert error < 0.25 * ensemble.acceptance_rate


@pytest.mark.parametrize("number", CHAIN_SETS)
def test_auto_gives_the_independent_values(number):
    ensemble = sample_constrained(CHAIN, CHAIN_SETS[number], 20_000, growth=GROWTH)
    rate, growth, initial = INDEPENDENT[number]
    assert ensemble.sampler == "rejection"
    assert ensemble.acceptance_rate == pytest.approx(rate, rel=0.04)
    assert np.median(ensemble.growth, axis=0) == pytest.approx(growth, abs=0.15)
    if initial:
        assert np.median(ensemble.extra["initial"], axis=0) == pytest.approx(initial, rel=0.04)


@pytest.mark.parametrize(
    "constraints",
    [
        Constraints(positive=True),
        Constraints(stable=True),
        Constraints(equilibrium={"A": (5, None), "C": (None, 3)}),
        Constraints(rates={"B": (None, 0.5), "C": (-2, None)}, initial=(1, 10), period=2),
        Constraints(abundance={"A": (5, None), "C": (1, 9)}, initial={"A": (6, 6), "B": (0, 5)}, period=1),
        Constraints(equilibrium=CHAIN_POPULATIONS, stable=True, abundance=CHAIN_POPULATIONS, period=1),
    ],
    ids=["positive", "stable", "open equilibrium", "rates alone", "a fixed start", "both kinds"],
)
def test_gibbs_matches_rejection_under_other_combinations(constraints):
    ours, exact = (
        sample_constrained(CHAIN, constraints, 20_000, sampler=sampler, growth=GROWTH)
        for sampler in ("gibbs", "rejection")
    )
    assert same_distribution(columns(ours), promised_size(20_000, "gibbs"), columns(exact))
    error = np.hypot(ours.acceptance_error, exact.acceptance_error)
    assert ours.acceptance_rate == pytest.approx(exact.acceptance_rate, abs=4 * error)
    assert error < 0.15 * exact.acceptance_rate
    feasible, stable = feasible_and_stable(ours.matrices(), ours.growth)
    # In a food chain, the feasible equilibria are the stable ones.
    assert (feasible & stable).all() == (ours.equilibrium is not None)


@pytest.mark.parametrize("number", [3, 4])
def test_members_meet_their_limits_when_scipy_integrates_them(number):
    ensemble, times = semiarid(number), np.linspace(0, 1, 2001) ** 2
    (lower, upper), (slowest, fastest) = sides(SEMIARID_POPULATIONS), sides(SEMIARID_RATES)
    members = zip(ensemble.growth, ensemble.matrices(), ensemble.extra["initial"], strict=True)
    for member in list(members)[::25]:
        abundance, rates = by_scipy(*member, times)
        assert ((lower * (1 - 1e-5) <= abundance) & (abundance <= upper * (1 + 1e-5))).all()
        assert number == 3 or ((slowest - 1e-3 <= rates) & (rates <= fastest + 1e-3)).all()


def test_two_semiarid_runs_of_set_4_agree():
    first, second = semiarid(4), semiarid(4, seed=1)
    assert first.sampler == "gibbs"
    noise = 2 / promised_size(len(first), "gibbs") - 1 / len(second)
    assert same_distribution(columns(first), 1 / noise, columns(second))
    assert abs(first.acceptance_rate - second.acceptance_rate) < 4 * np.hypot(
        first.acceptance_error, second.acceptance_error
    )


def test_semiarid_set_2_has_the_independent_medians():
    ensemble = sample_constrained(SEMIARID, SEMIARID_SETS[2], 10_000, growth=GROWTH)
    assert np.median(ensemble.equilibrium, axis=0) == pytest.approx(
        [47, 133, 72, 163, 154, 161, 6.2, 131], rel=0.08
    )


@pytest.mark.parametrize("sampler", ["rejection", "smc", "adaptive_smc", "gibbs"])
def test_threads_change_nothing(sampler):
    one, three = (
        sample_constrained(CHAIN, CHAIN_SETS[4], 300, sampler=sampler, growth=GROWTH, threads=threads)
        for threads in (1, 3)
    )
    assert np.array_equal(columns(one), columns(three))


def test_the_file_keeps_initial_populations_and_constraints(tmp_path):
    ensemble = sample_constrained(CHAIN, CHAIN_SETS[3], 50, growth=GROWTH)
    save_ensemble(ensemble, tmp_path / "e.h5")
    loaded = load_ensemble(tmp_path / "e.h5")
    assert np.array_equal(loaded.extra["initial"], ensemble.extra["initial"])
    assert loaded.equilibrium is None
    assert Constraints(**loaded.settings["constraints"]).abundance["A"] == [5, 15]


@pytest.mark.parametrize("sampler", ["rejection", "smc", "adaptive_smc", "gibbs"])
def test_a_hopeless_search_stops_by_itself(sampler):
    # With no self-limitation the population grows at a rate of at least 1, and leaves within ln 2.
    alone, hopeless = Network(["A"], [[0]]), Constraints(abundance=(1, 2), period=1)
    with pytest.raises(SamplingError, match="whole period" if sampler == "gibbs" else "bounded"):
        sample_constrained(alone, hopeless, 100, sampler=sampler, growth=(1, 2), max_evaluations=10**6)
