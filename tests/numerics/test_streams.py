from collections import Counter

import numpy as np
from scipy import stats

from ecosemble.numerics.normals import fill_normals
from ecosemble.numerics.streams import (
    derived_seed,
    generator,
    new_lane_streams,
    new_streams,
    normal,
    random_order,
    uniform,
)


def test_draws_have_their_distributions():
    (stream,) = new_streams(generator(0), 1)
    assert stats.kstest([uniform(stream) for _ in range(20_000)], "uniform").pvalue > 1e-3
    assert stats.kstest([normal(stream) for _ in range(20_000)], "norm").pvalue > 1e-3


def test_bulk_normals_are_normal_into_the_tails():
    draws = np.empty(4_000_000, np.float32)
    fill_normals(new_lane_streams(generator(0)), draws)
    edges = np.concatenate([[-np.inf], np.linspace(-4.2, 4.2, 85), [np.inf]])
    expected = len(draws) * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(draws, edges)[0], expected).pvalue > 1e-3
    # The two of a pair share their radius, and must be independent all the same.
    first, second = (draws.reshape(-1, 2, 16)[:, half].ravel() for half in range(2))
    assert abs(np.corrcoef([first, second, first**2, second**2]) - np.eye(4)).max() < 4 / len(first) ** 0.5


def test_every_order_is_equally_likely():
    (stream,), order, seen = new_streams(generator(0), 1), np.zeros(4, np.int64), Counter()
    for _ in range(12_000):
        random_order(stream, order, 4)
        seen[tuple(order)] += 1
    assert len(seen) == 24
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


def test_labels_name_different_streams():
    seeds = [derived_seed(0), derived_seed(1), derived_seed(0, 0), derived_seed(0, 1, 2), derived_seed(0, 12)]
    assert len(set(seeds)) == len(seeds)
    assert derived_seed(0, "reef", 3) == derived_seed(0, "reef", np.int64(3))
