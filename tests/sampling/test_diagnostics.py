import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from ecosemble.sampling.diagnostics import diagnose, mean_with_error


def chains(correlation, offset=0.0):
    noise = np.random.default_rng(0).normal(size=(4, 2000))
    return lfilter([1], [1, -correlation], noise) + offset * np.arange(4)[:, None]


def diagnosed(values):
    return diagnose(values.reshape(-1, 1), len(values), np.arange(values.size), values.size, 1)


@pytest.mark.parametrize(("correlation", "offset"), [(0.1, 0), (0.6, 0), (0.95, 0), (0.5, 0.3)])
def test_rhat_and_ess_match_arviz(correlation, offset):
    values = np.exp(chains(correlation, offset))
    found = diagnosed(values)
    assert found.largest_rhat == pytest.approx(array_stats.rhat(values, method="z_scale"), rel=1e-6)
    assert found.smallest_ess == pytest.approx(array_stats.ess(values, method="bulk"), rel=0.03)


def test_each_fault_is_warned_of():
    assert diagnosed(chains(0.1)).warning == ""
    assert "replicates disagree" in diagnosed(chains(0.1, offset=0.5)).warning
    assert "effective sample size" in diagnosed(chains(0.99)).warning
    repeated = diagnosed(chains(0.0).repeat(2, axis=1))
    assert "50% of the members are duplicates" in repeated.warning
    assert repeated.smallest_ess == pytest.approx(8000, rel=0.15)


def test_the_error_of_a_mean_allows_for_correlation():
    values = chains(0.8)
    _, error = mean_with_error(values.ravel(), np.arange(4).repeat(2000))
    assert error == pytest.approx(1 / (1 - 0.8) / values.size**0.5, rel=0.15)
