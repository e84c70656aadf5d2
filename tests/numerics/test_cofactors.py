import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.numerics.cofactors import cofactor, cofactor_work, reduce_around


@given(st.integers(0, 2**32), st.integers(1, 50), st.sampled_from([0.0, 0.05, 0.25, 1.0]))
def test_cofactors_give_the_characteristic_polynomial_whatever_the_row_becomes(seed, size, connectance):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(-1, 1, (size, size)) * (rng.random((size, size)) < connectance) - 2 * np.eye(size)
    row, work = rng.integers(size), cofactor_work(size)
    work.columns[:size, :size] = matrix.T
    reduce_around(work, row)
    cofactors = np.zeros_like(work.basis)
    for column in range(size):
        cofactor(work, column, cofactors, column)
    matrix[row] += rng.uniform(-1, 1, size)
    polynomial = np.roll(cofactors[row], 1) - matrix[row] @ cofactors[:size]
    roots = np.linalg.eigvals(matrix)
    # Each coefficient is a sum of products of the roots, and is known to a share of their sizes.
    error = polynomial[: size + 1] - np.poly(roots)[::-1]
    assert (abs(error) < 1e-9 * np.poly(-abs(roots))[::-1]).all()
