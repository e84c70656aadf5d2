"""Lotka-Volterra's moves under limits on trajectories. Each leaves the prior on a level invariant.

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

from ecosemble.dynamics.equilibrium import equilibrium_work, solve_equilibrium
from ecosemble.dynamics.models.lotka_volterra import LotkaVolterra
from ecosemble.dynamics.watch import Watch, begin, new_watch
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.equilibrium_tests import LinearWeb
from ecosemble.evidence.limits import InitialRates, TrajectoryLimits
from ecosemble.network.network import row_starts
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.streams import Stream, below, uniform
from ecosemble.priors.box import Box, is_plain
from ecosemble.sampling.judge import Judge, within
from ecosemble.sampling.moves.kind import WindowedMoves
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.target import Target

KEEP_EQUILIBRIUM, KEEP_START, LINKS, GROWTH, INITIAL, UNITS = range(6)

# Particles differ in how far they can move, so each window is up to e times wider or narrower than tuned.
_WINDOW_SPREAD = 1.0


class Level(NamedTuple):
    looseness: Floats
    slack: float  # of the initial rates
    holds_equilibrium: bool  # within its limits


class Mover(NamedTuple):
    """The plan of a sweep, and the scratch arrays of one thread."""

    judge: Judge
    web: LinearWeb
    watch: Watch  # the judge's, which has the extremes of the last trajectory
    box: Box
    moves: Ints  # kind, species
    windows: Floats  # of each move, as a multiple of the chord
    row_starts: Ints  # among the links
    proposal: Floats
    anchor: Floats


class TrajectoryMoves(WindowedMoves):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        network, timed = target.problem.network, "initial" in target.problem.added
        on_links, on_any = [KEEP_EQUILIBRIUM, LINKS] + [KEEP_START] * timed, [GROWTH] + [INITIAL] * timed
        linked = (network.signs != 0).any(axis=1)
        plan = [
            (kind, i) for i, has_links in enumerate(linked) for kind in on_links * int(has_links) + on_any
        ]
        self._plan = np.array([*plan, (UNITS, 0)])
        self._row_starts = row_starts(network)
        self._coexistence = target.problem.coexistence or Coexistence(target.problem.today, None)
        self._web = self._coexistence.linear_web(network)
        self._rates_stage = next(
            (k for k, stage in enumerate(target.stages) if isinstance(stage.test, InitialRates)), None
        )
        self.tuning = {"windows": np.ones(len(self._plan))}

    @staticmethod
    def valid_for(problem: Problem) -> bool:
        """They suit limits on one whole web. With other evidence they would be right, but slow."""
        webs = sum(isinstance(piece, Coexistence) for piece in problem.evidence)
        whole = problem.today.all() and webs == (problem.coexistence is not None)
        box_fits = problem.setting().plain_lotka_volterra and is_plain(problem.box)
        return bool(problem.only(Coexistence, TrajectoryLimits) and whole and box_fits)

    def run(self, particles: Floats, streams: Stream, looseness: Floats, sweeps: int, out: Floats) -> Floats:
        size, stage, counts = self._web.lower.size, self._rates_stage, np.zeros(len(self._plan) + 1)
        holds_equilibrium = self._coexistence.limits is not None and looseness[0] == 0
        level = Level(
            looseness, np.inf if stage is None else float(looseness[stage]), bool(holds_equilibrium)
        )
        with self.target.bench() as bench:
            unlimited = np.tile([[-np.inf], [np.inf]], (2, size))
            watch = new_watch(*unlimited) if stage is None else InitialRates(*bench.stages[stage].test).watch
            web, scratch = (
                self._web._replace(work=equilibrium_work(size)),
                (np.zeros(self.target.width), np.zeros(size)),
            )
            mover = Mover(
                bench.judge,
                web,
                watch,
                self.target.box,
                self._plan,
                self.tuning["windows"],
                self._row_starts,
                *scratch,
            )
            _run_chains(mover, particles, streams, level, sweeps, out, counts[1:])
        return counts


@inline_kernel
def _within(mover: Mover, level: Level) -> bool:
    return within(mover.judge, mover.proposal, level.looseness, level.looseness.size)


@inline_kernel
def _model_and_start(mover: Mover) -> tuple[LotkaVolterra, Floats]:
    """Of the proposal."""
    species, link_index, values = mover.anchor.size, mover.web.wiring.link_index, mover.proposal
    end = species + len(link_index)
    return LotkaVolterra(values[:species], values[species:end], link_index), values[end:]


@kernel
def _run_chains(
    mover: Mover, particles: Floats, streams: Stream, level: Level, sweeps: int, out: Floats, accepted: Floats
) -> None:
    for i in range(len(particles)):
        for record in range(out.shape[1]):
            for turn in range(sweeps * len(mover.moves)):
                move = turn % len(mover.moves)
                copy_vector(particles[i], mover.proposal)
                if _propose(mover, move, streams[i], level) and _within(mover, level):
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
        copy_vector(mover.web.work.abundance, mover.anchor)
    elif kind == KEEP_START:
        copy_vector(_model_and_start(mover)[1], mover.anchor)
    _slide_row(mover, kind, species, window, stream, level.slack)
    return kind != KEEP_EQUILIBRIUM or math.log(uniform(stream)) < _log_determinant(mover) - before


@inline_kernel
def _log_determinant(mover: Mover) -> float:
    """Also leaves the proposal's equilibrium in the web's work."""
    web = mover.web
    if solve_equilibrium(web.wiring, mover.proposal, web.work) == 0.0:
        return -np.inf
    logarithm = 0.0
    for i in range(web.lower.size):
        logarithm += math.log(abs(web.work.factors[i, i]))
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
    mover.proposal[k] = min(max(value, mover.box.low[k]), mover.box.high[k])


@inline_kernel
def _member(mover: Mover, row: int, choice: int, initial: Floats) -> tuple[int, float, float]:
    """A row's growth rate (choice 0) or link: its place, and its weights at the anchor and at the start."""
    if choice == 0:
        return row, 1.0, 1.0
    link = mover.row_starts[row] + choice - 1
    source = mover.web.wiring.link_index[link, 1]
    return mover.anchor.size + link, mover.anchor[source], initial[source] if initial.size else 0.0


@inline_kernel
def _slide_row(mover: Mover, kind: int, row: int, window: float, stream: Stream, slack: float) -> None:
    values, box, watch = mover.proposal, mover.box, mover.watch
    initial = _model_and_start(mover)[1]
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
        chord = _narrow((-np.inf, np.inf), values[first], first_pace, box.low[first], box.high[first])
        chord = _narrow(chord, values[second], second_pace, box.low[second], box.high[second])
        chord = _narrow(chord, rate, slope, watch.slowest[row] - slack, watch.fastest[row] + slack)
        change = _draw_change(chord, window, stream)
        _set(mover, first, values[first] + change * first_pace)
        _set(mover, second, values[second] + change * second_pace)
        rate += change * slope


@inline_kernel
def _slide_initial(mover: Mover, species: int, window: float, stream: Stream, slack: float) -> None:
    watch, k = mover.watch, mover.proposal.size - mover.anchor.size + species
    model, initial = _model_and_start(mover)
    chord = (mover.box.low[k] - initial[species], mover.box.high[k] - initial[species])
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
    web, watch, box, values, size = mover.web, mover.watch, mover.box, mover.proposal, mover.anchor.size
    model, initial = _model_and_start(mover)
    begin(watch, initial)
    if not _within(mover, level):
        return False
    if level.holds_equilibrium:
        solve_equilibrium(web.wiring, values, web.work)
    for species in range(size):
        # Bounds on 1/c, by which the species' abundances are multiplied.
        shrink, power = (0.0, np.inf), 0
        if initial.size:
            k = values.size - size + species
            shrink = _narrow(shrink, 0.0, values[k], box.low[k], box.high[k])
            shrink = _narrow(shrink, 0.0, watch.lowest[species], watch.lower[species], np.inf)
            shrink = _narrow(shrink, 0.0, watch.highest[species], -np.inf, watch.upper[species])
            power -= int(values[k] != 0.0)
        if level.holds_equilibrium:
            shrink = _narrow(shrink, 0.0, web.work.abundance[species], web.lower[species], web.upper[species])
        factors = (1.0 / shrink[1], 1.0 / abs(shrink[0]))
        for link in range(model.links.size):
            if model.link_index[link, 1] == species:
                factors = _narrow(
                    factors, 0.0, model.links[link], box.low[size + link], box.high[size + link]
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
