import numpy as np
import pytest

from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import kernel
from ecosemble.numerics.simd import load_from, store_from


@kernel
def both(values, exponentials, logarithms):
    for start in range(0, values.size, 8):
        store_from(exponentials, start, values.size, exp(load_from(values, start, values.size, 8)))
        store_from(logarithms, start, values.size, log(load_from(values, start, values.size, 8)))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_they_match_numpy_everywhere_and_write_nothing_past_the_end(kind):
    rng, facts = np.random.default_rng(0), np.finfo(kind)
    reach = np.log(facts.max) - 3
    spread = rng.uniform(-reach, reach, 5000)
    special = [0, 1, -1, np.inf, -np.inf, np.nan, 2 * reach, -2 * reach]
    values = np.concatenate([spread, rng.normal(1, 0.01, 503), special, np.exp(spread[abs(spread) > 8])])
    values, out = values.astype(kind), np.full((2, len(values) + 8), 7, kind)
    both(values, out[0, :-8], out[1, :-8])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(out[:, :-8], [np.exp(values), np.log(values)], rtol=4 * facts.eps)
    assert (out[:, -8:] == 7).all()
