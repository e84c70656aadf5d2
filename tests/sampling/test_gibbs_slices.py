"""The slice moves are held to plain NumPy rejection, on webs where they are forced on."""

import numpy as np
import pytest
from plain_numpy import feasible_and_stable, matrices_of, plain_rejection, promised_size, same_distribution

from ecosemble import Constraints, Network
from ecosemble.papers.random_networks.may import may_network
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.rejection import sample_by_rejection
from ecosemble.sampling.target import Target

DRAWS = 300_000
MOSTLY_UNSTABLE = [[0, -1, -1, 1], [0, 0, -1, 1], [1, -1, -1, -1], [0, 1, 0, -1]]


def target_of(signs, growth, lower=0, upper=None):
    network = Network([f"species {i}" for i in range(len(signs))], signs)
    return Target(problem_of(network, Constraints(equilibrium=(lower, upper), stable=True), growth))


def with_equilibria(target, draws):
    return target.diagnosed(draws.parameters, None)


@pytest.mark.parametrize(
    ("signs", "growth", "lower", "upper"),
    [
        (MOSTLY_UNSTABLE, (0, 5), 0, np.inf),
        (MOSTLY_UNSTABLE, (2, 2), 0, np.inf),
        ([[0, 1, 0], [0, -1, 1], [-1, 0, -1]], (-5, 5), 0.5, 12),
        ([[-1, 1, 0, 0], [1, -1, 0, 0], [-1, 0, -1, -1], [0, 0, -1, -1]], (1, 4), 0, np.inf),
    ],
)
def test_slices_match_plain_rejection(signs, growth, lower, upper):
    size, expected = len(signs), plain_rejection(signs, growth, DRAWS)[0]
    expected = expected[((lower < expected[:, -size:]) & (expected[:, -size:] < upper)).all(axis=1)]
    target = target_of(signs, growth, lower, upper)
    draws = sample_by_gibbs(target, 20_000, 0, moves=RowMoves(target, always_slice=True))
    assert draws.settings["slicing"]
    assert same_distribution(with_equilibria(target, draws), promised_size(20_000, "gibbs"), expected)
    rate = len(expected) / DRAWS
    assert abs(draws.acceptance_rate - rate) < 4 * np.hypot(draws.acceptance_error, (rate / DRAWS) ** 0.5)


def test_a_hard_network_turns_to_slices_and_matches_rejection():
    signs = may_network(9, 0.5, 0, 0).signs
    target = target_of(signs, (0, 5))
    draws, exact = sample_by_gibbs(target, 4000, 0), sample_by_rejection(target, 500, 0)
    assert draws.settings["slicing"]
    assert feasible_and_stable(matrices_of(signs, draws.parameters[:, 9:]), draws.parameters[:, :9])[1].all()
    assert ((target.box.low <= draws.parameters) & (draws.parameters <= target.box.high)).all()
    found, expected = with_equilibria(target, draws), with_equilibria(target, exact)
    assert same_distribution(found, promised_size(4000, "gibbs"), expected)
    error = np.hypot(draws.acceptance_error, exact.acceptance_error)
    assert abs(draws.acceptance_rate - exact.acceptance_rate) < 4 * error


def test_slices_do_not_depend_on_the_threads():
    target = target_of(MOSTLY_UNSTABLE, (0, 5))
    one, three = (
        sample_by_gibbs(target, 500, 0, threads, moves=RowMoves(target, always_slice=True))
        for threads in (1, 3)
    )
    np.testing.assert_array_equal(one.parameters, three.parameters)
    assert one.evaluations == three.evaluations


def test_the_populations_mix_and_not_only_the_parameters():
    signs = np.random.default_rng(3).choice([-1, 0, 1], (12, 12), p=[0.4, 0.2, 0.4])
    np.fill_diagonal(signs, -1)
    target = Target(problem_of(Network(list("ABCDEFGHIJKL"), signs)))
    draws = sample_by_gibbs(target, 200, 0)
    watched = RowMoves(target).watched(draws.parameters)
    assert np.sinh(watched[:, -12:]) == pytest.approx(draws.today)
    assert draws.diagnostics.ess[-12:].min() > 100
