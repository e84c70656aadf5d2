"""Which links' strengths decide an outcome.

A link's share is the part of the variance of the outcome's ranks that knowing its strength would remove: the
correlation ratio, over bins of the strength. It sees effects that are not monotonic, and an absent link is a
strength of 0. A jackknife over blocks of neighbouring members removes its bias and gives its error.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.quantiles import quantiles

MOST_RANKED = 10

_BINS = 12
_BLOCKS = 20
# With fewer errors than this, some of a hundred idle links would be listed by chance. More links need more.
_ERRORS_ABOVE_ZERO = 2.5
_COLUMNS = ["species", "rank", "from", "to", "share", "share_error", "decline_if_weak", "decline_if_strong"]


def rank_links(network: Network, links: Floats, ratios: Floats, species: Sequence[str]) -> pd.DataFrame:
    """`ratios` is members × species, below 1 for a decline. Only shares that stand clear of 0 are listed.

    Weak and strong are the quarters of the members at either end of the link's strength.
    """
    rows = []
    if len(links) >= 2 * _BLOCKS and links.shape[1]:
        sizes = abs(links)
        shares, errors = shares_of_variance(sizes, pd.DataFrame(ratios).rank().to_numpy())
        low, high = quantiles(sizes.T, (0.25, 0.75))
        # A link that is mostly absent is strong wherever it is present. One that is mostly present, at a
        # fixed strength, is weak where it is absent.
        weakest = np.where(low < sizes.max(axis=0), sizes <= low, sizes < low)
        groups = weakest, (sizes >= high) & ~weakest
        weak, strong = (
            group.T @ (ratios < 1).astype(float) / group.sum(axis=0).clip(1)[:, None] for group in groups
        )
        is_clear = shares > errors * max(_ERRORS_ABOVE_ZERO, -NormalDist().inv_cdf(0.5 / links.shape[1]))
        pairs = network.link_index
        for s, name in enumerate(species):
            order = np.argsort(-shares[:, s])
            clear = order[is_clear[order, s]]
            for rank, k in enumerate(clear[:MOST_RANKED], 1):
                to, source = (network.species[i] for i in pairs[k])
                rows.append((name, rank, source, to, shares[k, s], errors[k, s], weak[k, s], strong[k, s]))
    types = dict(zip(_COLUMNS, [str, int, str, str] + [float] * 4, strict=True))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(types)


def shares_of_variance(inputs: Floats, outputs: Floats) -> tuple[Floats, Floats]:
    """Inputs × outputs, and their errors. A constant output has shares of 0."""
    count, cells = len(inputs), _BLOCKS * (_BINS + 1)
    blocks, centred = np.arange(count) * _BLOCKS // count, (outputs - outputs.mean(axis=0)).T.copy()
    squares = _all_and_all_but_one(np.stack([np.bincount(blocks, column**2) for column in centred], axis=-1))
    shares, errors = np.zeros((2, inputs.shape[1], outputs.shape[1]))
    by_member, ones, starts = centred.T.copy(), np.ones(count), np.arange(count + 1)
    all_edges = quantiles(inputs.T, np.arange(1, _BINS) / _BINS)
    for k, (values, edges) in enumerate(zip(inputs.T.copy(), all_edges.T, strict=True)):
        # The first bin holds the members without the link, however few.
        cell = blocks * (_BINS + 1) + (1 + (edges[:, None] < values).sum(axis=0)) * (values != 0)
        counts = _all_and_all_but_one(np.bincount(cell, minlength=cells).reshape(_BLOCKS, -1, 1))
        sums = csc_array((ones, cell, starts), (cells, count)) @ by_member
        sums = _all_and_all_but_one(sums.reshape(_BLOCKS, _BINS + 1, -1))
        of_mean = sums.sum(axis=1) ** 2 / counts.sum(axis=1)
        between, total = (sums**2 / counts.clip(1)).sum(axis=1) - of_mean, squares - of_mean
        whole, *others = np.divide(between, total, out=np.zeros_like(total), where=total > 1e-9 * squares)
        shares[k] = _BLOCKS * whole - (_BLOCKS - 1) * np.mean(others, axis=0)
        errors[k] = np.sqrt(_BLOCKS - 1) * np.std(others, axis=0)
    return shares, np.maximum(errors, 1e-9)


def _all_and_all_but_one(by_block: np.ndarray) -> np.ndarray:
    total = by_block.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_block])
