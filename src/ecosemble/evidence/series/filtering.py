"""The extended Kalman filter over every site: the log likelihood of the series, and its gradient."""

import math
from typing import Any, NamedTuple

import numpy as np

from ecosemble.dynamics.member import load
from ecosemble.evidence.series import timeline as t
from ecosemble.evidence.series import workspace as w
from ecosemble.evidence.series.jumps import (
    ROWS_OF_READING,
    pull_event,
    pull_reading,
    take_event,
    take_reading,
)
from ecosemble.evidence.series.motion import advance, retreat, rows_of_step
from ecosemble.evidence.series.timeline import Timeline
from ecosemble.evidence.series.workspace import Dynamics, Workspace
from ecosemble.numerics.callbacks import VECTOR, Signature, unpacked
from ecosemble.numerics.kernels import Floats, Ints, kernel

# What is kept of each reading: the mean and the variance that were predicted for it, and its log density.
MEAN, VARIANCE, DENSITY = range(3)

# So many steps in one gap are far faster dynamics than the series could show.
_MOST_STEPS = 400


class Filter(NamedTuple):
    """Each thread needs its own."""

    timeline: Timeline
    dynamics: Dynamics
    work: Workspace
    start: Floats  # the mean and the variance of each log abundance, before a site's first reading
    outliers: float
    stride: float
    first_noise: int  # among the parameters: each species' process noise, and then each one's error
    predictions: Floats
    states: Floats  # those that the timeline asks for, with a row and a column for every species of the web


def _enter(data: Any, parameters: Floats, gradient: Floats) -> float:
    series: Filter = unpacked(data)
    line, dynamics, summed = series.timeline, series.dynamics, 0.0
    load(dynamics.member, parameters)
    for k in range(len(dynamics.link_index)):
        dynamics.matrix[dynamics.link_index[k, 0], dynamics.link_index[k, 1]] = parameters[
            len(dynamics.matrix) + k
        ]
    for site in range(len(line.species)):
        species = line.species[site, 1 : line.species[site, 0] + 1]
        if species.size:
            found, end = _forwards(series, parameters, site, species, gradient.size > 0)
            summed += found
            if not summed > -np.inf:
                return -np.inf
            if gradient.size:
                _backwards(series, parameters, site, species, end, gradient)
    return summed


# By address, so that the filter is compiled once, and not again inside each of its callers.
_FILTERS = Signature(_enter, VECTOR, VECTOR)
_call_filter = _FILTERS.call


class Likelihood(NamedTuple):
    """Running it fills the filter's `predictions` and `states`."""

    callback: Ints

    def missed(self, parameters: Floats, level: float, mode: int) -> float:
        return -run_filter(self, parameters, parameters[:0])

    def log_likelihood(self, parameters: Floats, gradient: Floats) -> float:
        return run_filter(self, parameters, gradient)


def likelihood_of(series: Filter) -> Likelihood:
    return Likelihood(_FILTERS.bind(series))


@kernel
def run_filter(likelihood: Likelihood, parameters: Floats, gradient: Floats) -> float:
    """The log likelihood, or minus infinity if the model cannot be followed.

    Adds its derivatives to `gradient`, unless that is empty.
    """
    return _call_filter(likelihood.callback, (parameters, gradient))


@kernel
def _forwards(series: Filter, parameters: Floats, site: int, species: Ints, taped: bool) -> tuple[float, int]:
    """The site's log likelihood, and where its tape ends."""
    line, dynamics, (planes, height, tape, steps) = series.timeline, series.dynamics, series.work
    n, state, at, summed, regime = species.size, w.STATE * height, 0, 0.0, -1
    errors = series.first_noise + len(dynamics.matrix)
    planes[height : state + height] = 0.0
    dynamics.abundance[:] = 0.0
    for i in range(n):
        planes[state + n, i], planes[state + i, i] = series.start[0, species[i]], series.start[1, species[i]]
    first, last = line.site_starts[site], line.site_starts[site + 1]
    # The tape is counted even if it is not written, so that the likelihood is the same with a gradient.
    room = len(tape) - 2 * rows_of_step(n) - (last - first) * (n + 1)
    room -= ROWS_OF_READING * (line.moments[last, t.FIRST_READING] - line.moments[first, t.FIRST_READING])
    for moment in range(first, last):
        left, taken = line.gaps[moment], 0
        while left > 0.0:
            step = advance(dynamics, planes, height, tape, at, species, left, series.stride)
            left, taken, room, at = (
                left - step,
                taken + 1,
                room - rows_of_step(n),
                at + taped * rows_of_step(n),
            )
            if room < 0 or taken > _MOST_STEPS or not step > 0.0:
                return -np.inf, 0
        steps[moment] = taken
        if line.moments[moment, t.EVENT] >= 0:
            take_event(planes, height, tape, at, species, line.events[line.moments[moment, t.EVENT]])
            at += taped * (n + 1)
        if line.moments[moment, t.REGIME] != regime:
            regime = line.moments[moment, t.REGIME]
            _enter_regime(series, parameters, species, regime)
        for k in range(line.moments[moment, t.FIRST_READING], line.moments[moment + 1, t.FIRST_READING]):
            i = int(line.readings[k, t.PLACE])
            series.predictions[k, MEAN], series.predictions[k, VARIANCE] = (
                planes[state + n, i],
                planes[state + i, i],
            )
            error = parameters[errors + species[i]]
            found = take_reading(planes, height, tape, at, n, line.readings[k], error, series.outliers)
            series.predictions[k, DENSITY], summed, at = found, summed + found, at + taped * ROWS_OF_READING
        if line.moments[moment, t.STATE] >= 0:
            _keep_state(planes, height, species, series.states[line.moments[moment, t.STATE]])
    return (summed if math.isfinite(summed) else -np.inf), at


@kernel
def _backwards(
    series: Filter, parameters: Floats, site: int, species: Ints, at: int, gradient: Floats
) -> None:
    line, dynamics, (planes, height, tape, steps) = series.timeline, series.dynamics, series.work
    n, first, last = species.size, line.site_starts[site], line.site_starts[site + 1]
    planes[w.STATE * height : (w.STATE + 1) * height] = 0.0
    for moment in range(last - 1, first - 1, -1):
        for k in range(line.moments[moment + 1, t.FIRST_READING], line.moments[moment, t.FIRST_READING], -1):
            at -= ROWS_OF_READING
            pull_reading(planes, height, tape, at, n, int(line.readings[k - 1, t.PLACE]))
        if line.moments[moment, t.EVENT] >= 0:
            at -= n + 1
            pull_event(planes, height, tape, at, n)
        if moment > first and line.moments[moment - 1, t.REGIME] != line.moments[moment, t.REGIME]:
            _enter_regime(series, parameters, species, line.moments[moment - 1, t.REGIME])
        for _ in range(steps[moment]):
            at -= rows_of_step(n)
            retreat(dynamics, planes, height, tape, at, species, gradient)
    _gather(series, parameters, species, gradient)


@kernel
def _enter_regime(series: Filter, parameters: Floats, species: Ints, regime: int) -> None:
    """Set the model's coefficients for this site. Those of a species that is held or gone are 0."""
    (planes, height, _, _), dynamics, holds = series.work, series.dynamics, series.timeline.regimes[regime]
    size, vectors, form = len(dynamics.matrix), w.VECTORS * height, dynamics.form
    own = size + len(dynamics.link_index)
    for i in range(species.size):
        one = species[i]
        free = planes[vectors + w.FREE, i] = holds[t.FREE, one]
        growth = (
            0.0 if form == w.ANY_MODEL else -parameters[own + one] if form == w.SUBLINEAR else parameters[one]
        )
        planes[vectors + w.GROWTH, i] = free * (growth - holds[t.MORTALITY, one])
        planes[vectors + w.THERE, i] = holds[t.ALIVE, one]
        planes[w.NOISE * height + i, i] = free * parameters[series.first_noise + one] ** 2
        if form == w.SUBLINEAR:
            planes[vectors + w.VIGOUR, i] = free * parameters[one]
            planes[vectors + w.POWER, i] = parameters[own + size + one] - 1.0
        for j in range(species.size):
            effect = free * dynamics.matrix[one, species[j]]
            planes[w.EFFECTS * height + i, j] = planes[w.EFFECTS_BY_CAUSE * height + j, i] = effect


@kernel
def _gather(series: Filter, parameters: Floats, species: Ints, gradient: Floats) -> None:
    """Add a site's derivatives to those of the whole web's parameters."""
    (planes, height, _, _), dynamics = series.work, series.dynamics
    size, vectors = len(dynamics.matrix), w.VECTORS * height
    own = size + len(dynamics.link_index)
    dynamics.slopes[:, :] = 0.0
    for i in range(species.size):
        one, noise = species[i], series.first_noise + species[i]
        gradient[noise] += 2.0 * parameters[noise] * planes[vectors + w.BY_NOISE, i]
        gradient[noise + size] += 2.0 * parameters[noise + size] * planes[vectors + w.BY_ERROR, i]
        if dynamics.form == w.SUBLINEAR:
            gradient[one] += planes[vectors + w.BY_VIGOUR, i] / parameters[one]
            gradient[own + one] -= planes[vectors + w.BY_GROWTH, i]
            gradient[own + size + one] += planes[vectors + w.BY_POWER, i]
        else:
            gradient[one] += planes[vectors + w.BY_GROWTH, i]
        for j in range(species.size):
            dynamics.slopes[one, species[j]] = planes[w.BY_EFFECTS * height + j, i]
    for k in range(len(dynamics.link_index)):
        gradient[size + k] += dynamics.slopes[dynamics.link_index[k, 0], dynamics.link_index[k, 1]]


@kernel
def _keep_state(planes: Floats, height: int, species: Ints, out: Floats) -> None:
    """A species that is not there has the log abundance minus infinity."""
    n, state = species.size, w.STATE * height
    out[:, :] = 0.0
    out[-1, :] = -np.inf
    for i in range(n):
        if planes[w.VECTORS * height + w.THERE, i]:
            out[-1, species[i]] = planes[state + n, i]
            for j in range(n):
                out[species[i], species[j]] = planes[state + i, j]
