import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from ecosemble.papers.random_networks.may import may_network


@pytest.mark.parametrize("connectance", [0.25, 0.5, 0.75])
def test_links_have_the_stated_chances(connectance):
    links = np.array([may_network(15, connectance, k, 0).signs[~np.eye(15, dtype=bool)] for k in range(50)])
    expected = links.size * np.array([connectance / 2, 1 - connectance, connectance / 2])
    assert chisquare(np.bincount(links.ravel() + 1), expected).pvalue > 0.001
    assert len(np.unique(links, axis=0)) == 50


@given(st.integers(1, 30), st.floats(0, 1), st.integers(0, 99))
def test_a_network_limits_every_species_and_is_named_by_its_number(size, connectance, number):
    signs = may_network(size, connectance, number, 0).signs
    assert (np.diag(signs) == -1).all()
    assert (signs == may_network(size, connectance, number, 0).signs).all()
