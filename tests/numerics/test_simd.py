import numba
import numpy as np

from ecosemble.numerics.simd import load_at, magnitude, store_at, total, zeros


@numba.njit
def spread_sizes(matrix):
    sizes = magnitude(load_at(matrix, 0, 3, 4))
    store_at(matrix, 1, 1, zeros(4) + sizes * 2.0)
    return total(sizes)


def test_a_vector_is_read_and_written_at_any_column_and_nowhere_else():
    matrix = np.random.default_rng(0).normal(size=(3, 9))
    expected = matrix.copy()
    expected[1, 1:5] = 2 * abs(matrix[0, 3:7])
    assert (matrix[0, 3:7] < 0).any()
    np.testing.assert_allclose(spread_sizes(matrix), abs(matrix[0, 3:7]).sum())
    np.testing.assert_array_equal(matrix, expected)
