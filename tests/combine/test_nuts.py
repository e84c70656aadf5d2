from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from killing import MortalStore

from ecosemble.combine.nuts import run_nuts
from ecosemble.errors import SamplingError
from ecosemble.io import resuming
from ecosemble.io.checkpoints import INTERVAL_VARIABLE, checkpoints
from ecosemble.papers.multi_simulator import coverage
from ecosemble.sampling import nuts_chains
from ecosemble.sampling.nuts_chains import Effort


def standard_normal(point):
    return -0.5 * point @ point, -point


def sample(effort, density=standard_normal, threads=1):
    return run_nuts(lambda: density, [0.0] * 3, lambda c: (c.points, c.convergence([])), effort, 0, threads)


def test_chains_go_on_until_they_have_converged_and_no_longer():
    short, verdict = sample(Effort(2, 50, 40, 0.85, extensions=0))
    assert verdict.bulk_ess < 200
    points, verdict = sample(Effort(2, 50, 40, 0.85, extensions=50), threads=2)
    assert verdict.converged
    assert verdict.bulk_ess >= 200
    assert 40 < points.shape[1] < 40 * 20
    np.testing.assert_array_equal(points[:, :40], short)
    assert len(np.unique(points[..., 0])) > points[..., 0].size / 2
    assert points.var() == pytest.approx(1, abs=0.3)


def test_a_density_that_is_nowhere_finite_is_an_error():
    with pytest.raises(SamplingError, match="NUTS could not run"):
        sample(Effort(2, 20, 10), lambda point: (np.nan, point), threads=2)


def test_a_killed_job_resumes_at_its_last_chain_with_the_same_result(tmp_path, monkeypatch):
    def work():
        return coverage.score_replicates(range(2), Effort(2, 20, 10, max_depth=3, extensions=1), seed=0)

    def launch(*arguments, real=nuts_chains._launch):
        launched.append(arguments)
        if len(launched) == 8:
            raise KeyboardInterrupt
        return real(*arguments)

    unbroken, launched = work(), []
    monkeypatch.setenv(INTERVAL_VARIABLE, "0")
    monkeypatch.setattr(nuts_chains, "_launch", launch)
    with pytest.raises(KeyboardInterrupt), checkpoints(tmp_path / "saved", [], {}):
        work()
    with checkpoints(tmp_path / "saved", [], {}):
        pd.testing.assert_frame_equal(work(), unbroken, check_exact=True)
    # Two replicates of two rounds of two chains, of which only the last was left.
    assert len(launched) == 9


@pytest.mark.parametrize(("seconds", "saves"), [(600, 3), (10, 0)])
def test_long_chains_that_finish_together_are_all_saved(monkeypatch, seconds, saves):
    def density(point):
        clock.now = seconds
        return standard_normal(point)

    clock = SimpleNamespace(now=0, perf_counter=lambda: clock.now, process_time=lambda: 0)
    monkeypatch.setattr(resuming, "time", clock)
    with resuming.keeping(store := MortalStore(99), interval=30):
        sample(Effort(3, 20, 10, extensions=0), density, threads=3)
    assert store.saves == saves
