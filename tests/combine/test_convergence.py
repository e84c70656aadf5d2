import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from ecosemble.combine.convergence import diagnose, mean_error


@pytest.fixture
def series():
    """Quantities × chains × draws, with more or less memory."""
    noise = np.random.default_rng(0).normal(size=(4, 1000))
    return np.array([lfilter([1], [1, -memory], noise) for memory in (0.2, 0.9, 0.6)])


def test_the_worst_diagnostics_are_those_of_arviz(series):
    found = diagnose([series[0], np.moveaxis(series[1:], 0, 2)], divergences=0)
    assert found.r_hat == pytest.approx(array_stats.rhat(series).max(), rel=1e-9)
    assert found.bulk_ess == pytest.approx(array_stats.ess(series).min(), rel=0.01)
    tail = array_stats.ess(series, method="tail", prob=(0.05, 0.95))
    assert (found.tail_ess, found.draws) == (pytest.approx(tail.min(), rel=0.01), 4000)


def test_the_error_of_a_probability_is_that_of_arviz(series):
    expected = array_stats.mcse(1.0 * (series > 0))
    np.testing.assert_allclose(mean_error(np.moveaxis(series > 0, 0, 2)), expected, rtol=0.02)
    assert float(mean_error(np.ones((4, 50), bool))) == 0


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_a_quantity_that_is_stuck_or_undefined_has_not_converged(series, value):
    assert diagnose([series[0]], 0).converged
    assert not diagnose([series[0], np.full((4, 1000), value)], 0).converged
