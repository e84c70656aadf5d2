"""R-hat and effective sample sizes of one quantity, as in Vehtari et al. 2021. Arrays are chains × draws.

They are computed here, and tested against ArviZ, because importing ArviZ takes longer than sampling a small
network.
"""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_TAILS = (0.05, 0.95)
# Most autocorrelations vanish within this many lags, and summing those directly is cheaper than an FFT.
_FIRST_LAGS = 32


class Mixing(NamedTuple):
    rhat: float  # the larger of the rank-normalised split R-hat and the folded one, which compares spreads
    bulk_ess: float
    tail_ess: float  # the smaller of those for the 5% and 95% quantiles


def mixing_of(chains: Floats) -> Mixing:
    halves = _split(chains)
    order = halves.argsort(axis=None)
    ascending = halves.ravel()[order]
    if ascending[0] == ascending[-1]:
        return Mixing(1.0, halves.size, halves.size)
    scores = _normal_scores(ascending, order).reshape(halves.shape)
    # The distances from the median fall and then rise, so a merge sorts them.
    distances = abs(ascending - ascending[halves.size // 2 - 1 : halves.size // 2 + 1].mean())
    merged = distances.argsort(kind="stable")
    folded = _normal_scores(distances[merged], order[merged]).reshape(halves.shape)
    tails = np.interp(np.multiply(_TAILS, halves.size - 1), np.arange(halves.size), ascending)
    return Mixing(
        max(_rhat(scores), _rhat(folded)), _ess(scores), min(_ess(1.0 * (halves <= end)) for end in tails)
    )


def ess_of_mean(chains: Floats) -> float:
    return _ess(_split(chains))


def _split(chains: Floats) -> Floats:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


@lru_cache(maxsize=2)
def _normal_quantiles(count: int) -> Floats:
    """The normal scores of the ranks 1, 1½, 2 and so on. Halves arise as ties share their mean rank."""
    levels = (np.arange(1, count + 0.25, 0.5) - 0.375) / (count + 0.25)
    lower = np.fromiter(map(NormalDist().inv_cdf, levels[:count].tolist()), float)
    return np.concatenate([lower, -lower[-2::-1]])


def _normal_scores(ascending: Floats, order: NDArray[np.int64]) -> Floats:
    quantiles, scores = _normal_quantiles(order.size), np.empty(order.size)
    scores[order] = quantiles[::2]
    # Ties are usually few, so only they are looked up again.
    same = ascending[1:] == ascending[:-1]
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
    first, after = (np.searchsorted(ascending, ascending[tied], side) for side in ("left", "right"))
    scores[order[tied]] = quantiles[first + after - 1]
    return scores


def _rhat(chains: Floats) -> float:
    length, within, between = chains.shape[1], chains.var(axis=1).mean(), chains.mean(axis=1).var(ddof=1)
    if within < 1e-20:
        return np.inf if between > 1e-20 else 1.0
    return float(np.sqrt((1 + between / within) * (length - 1) / length))


def _ess(chains: Floats) -> float:
    means = chains.mean(axis=1)
    centred, between, length = chains - means[:, None], means.var(ddof=1), chains.shape[1]
    if not centred.any():
        return float(len(chains) if between else chains.size)
    for lags in (min(_FIRST_LAGS, length), length):
        autocovariance = _autocovariance(centred, lags)
        within = autocovariance[0] * length / (length - 1)
        correlation = 1 - (within - autocovariance) / (autocovariance[0] + between)
        correlation[0] = 1
        # Geyer's initial monotone sequence: sums of pairs, kept from rising and cut where they turn negative.
        pairs = np.minimum.accumulate(correlation[: lags - lags % 2].reshape(-1, 2).sum(axis=1))
        if pairs[-1] <= 0:
            break
    return chains.size / max(2 * float(pairs.clip(min=0).sum()) - 1, 1 / np.log10(chains.size))


def _autocovariance(centred: Floats, lags: int) -> Floats:
    """The autocovariance at each lag, averaged over the chains."""
    if lags <= _FIRST_LAGS:
        apart = np.zeros((len(centred), centred.shape[1] + lags))
        apart[:, :-lags] = centred
        return np.correlate(apart.ravel(), apart.ravel()[: 1 - lags]) / centred.size
    padded = 1 << (2 * centred.shape[1] - 1).bit_length()
    spectrum = np.fft.rfft(centred, padded)
    return np.fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0), padded)[:lags] / centred.size
