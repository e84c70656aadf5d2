"""The kernels that serve one model or eight are held to LAPACK, in both forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.numerics.kernels import kernel
from ecosemble.numerics.lanes import LANES, Lanes, one_lane
from ecosemble.numerics.linear import lu_factor, lu_invert, lu_solve
from ecosemble.numerics.simd import where
from ecosemble.numerics.spectrum import is_stable, real_parts, spectrum_work

SEEDS, SIZES, CONNECTANCES = st.integers(0, 2**32), st.integers(1, 23), st.sampled_from([0.1, 0.3, 1.0])


@kernel
def solve(matrix, pivots, vector, inverse, sign):
    sign[0] = lu_factor(matrix, pivots)
    lu_solve(matrix, pivots, vector)
    lu_invert(matrix, pivots, 2.0, inverse)


@kernel
def judge(work, again, size, out):
    out[0], out[1] = real_parts(work, size), where(is_stable(again, size), 1.0, 0.0)


def sparse(rng, size, connectance):
    return rng.normal(size=(LANES, size, size)) * (rng.random((LANES, size, size)) < connectance)


@pytest.mark.parametrize("new", [one_lane, Lanes])
@given(SEEDS, SIZES, CONNECTANCES)
def test_systems_are_solved_whichever_rows_each_must_swap(new, seed, size, connectance):
    rng = np.random.default_rng(seed)
    matrices = sparse(rng, size, connectance) + [3 * rng.permutation(np.eye(size)) for _ in range(LANES)]
    matrices[-1, 0] = 0  # A singular lane must not disturb the others.
    matrix, pivots, vector, inverse, sign = new(size, size), new(size), new(size), new(size, size), new(1)
    matrix[:], vector[:] = np.moveaxis(matrices, 0, -1) if new is Lanes else matrices[0], 1.0
    solve(matrix, pivots, vector, inverse, sign)
    for lane in range(LANES - 1 if new is Lanes else 1):
        ours, expected = (..., lane) if new is Lanes else ..., np.linalg.inv(matrices[lane])
        tolerance = 1e-11 * np.linalg.cond(matrices[lane]) * abs(expected).max()
        np.testing.assert_allclose(inverse[ours], 2 * expected, atol=tolerance)
        np.testing.assert_allclose(vector[ours], expected.sum(axis=1), atol=tolerance)
        assert sign[ours] == np.sign(np.linalg.det(matrices[lane]))
    assert new is one_lane or sign[0, -1] == 0


@given(SEEDS, SIZES, CONNECTANCES)
def test_each_lane_finds_its_own_eigenvalues(seed, size, connectance):
    rng = np.random.default_rng(seed)
    matrices = sparse(rng, size, connectance) + np.diag(rng.normal(size=size))
    real = np.sort(np.linalg.eigvals(matrices).real)
    shifts = real[:, -1] + rng.choice([-0.01, 0.01], LANES)
    work, again, out = spectrum_work(size, Lanes), spectrum_work(size, Lanes), Lanes(2)
    matrices[-1, 0, 0] = np.nan
    work.matrix[:] = again.matrix[:] = np.moveaxis(matrices - shifts[:, None, None] * np.eye(size), 0, -1)
    judge(work, again, size, out)
    np.testing.assert_allclose(np.sort(work.real[:].T)[:-1], (real - shifts[:, None])[:-1], atol=1e-6)
    assert out[1].tolist() == [*(real[:, -1] < shifts)[:-1], False]
    assert out[0, -1] == np.inf
