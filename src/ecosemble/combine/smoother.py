"""Drawing the whole path of the state, with the simulation smoother of Durbin & Koopman (2002).

A path and its data are drawn from the prior. Smoothing the difference between the real data and those moves
the path to an exact draw from the posterior, the states that the filter left out included.
"""

import math

import numpy as np

from ecosemble.combine.kalman import Filtered, add_weights, measure
from ecosemble.combine.lanes import add_row, clear_row, dot_rows
from ecosemble.combine.system import Dynamics, Indices, Measurements
from ecosemble.numerics.kernels import Floats, kernel
from ecosemble.numerics.streams import Stream, normal


class Smoother:
    def __init__(self, dynamics: Dynamics, rows: Measurements) -> None:
        self._dynamics, self._rows = dynamics, rows
        self._noise_roots = np.zeros_like(rows.noise)
        for first, last in zip(rows.first_row[:-1], rows.first_row[1:], strict=True):
            block = np.s_[first:last, : last - first]
            self._noise_roots[block] = np.linalg.cholesky(rows.noise[block])

    def draw(self, values: Floats, filtered: Filtered, stream: Stream) -> Floats:
        """The state by year, given the filter's pass over these values of the tape."""
        dynamics, rows = self._dynamics, self._rows
        size, count = len(dynamics.initial), len(rows.noise)
        path, pulls = np.zeros((2, len(rows.widths), size))
        _draw_prior(dynamics, values, filtered.decays, stream, np.zeros((size, size)), path)
        gaps, running = np.zeros(count), np.zeros((1, size))
        _innovation_gaps(rows, self._noise_roots, filtered, path, stream, running, np.zeros(count), gaps)
        _smooth_back(rows, filtered, gaps, running, pulls)
        _add_correction(dynamics, values, filtered.decays, pulls, running[0], path)
        return path


@kernel
def _root(values: Floats, nodes: Indices, root: Floats) -> None:
    """A Cholesky factor that allows directions without variance."""
    for i in range(len(nodes)):
        for j in range(i + 1):
            rest = values[nodes[i, j]]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            if i == j:
                root[i, i] = math.sqrt(rest) if rest > 1e-14 * values[nodes[i, i]] else 0.0
            else:
                root[i, j] = rest / root[j, j] if root[j, j] > 0.0 else 0.0


@kernel
def _draw_prior(
    dynamics: Dynamics, values: Floats, decays: Floats, stream: Stream, root: Floats, path: Floats
) -> None:
    years, size = path.shape
    processes, species = dynamics.slots.shape
    _root(values, dynamics.initial, root)
    for j in range(size):
        shock = normal(stream)
        for i in range(j, size):
            path[0, i] += root[i, j] * shock
    for process in range(processes):
        _root(values, dynamics.covariance[process], root)
        for time in range(1, years):
            scale = math.sqrt(values[dynamics.pace[time, process]])
            for b in range(species):
                shock = scale * normal(stream)
                for a in range(b, species):
                    path[time, dynamics.slots[process, a]] += root[a, b] * shock
    for time in range(1, years):
        for i in range(size):
            path[time, i] += decays[time, i] * path[time - 1, i]


@kernel
def _innovation_gaps(
    rows: Measurements,
    noise_roots: Floats,
    filtered: Filtered,
    path: Floats,
    stream: Stream,
    mean: Floats,
    shocks: Floats,
    gaps: Floats,
) -> None:
    """The real data's innovations, less those of data drawn around `path`."""
    for time in range(len(path)):
        width = rows.widths[time]
        for i in range(width):
            mean[0, i] *= filtered.decays[time, i]
        for block in range(rows.first_block[time], rows.first_block[time + 1]):
            first, last = rows.first_row[block], rows.first_row[block + 1]
            for row in range(first, last):
                shocks[row] = normal(stream)
                gaps[row] = measure(rows, row, path, time) - measure(rows, row, mean, 0)
                for k in range(first, row + 1):
                    gaps[row] += noise_roots[row, k - first] * shocks[k]
                for k in range(first, row):
                    gaps[row] -= filtered.lower[row, k - first] * gaps[k]
            for row in range(first, last):
                add_row(mean, 0, gaps[row] / filtered.variances[row], filtered.gains, row, width)
                gaps[row] = filtered.innovations[row] - gaps[row]


@kernel
def _smooth_back(rows: Measurements, filtered: Filtered, gaps: Floats, pull: Floats, pulls: Floats) -> None:
    """Each year's pull: the vector r that its innovations' covariance turns into their smoothed mean."""
    clear_row(pull, 0, pull.shape[1])
    for time in range(len(pulls) - 1, -1, -1):
        width = rows.widths[time]
        for block in range(rows.first_block[time + 1] - 1, rows.first_block[time] - 1, -1):
            first, last = rows.first_row[block], rows.first_row[block + 1]
            for row in range(last - 1, first - 1, -1):
                explained = dot_rows(filtered.gains, row, pull, 0, width)
                gaps[row] = (gaps[row] - explained) / filtered.variances[row]
                for later in range(row + 1, last):
                    gaps[row] -= filtered.lower[later, row - first] * gaps[later]
            for row in range(first, last):
                add_weights(pull, 0, gaps[row], rows, row)
        for i in range(width):
            pulls[time, i] = pull[0, i]
            pull[0, i] *= filtered.decays[time, i]


@kernel
def _add_correction(
    dynamics: Dynamics, values: Floats, decays: Floats, pulls: Floats, correction: Floats, path: Floats
) -> None:
    years, size = path.shape
    processes, species = dynamics.slots.shape
    for i in range(size):
        correction[i] = 0.0
        for j in range(size):
            correction[i] += values[dynamics.initial[i, j]] * pulls[0, j]
        path[0, i] += correction[i]
    for time in range(1, years):
        for i in range(size):
            correction[i] *= decays[time, i]
        for process in range(processes):
            pace, slots = values[dynamics.pace[time, process]], dynamics.slots[process]
            for a in range(species):
                for b in range(species):
                    step = pace * values[dynamics.covariance[process, a, b]]
                    correction[slots[a]] += step * pulls[time, slots[b]]
        for i in range(size):
            path[time, i] += correction[i]
