"""A state-space model in plain NumPy: its paths, Kalman's exact filter, and a particle filter."""

import numpy as np
import pandas as pd
from scipy import linalg, special, stats

from ecosemble.evidence.series.evidence import Counts
from ecosemble.evidence.series.filtering import likelihood_of, run_filter
from ecosemble.evidence.series.timeline import timeline_of
from ecosemble.network.network import Network
from ecosemble.study.reading import read_study

PAIR = Network(["Hare", "Lynx"], [[-1, -1], [1, -1]])


def drift(rates, logs, noise, span, rng, steps=40):
    """Heun's method. `rates` takes abundances, with the species last."""
    step = span / steps
    for _ in range(steps):
        slope, kick = rates(np.exp(logs)), noise * step**0.5 * rng.standard_normal(logs.shape)
        logs = logs + step / 2 * (slope + rates(np.exp(logs + step * slope + kick))) + kick
    return logs


def path(rates, start, noise, times, rng):
    """Times × the shape of `start`, in logarithms."""
    found = [np.log(start)]
    for gap in np.diff(times):
        found.append(drift(rates, found[-1], noise, gap, rng))
    return np.array(found)


def sheet(times, values, names=PAIR.species):
    return pd.DataFrame(values, columns=list(names)).assign(time=times)


def study_of(table, network=PAIR, series=None, known=None, **keys):
    return {"network": network, "known": {"series": {"table": table} | (series or {})} | (known or {})} | keys


def our_filter(study, stride=None):
    """The filter of a study, and a function from the parameters to its log likelihood."""
    problem = read_study(study).candidates[0].problem
    counts = next(piece for piece in problem.evidence if isinstance(piece, Counts))
    made = counts.filter(problem.setting(), timeline_of(counts.records), stride)
    likelihood = likelihood_of(made)
    return made, lambda *parts: run_filter(likelihood, np.concatenate(parts).astype(float), np.zeros(0))


def kalman(growth, matrix, noise, error, start, times, logs, shifts=None):
    """For dx = (growth + matrix·x) dt + noise·dW. `shifts` are added to x at each time, before its values."""
    size, (mean, covariance), total = len(growth), (start[0], np.diag(start[1])), 0.0
    rest = np.linalg.solve(matrix, -growth)
    settled = linalg.solve_continuous_lyapunov(matrix, -np.diag(noise**2))
    for k, (gap, values) in enumerate(zip(np.diff(times, prepend=times[0]), logs, strict=True)):
        carry, seen = linalg.expm(gap * matrix), np.eye(size)[~np.isnan(values)]
        mean = rest + carry @ (mean - rest) + (0 if shifts is None else shifts[k])
        covariance = settled + carry @ (covariance - settled) @ carry.T
        if len(seen):
            spread, miss = (
                seen @ (covariance + np.diag(error**2)) @ seen.T,
                seen @ (np.nan_to_num(values) - mean),
            )
            total += stats.multivariate_normal(cov=spread).logpdf(miss)
            gain = covariance @ seen.T @ np.linalg.inv(spread)
            mean, covariance = mean + gain @ miss, covariance - gain @ seen @ covariance
    return total


def particle_filter(rates, noise, log_density, first, times, rng):
    """`first` holds particles and their log weights.

    `log_density(k, logs)` is that of the values at time k.
    """
    (logs, weights), total = first, 0.0
    for k, gap in enumerate(np.diff(times, prepend=times[0])):
        logs = drift(rates, logs, noise, gap, rng, 8) if gap else logs
        weights = weights + log_density(k, logs)
        total += special.logsumexp(weights) - np.log(len(logs))
        chosen = np.searchsorted(
            special.softmax(weights).cumsum(), (np.arange(len(logs)) + rng.random()) / len(logs)
        )
        logs, weights = logs[chosen.clip(max=len(logs) - 1)], 0.0
    return total
