import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.numerics.quantiles import quantiles


@given(st.integers(0, 2**32), st.integers(1, 300), st.integers(-1, 6), st.lists(st.floats(0, 1), min_size=1))
def test_they_are_numpys_with_any_ties_or_order(seed, count, digits, levels):
    values = np.random.default_rng(seed).normal(size=(2, 3, count)).round(digits)
    values[0, 0].sort()
    values[1, 1, -1] = np.nan
    np.testing.assert_allclose(quantiles(values, levels), np.quantile(values, levels, axis=-1), atol=1e-12)
    np.testing.assert_allclose(quantiles(values[0, 1], levels), np.quantile(values[0, 1], levels), atol=1e-12)
    assert np.isnan(quantiles(values[..., :0], levels)).all()


def test_a_quantile_may_be_infinite():
    assert quantiles(np.array([np.inf, 1, np.inf]), [0, 0.5]).tolist() == [1, np.inf]
