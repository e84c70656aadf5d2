"""Small webs in which Gibbs's levels lead to parts of the prior that hold no stable model."""

import numpy as np
import pytest
from killing import through_kills

from ecosemble import SamplingError, compare, sample
from ecosemble.papers.random_networks.may import may_network
from ecosemble.papers.random_networks.sampler_costs import may_target
from ecosemble.sampling import gibbs
from ecosemble.sampling.population import StrandedError

# The size, the connectance, the number and the seed of a random network.
STRANDS_SOME, MISLEADS_ALL = (5, 0.5, 652, 0), (6, 0.5, 979, 0)
FEW_PARTICLES = 64


def test_stranded_populations_start_again_and_match_rejection():
    target, exact = may_target(*STRANDS_SOME), sample(may_network(*STRANDS_SOME), 2000, sampler="rejection")
    draws = gibbs.sample_by_gibbs(target, 2000, 0, particles=FEW_PARTICLES)
    assert draws.settings["particles"] > FEW_PARTICLES
    error = np.hypot(draws.acceptance_error, exact.acceptance_error)
    assert draws.acceptance_rate == pytest.approx(exact.acceptance_rate, abs=4 * error)
    resumed, loops = through_kills(
        lambda threads: gibbs.sample_by_gibbs(target, 2000, 0, threads, particles=FEW_PARTICLES), 200
    )
    assert "gibbs" in loops
    np.testing.assert_array_equal(resumed.parameters, draws.parameters)
    assert not compare(exact, sample(exact.network, 2000, sampler="gibbs"))["differs"].any()


def test_populations_that_stay_stranded_do_not_say_that_there_may_be_no_model(monkeypatch):
    monkeypatch.setattr(gibbs, "_MOST_RESTARTS", 0)
    with pytest.raises(StrandedError, match="in some of its populations"):
        gibbs.sample_by_gibbs(may_target(*STRANDS_SOME), 2000, 0, particles=FEW_PARTICLES)


def test_rejection_has_the_last_word_where_gibbs_is_misled(monkeypatch):
    monkeypatch.setattr(gibbs, "_MOST_RESTARTS", 0)
    network = may_network(*MISLEADS_ALL)
    with pytest.raises(SamplingError, match=r"plain draws are such models\. Use the rejection sampler"):
        sample(network, 1000, sampler="gibbs")
    ensemble = sample(network, 1000)
    assert ensemble.sampler == "rejection"
    assert ensemble.check_evaluations > 10**6
