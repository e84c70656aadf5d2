"""The moves that serve any problem. Each is reversible under the prior.

**Windows.** Any coordinate is redrawn from its prior within a window that is placed at random around it. A
window that covers 0 lets an uncertain link come and go.

**Lotka-Volterra.** Today's web takes the far moves of rows.py, which keep it feasible.
Before each, the bounds of capped links are narrowed to what the caps allow.

**Delayed tests.** Each move is tested against the cheap stages, such as coexistence. The others cost an
integration, so they are tested after a block of moves, which is kept or undone whole. The moves come in
random order, which makes a block reversible.
"""

import math
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from numba import types

from ecosemble.dynamics.equilibrium import solve_equilibrium
from ecosemble.network.parts import parameters_among
from ecosemble.numerics.callbacks import VECTOR, Signature, unpacked
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.streams import Stream, below, random_order, uniform
from ecosemble.priors.box import Box, part_of
from ecosemble.priors.draws import allowed, redraw
from ecosemble.sampling.judge import Judge, energy
from ecosemble.sampling.moves.kind import WIDEST_WINDOW, WindowedMoves
from ecosemble.sampling.moves.rows import Chain, Lines, invert, move_row, new_chain, scale_column
from ecosemble.sampling.problem import Problem
from ecosemble.sampling.target import Target

WINDOWS, ROWS, UNITS = range(3)

_SPECIES_PER_ROWS_MOVE = 4


class Linear(NamedTuple):
    """Today's web as a Lotka-Volterra model by itself."""

    chain: Chain  # its box is scratch
    places: Ints  # of its parameters among all
    values: Floats
    box: Box  # of the whole problem


def _enter_linear(
    data: Any, kind: int, window: float, coordinates: Floats, stream: Stream, slack: float
) -> float:
    _move_linear(unpacked(data), kind, window, coordinates, stream, slack)
    return 0.0


# By address, so that the other models need not compile them.
_LINEAR = Signature(_enter_linear, types.int64, types.float64, VECTOR, types.uint64[::1], types.float64)
_call_linear = _LINEAR.call


class Plan(NamedTuple):
    box: Box
    linear: Ints  # a callback, where there are such moves
    kinds: Ints
    redrawn: Lines  # the coordinates of each move of windows
    windows: Floats  # of each move, and last of a block
    tested_at_once: int  # the stages that follow every move


class Scratch(NamedTuple):
    proposal: Floats
    saved: Floats
    order: Ints


class WindowMoves(WindowedMoves):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        problem, box, web = target.problem, target.box, target.problem.coexistence
        self._web, self._places = None, np.zeros(0, np.int64)
        # The row moves take the first stage's looseness as their slack.
        if (
            problem.setting().plain_lotka_volterra
            and web is problem.evidence[0]
            and web.stable
            and web.limits
        ):
            self._web, self._places = (
                web.linear_web(problem.network),
                parameters_among(problem.network, web.present),
            )
        # Far moves alone seldom keep a trajectory within its limits, or a likelihood high.
        windowed = (box.low < box.high) | (box.presence < 1)
        windowed[self._places] &= bool(problem.added) or target.has_likelihood
        owners = _owners(problem)
        groups = [np.flatnonzero(windowed & (owners == i)) for i in np.unique(owners[windowed])]
        groups += list(np.flatnonzero(box.presence < 1)[:, None])
        far = (
            [ROWS] * (math.ceil(problem.today.sum() / _SPECIES_PER_ROWS_MOVE) + 1) + [UNITS]
            if self._web
            else []
        )
        self._kinds = np.array([WINDOWS] * len(groups) + far, np.int64)
        self._redrawn = Lines(np.cumsum([0, *map(len, groups)]), np.concatenate([self._places[:0], *groups]))
        self._at_once = len(list(takewhile(lambda stage: stage.cheap, target.stages))) or len(target.stages)
        self.tuning = {"windows": np.ones(len(self._kinds) + 1)}

    @staticmethod
    def valid_for(problem: Problem) -> bool:
        return True

    @staticmethod
    def default_budget(size: int) -> int:
        return max(10**8, 10**4 * size)

    def run(self, particles: Floats, streams: Stream, looseness: Floats, sweeps: int, out: Floats) -> Floats:
        box, linear, counts = self.target.box, np.zeros(0, np.int64), np.zeros(len(self._kinds) + 2)
        if self._web:
            chain = new_chain(self._web, part_of(box, self._places))
            linear = _LINEAR.bind(Linear(chain, self._places, np.zeros(len(self._places)), box))
        plan = Plan(box, linear, self._kinds, self._redrawn, self.tuning["windows"], self._at_once)
        scratch = Scratch(np.zeros(box.low.size), np.zeros(box.low.size), np.zeros_like(self._kinds))
        with self.target.bench() as bench:
            _run_chains(bench.judge, plan, scratch, particles, streams, looseness, sweeps, out, counts[1:])
        return counts


def _owners(problem: Problem) -> Ints:
    """The species whose growth each coordinate belongs to."""
    species, known = np.arange(problem.network.size), problem.prior.owners
    if known is None:
        known = np.concatenate([species, problem.network.link_index[:, 0]])
    return np.concatenate([known, np.resize(species, problem.box.low.size - len(known))])


@kernel
def _run_chains(
    judge: Judge,
    plan: Plan,
    scratch: Scratch,
    particles: Floats,
    streams: Stream,
    looseness: Floats,
    sweeps: int,
    out: Floats,
    accepted: Floats,
) -> None:
    moves, stages, at_once = plan.kinds.size, looseness.size, plan.tested_at_once
    delayed = at_once < stages and looseness[at_once] < np.inf
    block = max(math.ceil(moves * plan.windows[moves] / WIDEST_WINDOW if delayed else moves), 1)
    if block == 1:
        delayed, at_once = False, stages
    if delayed:
        at_once = min(at_once, judge.constraints)
    tempered = judge.constraints < stages and looseness[judge.constraints] < np.inf
    for i in range(len(particles)):
        coordinates, stream = particles[i], streams[i]
        current = energy(judge, coordinates, looseness, stages) if tempered else 0.0
        for turn in range(out.shape[1] * sweeps):
            random_order(stream, scratch.order, moves)
            for first in range(0, moves, block):
                chosen, passed = scratch.order[first : first + block], 0
                copy_vector(coordinates, scratch.saved)
                for move in chosen:
                    copy_vector(coordinates, scratch.proposal)
                    changed = _propose(plan, move, scratch.proposal, stream, looseness[0])
                    found = energy(judge, scratch.proposal, looseness, at_once) if changed else current
                    if found < np.inf if delayed else _metropolis(current, found, stream):
                        copy_vector(scratch.proposal, coordinates)
                        current = current if delayed else found
                        accepted[move] += 1.0
                        passed += 1
                found = energy(judge, coordinates, looseness, stages) if delayed else current
                if _metropolis(current, found, stream):
                    current = found
                    accepted[moves] += (passed if block == 1 else chosen.size) / moves
                else:
                    copy_vector(scratch.saved, coordinates)
            copy_vector(coordinates, out[i, turn // sweeps])


@kernel
def _metropolis(current: float, proposed: float, stream: Stream) -> bool:
    return proposed <= current or (proposed < np.inf and math.log(uniform(stream)) < current - proposed)


@kernel
def _propose(plan: Plan, move: int, coordinates: Floats, stream: Stream, slack: float) -> bool:
    """Change the coordinates. Returns False if they are as they were."""
    box = plan.box
    if plan.kinds[move] != WINDOWS:
        _call_linear(plan.linear, (plan.kinds[move], plan.windows[move], coordinates, stream, slack))
        return True
    # Particles differ in how far they can move, so a window is up to e times wider or narrower than tuned.
    window, changed = plan.windows[move] * math.exp(2.0 * uniform(stream) - 1.0), False
    members = plan.redrawn.members[plan.redrawn.starts[move] : plan.redrawn.starts[move + 1]]
    for k in members:
        low, high, before = box.low[k], box.high[k], coordinates[k]
        width = window * (max(high, -low) if box.presence[k] < 1.0 else high - low)
        least = before - uniform(stream) * width
        redraw(box, coordinates, k, least, least + width, uniform(stream))
        changed |= coordinates[k] != before
    return changed


@kernel
def _move_linear(
    linear: Linear, kind: int, window: float, coordinates: Floats, stream: Stream, slack: float
) -> None:
    chain, values, box, size = linear.chain, linear.values, linear.box, len(linear.chain.inverse)
    for k in range(values.size):
        values[k] = coordinates[linear.places[k]]
    if kind == ROWS:
        invert(chain, values)
    else:
        solve_equilibrium(chain.web.wiring, values, chain.web.work)
        random_order(stream, chain.row_order, size)
    lines = chain.rows if kind == ROWS else chain.columns
    for turn in range(math.ceil(size * window / WIDEST_WINDOW) if kind == ROWS else size):
        line = below(stream, size) if kind == ROWS else chain.row_order[turn]
        members = lines.members[lines.starts[line] : lines.starts[line + 1]]
        for k in members:
            place = linear.places[k]
            if box.partner[place] >= 0:
                absent = values[k] == 0.0 and box.presence[place] < 1.0
                chain.box.low[k], chain.box.high[k] = (
                    (0.0, 0.0) if absent else allowed(box, coordinates, place)
                )
                chain.box.presence[k] = 1.0
        if kind == ROWS:
            move_row(chain, values, stream, slack, line)
        else:
            scale_column(chain, values, stream, slack, line)
        for k in members:
            coordinates[linear.places[k]] = values[k]
