import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.numerics.linear import lu_factor, lu_solve
from ecosemble.numerics.spectrum import is_stable, real_parts, spectrum_work


def loaded(matrix):
    work = spectrum_work(len(matrix))
    work.matrix[:] = matrix
    return work, len(matrix)


def community_matrix(rng, size, connectance):
    links = rng.uniform(-1, 1, (size, size)) * (rng.random((size, size)) < connectance)
    np.fill_diagonal(links, -rng.random(size))
    return links * rng.lognormal(0, 1.5, size)


@given(st.integers(1, 40), st.floats(0.05, 1), st.integers(0, 2**32))
def test_real_parts_match_lapack(size, connectance, seed):
    matrix = community_matrix(np.random.default_rng(seed), size, connectance)
    work, _ = loaded(matrix)
    leading = real_parts(work, size)
    expected = np.sort(np.linalg.eigvals(matrix).real)
    np.testing.assert_allclose(np.sort(work.real), expected, atol=1e-7 * np.abs(matrix).max())
    assert leading == work.real.max()


@pytest.mark.parametrize("size", [1, 2, 3, 8, 16, 30, 50, 70])
def test_stability_is_right_on_both_sides_of_the_boundary(size):
    rng = np.random.default_rng(size)
    for _ in range(100):
        matrix = community_matrix(rng, size, 0.3)
        on_boundary = matrix - np.linalg.eigvals(matrix).real.max() * np.eye(size)
        margin = 10 ** rng.uniform(-6, 0) * np.eye(size)
        assert is_stable(*loaded(on_boundary - margin))
        assert not is_stable(*loaded(on_boundary + margin))


def test_a_cycle_converges():
    work, size = loaded(np.roll(np.eye(6), 1, axis=0))
    assert real_parts(work, size) == pytest.approx(1.0)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_is_not_stable(bad):
    matrix = -np.eye(4) + 0.1
    matrix[1, 2] = bad
    assert not is_stable(*loaded(matrix))
    assert real_parts(*loaded(matrix)) == np.inf


@given(st.integers(1, 20), st.integers(0, 2**32))
def test_lu_matches_numpy(size, seed):
    rng = np.random.default_rng(seed)
    matrix, vector = rng.normal(size=(size, size)), rng.normal(size=size)
    factors, pivots, solution = matrix.copy(), np.zeros(size, np.int64), vector.copy()
    assert lu_factor(factors, pivots) == np.sign(np.linalg.det(matrix))
    lu_solve(factors, pivots, solution)
    np.testing.assert_allclose(solution, np.linalg.solve(matrix, vector), rtol=1e-6)


def test_lu_reports_a_singular_matrix():
    assert lu_factor(np.ones((3, 3)), np.zeros(3, np.int64)) == 0
