"""The staged Gibbs sampler's moves for constrained trajectories. Each leaves the prior on a level invariant.

A level lets the initial rates lie within `slack` of their limits, lets the equilibrium miss by `shortfall`,
and holds the trajectory to its limits up to `horizon`.

Most moves slide one row's parameters along lines. The prior and the initial rates are linear there, so they
cut a chord, and a point is drawn from a randomly placed window on it. Lines are chosen independently, so a
run of slides is reversible, and one integration then keeps or undoes them all.

**Balances.** Where interactions are fast, the terms of rᵢ + aᵢ·n must nearly cancel, and one parameter alone
can hardly move. So two slide together, keeping that sum fixed at the initial populations or at the
equilibrium. The equilibrium depends on the row, but in the coordinates (A, n*) the slide is a shift and the
prior's density is |det A|, whose ratio enters the test.

**Units.** Multiplying column j of A by c and dividing nⱼ(0) by c divides the trajectory of j by c, and
changes nothing else. So c is drawn from the whole interval that the trajectory's extremes allow.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import solve_equilibrium
from ecosemble.dynamics.watch import begin, worst_initial_rate
from ecosemble.numerics.kernels import Bools, Floats, Ints, inline_kernel, lean_kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.streams import Stream, below, uniform
from ecosemble.priors.box import Prior, draw_from_prior
from ecosemble.sampling.constrained import (
    Constrained,
    ConstraintJudge,
    equilibrium_missed,
    missed_until,
    model_and_start,
)

KEEP_EQUILIBRIUM, KEEP_START, LINKS, GROWTH, INITIAL, UNITS = range(6)

# Particles differ in how far they can move, so each window is up to e times wider or narrower than tuned.
_WINDOW_SPREAD = 1.0


class Level(NamedTuple):
    slack: float
    shortfall: float
    horizon: float


class Mover(NamedTuple):
    """The plan of a sweep, and the scratch arrays of one thread."""

    judge: ConstraintJudge
    prior: Prior
    moves: Ints  # kind, species
    windows: Floats  # of each move, as a multiple of the chord
    row_starts: Ints  # among the links
    proposal: Floats
    anchor: Floats


class TrajectoryLadder:
    """The initial rates come within their limits, then the equilibrium does, and then the horizon grows."""

    obstacles = (
        "the initial rates never came within their limits",
        "the equilibrium never met its constraints",
        "no trajectory stayed within its limits for the whole period",
    )

    def __init__(self, target: Constrained) -> None:
        self.target, self.free = target, target.prior.low < target.prior.high
        linked = (target.network.signs != 0).any(axis=1)
        on_links = [KEEP_EQUILIBRIUM, LINKS] + ([KEEP_START] if target.limits.period else [])
        on_any = [GROWTH] + ([INITIAL] if target.limits.period else [])
        plan = [
            (kind, i) for i, has_links in enumerate(linked) for kind in on_links * int(has_links) + on_any
        ]
        self._plan = np.array([*plan, (UNITS, 0)])
        self.moves = len(self._plan)

    def start(self, count: int, rng: np.random.Generator) -> Floats:
        return draw_from_prior(self.target.prior, count, rng)

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        return self.target.outcomes(parameters, threads)

    def mark(self, particles: Floats, looseness: Floats, out: Bools) -> None:
        mark_within(self.target.judge(), particles, self._level(looseness), out)

    def run(
        self, particles: Floats, streams: Stream, looseness: Floats, windows: Floats, sweeps: int, out: Floats
    ) -> Floats:
        target, size = self.target, self.target.network.size
        row_starts = np.searchsorted(target.wiring.link_index[:, 0], np.arange(size + 1))
        proposal, accepted = np.zeros(target.prior.low.size), np.zeros(self.moves)
        mover = Mover(target.judge(), target.prior, self._plan, windows, row_starts, proposal, np.zeros(size))
        run_chains(mover, particles, streams, self._level(looseness), sweeps, out, accepted)
        return accepted

    def _level(self, looseness: Floats) -> Level:
        slack, shortfall, unmet = map(float, looseness)
        return Level(slack, shortfall, self.target.limits.period / (1 + unmet))


@lean_kernel
def within(judge: ConstraintJudge, parameters: Floats, level: Level) -> bool:
    """Levels tighten in the order of their fields, so one with a horizon has no slack or shortfall."""
    if level.horizon > 0.0:
        return missed_until(judge, parameters, level.horizon, 0.0) == 0.0
    model, initial = model_and_start(judge, parameters)
    begin(judge.watch, initial)
    return worst_initial_rate(model, judge.watch, initial) <= level.slack and (
        level.shortfall == np.inf or equilibrium_missed(judge, parameters, level.shortfall) <= level.shortfall
    )


@lean_kernel
def mark_within(judge: ConstraintJudge, particles: Floats, level: Level, out: Bools) -> None:
    for i in range(len(particles)):
        out[i] = within(judge, particles[i], level)


@lean_kernel
def run_chains(
    mover: Mover, particles: Floats, streams: Stream, level: Level, sweeps: int, out: Floats, accepted: Floats
) -> None:
    for i in range(len(particles)):
        for record in range(out.shape[1]):
            for turn in range(sweeps * len(mover.moves)):
                move = turn % len(mover.moves)
                copy_vector(particles[i], mover.proposal)
                if _propose(mover, move, streams[i], level) and within(mover.judge, mover.proposal, level):
                    copy_vector(mover.proposal, particles[i])
                    accepted[move] += 1
            copy_vector(particles[i], out[i, record])


@inline_kernel
def _propose(mover: Mover, move: int, stream: Stream, level: Level) -> bool:
    """Change `mover.proposal`. Returns False if it is refused without a look at the level."""
    kind, species = mover.moves[move, 0], mover.moves[move, 1]
    window = mover.windows[move] * math.exp(_WINDOW_SPREAD * (2.0 * uniform(stream) - 1.0))
    if kind == UNITS:
        return _change_units(mover, stream, level)
    if kind == INITIAL:
        _slide_initial(mover, species, window, stream, level.slack)
        return True
    before = 0.0
    if kind == KEEP_EQUILIBRIUM:
        before = _log_determinant(mover)
        if not before > -np.inf:
            return False
        copy_vector(mover.judge.equilibrium.work.abundance, mover.anchor)
    elif kind == KEEP_START:
        copy_vector(model_and_start(mover.judge, mover.proposal)[1], mover.anchor)
    _slide_row(mover, kind, species, window, stream, level.slack)
    return kind != KEEP_EQUILIBRIUM or math.log(uniform(stream)) < _log_determinant(mover) - before


@inline_kernel
def _log_determinant(mover: Mover) -> float:
    """Also leaves the proposal's equilibrium in the judge's work."""
    inner = mover.judge.equilibrium
    if solve_equilibrium(inner.wiring, mover.proposal, inner.work) == 0.0:
        return -np.inf
    logarithm = 0.0
    for i in range(inner.lower.size):
        logarithm += math.log(abs(inner.work.factors[i, i]))
    return logarithm


@inline_kernel
def _narrow(
    chord: tuple[float, float], value: float, slope: float, low: float, high: float
) -> tuple[float, float]:
    """The part of a chord of changes that keeps value + slope × change between two limits."""
    if slope == 0.0:
        return chord
    to_low, to_high = (low - value) / slope, (high - value) / slope
    return max(chord[0], min(to_low, to_high)), min(chord[1], max(to_low, to_high))


@inline_kernel
def _draw_change(chord: tuple[float, float], window: float, stream: Stream) -> float:
    width = window * (chord[1] - chord[0])
    if not 0.0 < width < np.inf:
        return 0.0
    left = -uniform(stream) * width
    least, most = max(chord[0], left), min(chord[1], left + width)
    return least + uniform(stream) * (most - least) if least < most else 0.0


@inline_kernel
def _set(mover: Mover, k: int, value: float) -> None:
    """Rounding must not carry a parameter out of its prior."""
    mover.proposal[k] = min(max(value, mover.prior.low[k]), mover.prior.high[k])


@inline_kernel
def _member(mover: Mover, row: int, choice: int, initial: Floats) -> tuple[int, float, float]:
    """A row's growth rate (choice 0) or link: its place, and its weights at the anchor and at the start."""
    if choice == 0:
        return row, 1.0, 1.0
    link = mover.row_starts[row] + choice - 1
    source = mover.judge.equilibrium.wiring.link_index[link, 1]
    return mover.anchor.size + link, mover.anchor[source], initial[source] if initial.size else 0.0


@inline_kernel
def _slide_row(mover: Mover, kind: int, row: int, window: float, stream: Stream, slack: float) -> None:
    values, prior, watch = mover.proposal, mover.prior, mover.judge.watch
    initial = model_and_start(mover.judge, values)[1]
    links = mover.row_starts[row + 1] - mover.row_starts[row]
    rate = 0.0
    for choice in range(links + 1):
        k, _, weight = _member(mover, row, choice, initial)
        rate += values[k] * weight
    for _ in range(1 if kind == GROWTH else links):
        choice = 0 if kind == GROWTH else 1 + below(stream, links)
        first, first_anchor, first_weight = _member(mover, row, choice, initial)
        second, first_pace, second_pace, slope = first, 1.0, 0.0, first_weight
        if kind in (KEEP_EQUILIBRIUM, KEEP_START):
            partner = (choice + 1 + below(stream, links)) % (links + 1)
            second, first_pace, second_weight = _member(mover, row, partner, initial)
            second_pace = -first_anchor
            slope = first_pace * first_weight + second_pace * second_weight
        chord = _narrow((-np.inf, np.inf), values[first], first_pace, prior.low[first], prior.high[first])
        chord = _narrow(chord, values[second], second_pace, prior.low[second], prior.high[second])
        chord = _narrow(chord, rate, slope, watch.slowest[row] - slack, watch.fastest[row] + slack)
        change = _draw_change(chord, window, stream)
        _set(mover, first, values[first] + change * first_pace)
        _set(mover, second, values[second] + change * second_pace)
        rate += change * slope


@inline_kernel
def _slide_initial(mover: Mover, species: int, window: float, stream: Stream, slack: float) -> None:
    watch, k = mover.judge.watch, mover.proposal.size - mover.anchor.size + species
    model, initial = model_and_start(mover.judge, mover.proposal)
    chord = (mover.prior.low[k] - initial[species], mover.prior.high[k] - initial[species])
    if watch.limits_rates:
        rates = mover.anchor
        model.rates(initial, rates)
        for link in range(model.links.size):
            if model.link_index[link, 1] == species:
                i = model.link_index[link, 0]
                chord = _narrow(
                    chord, rates[i], model.links[link], watch.slowest[i] - slack, watch.fastest[i] + slack
                )
    _set(mover, k, initial[species] + _draw_change(chord, window, stream))


@inline_kernel
def _change_units(mover: Mover, stream: Stream, level: Level) -> bool:
    """Steps do not depend on the units, so their extremes give the same interval from any point of it."""
    judge, prior, values, size = mover.judge, mover.prior, mover.proposal, mover.anchor.size
    if not within(judge, values, level):
        return False
    model, initial = model_and_start(judge, values)
    inner, watch = judge.equilibrium, judge.watch
    for species in range(size):
        # Bounds on 1/c, by which the species' abundances are multiplied.
        shrink, power = (0.0, np.inf), 0
        if initial.size:
            k = values.size - size + species
            shrink = _narrow(shrink, 0.0, values[k], prior.low[k], prior.high[k])
            shrink = _narrow(shrink, 0.0, watch.lowest[species], watch.lower[species], np.inf)
            shrink = _narrow(shrink, 0.0, watch.highest[species], -np.inf, watch.upper[species])
            power -= int(values[k] != 0.0)
        if level.shortfall == 0.0 and judge.limits_equilibrium:
            shrink = _narrow(
                shrink, 0.0, inner.work.abundance[species], inner.lower[species], inner.upper[species]
            )
        factors = (1.0 / shrink[1], 1.0 / abs(shrink[0]))
        for link in range(model.links.size):
            if model.link_index[link, 1] == species:
                factors = _narrow(
                    factors, 0.0, model.links[link], prior.low[size + link], prior.high[size + link]
                )
                power += int(model.links[link] != 0.0)
        factor = _draw_factor(factors[0], factors[1], power, stream)
        for link in range(model.links.size):
            if model.link_index[link, 1] == species:
                _set(mover, size + link, model.links[link] * factor)
        if initial.size:
            _set(mover, values.size - size + species, initial[species] / factor)
    return True


@inline_kernel
def _draw_factor(least: float, most: float, power: int, stream: Stream) -> float:
    """A draw of c from the density c^(power - 1): the Jacobian of the change, against dc/c."""
    if not least * (1.0 + 1e-9) < most < np.inf or power < 0 or (power == 0 and least == 0.0):
        return 1.0
    if power == 0:
        return most * (least / most) ** uniform(stream)
    floor = (least / most) ** float(power)
    return most * (floor + uniform(stream) * (1.0 - floor)) ** (1.0 / power)
