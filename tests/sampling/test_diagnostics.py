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


def heavy_tailed():
    values = chains(0.3)
    values[0] = np.random.default_rng(1).standard_t(1.5, 2000)
    return values


def stuck_in_a_tail():
    values = chains(0.0)
    values[:, 500:620] = -3 - abs(values[:, 500:620])
    return values


CHAINS = {
    **{f"correlation {value}": np.exp(chains(value)) for value in (0.1, 0.6, 0.95)},
    "other places": chains(0.5, 0.3),
    "one narrow": chains(0.1) * [[0.2], [1], [1], [1]],
    "one heavy-tailed": heavy_tailed(),
    "stuck in a tail": stuck_in_a_tail(),
    "ties": chains(0.5).round(),
    "often absent": chains(0.5).clip(min=0),
    "an odd length": chains(0.5)[:, :1999],
}


@pytest.mark.parametrize("name", CHAINS)
def test_rhat_and_ess_match_the_defaults_of_arviz(name):
    values, found = CHAINS[name], diagnosed(CHAINS[name])
    assert found.largest_rhat == pytest.approx(array_stats.rhat(values), rel=1e-6)
    assert found.smallest_ess == pytest.approx(min(array_stats.ess(values), values.size), rel=0.03)
    tail = array_stats.ess(values, method="tail", prob=(0.05, 0.95))
    assert found.smallest_tail_ess == pytest.approx(min(tail, values.size), rel=0.03)


def test_each_fault_is_warned_of():
    assert diagnosed(chains(0.1)).warning == ""
    assert "replicates disagree" in diagnosed(chains(0.1, offset=0.5)).warning
    assert "replicates disagree" in diagnosed(CHAINS["one narrow"]).warning
    assert "effective sample size is" in diagnosed(chains(0.99)).warning
    assert "in the tails" in diagnosed(CHAINS["stuck in a tail"]).warning


def test_duplicates_lower_the_effective_size_and_raise_no_warning_themselves():
    repeated = diagnosed(chains(0.0).repeat(2, axis=1))
    assert (repeated.duplicates, repeated.warning) == (0.5, "")
    assert repeated.smallest_ess == pytest.approx(8000, rel=0.15)


def test_the_error_of_a_mean_allows_for_correlation():
    values = chains(0.8)
    _, error = mean_with_error(values.ravel(), np.arange(4).repeat(2000))
    assert error == pytest.approx(1 / (1 - 0.8) / values.size**0.5, rel=0.15)
