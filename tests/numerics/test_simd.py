import pickle

import numba
import numpy as np

from ecosemble.numerics.kernels import kernel
from ecosemble.numerics.lanes import LANES, Lanes
from ecosemble.numerics.simd import (
    bits_of,
    element,
    largest,
    load_at,
    magnitude,
    product,
    smaller,
    square_root,
    store_at,
    total,
    where,
    zeros,
)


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


@kernel
def mixed(table, out):
    row = table[1]
    low = (table[0, 0] < row[2]) & ~(row[1] >= 0.5)
    out[0] = where(low, -row[0], 2.0 / square_root(magnitude(row[1])))
    out[0] += smaller(row[0], 0.0)
    out[1] = table[0, 2, 5]
    out[1, 3] = bits_of(low) + table.size + 10 * row.size
    return largest(row[0]), product(row[0]), element(row[0], 6)


def test_lanes_work_as_numpy_does_along_a_last_axis():
    table, out = Lanes(2, 3), Lanes(2)
    a = table[:] = np.random.default_rng(1).normal(size=(2, 3, LANES))
    low = (a[0, 0] < a[1, 2]) & (a[1, 1] < 0.5)
    assert 0 < low.sum() < LANES
    np.testing.assert_allclose(mixed(table, out), [a[1, 0].max(), a[1, 0].prod(), a[1, 0, 6]])
    np.testing.assert_allclose(out[0], np.where(low, -a[1, 0], 2 / abs(a[1, 1]) ** 0.5) + a[1, 0].clip(max=0))
    np.testing.assert_allclose(
        out[1], np.where(np.arange(LANES) == 3, low @ 2 ** np.arange(LANES) + 32, a[0, 2, 5])
    )


def test_a_pickled_copy_of_lanes_has_memory_of_its_own():
    table, out = Lanes(2, 3), Lanes(2)
    table[:] = 3.0
    copy = pickle.loads(pickle.dumps(table))
    table[:] = 5.0
    assert mixed(copy, out)[0] == 3
