"""One question has one answer, whichever function asks it and whichever moves serve it."""

import functools

import numpy as np
import pytest
from plain_numpy import equilibria_of, feasible_and_stable, matrices_of, promised_size, same_distribution

from ecosemble import Constraints, Network, read_network, run_study, sample, sample_constrained
from ecosemble.sampling.gibbs import sample_by_gibbs
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.moves.choice import moves_for
from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.moves.trajectories import TrajectoryMoves
from ecosemble.sampling.moves.windows import WindowMoves
from ecosemble.sampling.target import Target
from ecosemble.study.reading import read_study

# Most feasible models of this web are unstable.
SIGNS = np.array([[0, -1, -1, 1], [0, 0, -1, 1], [1, -1, -1, -1], [0, 1, 0, -1]])
UNCERTAIN = np.array([[0, 0, 1, 0], [0, 0, 0, 0], [0, 1, 0, 1], [0, 0, 0, 1]], bool)
WEB, SIZE, DRAWS = Network("ABCD", SIGNS), 8000, 600_000


def with_outcomes(parameters):
    """The parameters, the equilibrium and the leading eigenvalue."""
    matrices = matrices_of(SIGNS, parameters[:, 4:])
    abundance = equilibria_of(matrices, parameters[:, :4])
    return np.column_stack(
        [parameters, abundance, np.linalg.eigvals(abundance[..., None] * matrices).real.max(axis=1)]
    )


@functools.cache
def by_plain_rejection(presence):
    rng = np.random.default_rng(0)
    growth = rng.uniform(0, 5, (DRAWS, 4))
    matrices = SIGNS * rng.random((DRAWS, 4, 4)) * ~(UNCERTAIN & (rng.random((DRAWS, 4, 4)) > presence))
    regular = abs(np.linalg.det(matrices)) > 1e-12
    growth, matrices = growth[regular], matrices[regular]
    kept = feasible_and_stable(matrices, growth)[1]
    return with_outcomes(np.hstack([growth[kept], matrices[kept][:, SIGNS != 0]])), kept.sum() / DRAWS


def assert_exact(found, presence=1.0):
    expected, rate = by_plain_rejection(presence)
    assert same_distribution(with_outcomes(found.parameters), promised_size(SIZE, found.sampler), expected)
    assert found.acceptance_rate == pytest.approx(rate, rel=0.25)


@pytest.mark.parametrize("sampler", ["auto", "gibbs", "smc"])
def test_every_entry_point_gives_the_same_models(tmp_path, sampler):
    rows = [",".join(map(str, [name, *row])) for name, row in zip("ABCD", SIGNS, strict=True)]
    (tmp_path / "web.csv").write_text("\n".join([",A,B,C,D", *rows]))
    first = sample(WEB, SIZE, sampler=sampler)
    second = sample_constrained(WEB, Constraints(positive=True, stable=True), SIZE, sampler=sampler)
    (third,) = run_study(
        {"network": tmp_path / "web.csv", "size": SIZE, "sampler": sampler}
    ).ensembles.values()
    assert np.array_equal(first.parameters, second.parameters) and np.array_equal(
        first.parameters, third.parameters
    )
    assert_exact(first)


SLICES = functools.partial(RowMoves, always_slice=True)


@pytest.mark.parametrize(
    ("moves", "presence"),
    [
        (TrajectoryMoves, 1.0),
        (WindowMoves, 1.0),
        (SLICES, 1.0),
        (RowMoves, 0.4),
        (WindowMoves, 0.4),
        (SLICES, 0.4),
    ],
)
def test_every_family_of_moves_keeps_the_joint_distribution(moves, presence):
    network = Network("ABCD", SIGNS, uncertain=UNCERTAIN & (presence < 1))
    target = Target(problem_of(network, presence=presence))
    assert_exact(sample_by_gibbs(target, SIZE, 0, moves=moves(target)), presence)


def test_the_comparison_notices_right_margins_with_a_wrong_joint_distribution():
    expected, _ = by_plain_rejection(1.0)
    assert not same_distribution(
        np.random.default_rng(0).permuted(expected, axis=0), promised_size(SIZE, "gibbs"), expected
    )


def test_the_moves_are_chosen_by_the_problem(project):
    def chosen(**settings):
        study = read_study({"network": project / "config/networks/phillip_island.csv", **settings})
        return moves_for(study.candidates[0].problem)

    links = [{"from": "Black rat", "to": "House mouse", "presence": 0.5}]
    assert chosen() is chosen(priors={"links": links}) is RowMoves
    assert chosen(known={"abundance": [1, 9], "period": 1}) is TrajectoryMoves
    assert chosen(known={"subwebs": [{"without": "Red fox"}]}) is chosen(model="gompertz") is WindowMoves
    assert moves_for(problem_of(read_network(project / "config/networks/phillip_island.csv"))) is RowMoves
