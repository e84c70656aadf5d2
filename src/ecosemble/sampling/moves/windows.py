"""The moves of the staged Gibbs sampler for an `Informed` target. Each is reversible under the prior.

**Windows.** Any parameter is redrawn from its prior within a window that is placed at random around it. A
window that covers 0 lets an uncertain link come and go.

**Lotka-Volterra.** Today's web takes the far moves of gibbs_moves.py, which keep it feasible.
Before each, their bounds are narrowed to what the caps allow, and absent links are pinned at 0.

**Delayed tests.** Each move is tested against the coexistence of the webs. The other stages cost an
integration, so they are tested after a block of moves, which is kept or undone whole. The moves come in
random order, which makes a block reversible.
"""

import math
from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import solve_equilibrium
from ecosemble.dynamics.models.kinds import LOTKA_VOLTERRA
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.network.network import Network
from ecosemble.network.parts import parameters_among, web_among
from ecosemble.numerics.apart import inner_kernel
from ecosemble.numerics.kernels import Bools, Floats, Ints, lean_kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.streams import Stream, below, random_order, uniform
from ecosemble.priors.box import Prior, network_prior
from ecosemble.priors.draws import allowed, redraw
from ecosemble.sampling.informed import Informed, InformedJudge, within
from ecosemble.sampling.knowledge import JointPrior
from ecosemble.sampling.moves.rows import Chain, Lines, invert, lines_of, move_row, new_chain, scale_column
from ecosemble.sampling.population import WIDEST_WINDOW

WINDOWS, ROWS, UNITS = range(3)

_SPECIES_PER_ROWS_MOVE = 4


class Linear(NamedTuple):
    """Today's web as a Lotka-Volterra model by itself."""

    chain: Chain  # its prior is scratch
    places: Ints  # of its parameters among all
    values: Floats


class Plan(NamedTuple):
    kinds: Ints
    redrawn: Lines  # the parameters of each move of windows
    windows: Floats  # of each move, and last of a block
    tested_at_once: int  # the stages that follow every move


class Scratch(NamedTuple):
    proposal: Floats
    saved: Floats
    order: Ints


class InformedLadder:
    def __init__(self, target: Informed) -> None:
        self.target, self.obstacles = target, target.obstacles
        joint, known = target.joint, target.knowledge
        self.free = (joint.low < joint.high) | (joint.presence < 1)
        linear = target.form.code == LOTKA_VOLTERRA and known.limits.equilibrium is not None
        self._web, self._places = _todays_web(target) if linear else _no_web()
        self._lines = lines_of(self._web)

        # Far moves alone seldom keep a trajectory within its limits.
        windowed = self.free.copy()
        windowed[self._places] &= bool(known.limits.period)
        owners = _owners(target.network, joint.low.size)
        groups = [np.flatnonzero(windowed & (owners == i)) for i in np.unique(owners[windowed])]
        groups += list(np.flatnonzero(joint.presence < 1)[:, None])
        rows = math.ceil(self._web.network.size / _SPECIES_PER_ROWS_MOVE) + 1
        self._kinds = np.array([WINDOWS] * len(groups) + ([ROWS] * rows + [UNITS]) * linear, np.int64)
        self._redrawn = Lines(np.cumsum([0, *map(len, groups)]), np.concatenate([self._places[:0], *groups]))
        self.moves = len(self._kinds) + 1

    def start(self, count: int, rng: np.random.Generator) -> Floats:
        return self.target.decoded(rng.uniform(size=(count, self.free.size)))

    def outcomes(self, parameters: Floats, threads: int | None) -> Floats:
        return self.target.today(parameters, threads)

    def mark(self, particles: Floats, looseness: Floats, out: Bools) -> None:
        _mark_within(self.target.judge(), particles, looseness, out)

    def run(
        self, particles: Floats, streams: Stream, looseness: Floats, windows: Floats, sweeps: int, out: Floats
    ) -> Floats:
        chain = new_chain(self._web, self._lines)
        chain = chain._replace(prior=Prior(chain.prior.low.copy(), chain.prior.high.copy()))
        linear = Linear(chain, self._places, np.zeros(len(self._places)))
        at_once = 2 * len(self.target.knowledge.webs) or len(looseness)
        plan = Plan(self._kinds, self._redrawn, windows, at_once)
        scratch = Scratch(np.zeros(self.free.size), np.zeros(self.free.size), np.zeros_like(self._kinds))
        accepted, judge = np.zeros(self.moves), self.target.judge()
        _run_chains(judge, linear, plan, scratch, particles, streams, looseness, sweeps, out, accepted)
        return accepted


def _todays_web(target: Informed) -> tuple[Coexistence, Ints]:
    today, limits = target.knowledge.today, target.knowledge.limits.equilibrium
    assert limits is not None
    places = parameters_among(target.network, today)
    prior = Prior(target.joint.low[places], target.joint.high[places])
    return Coexistence(
        web_among(target.network, today), prior, limits.lower[today], limits.upper[today]
    ), places


def _no_web() -> tuple[Coexistence, Ints]:
    """A stand-in of the same type, so that the kernels are compiled once."""
    network = Network(["none"], [[-1]])
    return Coexistence(network, network_prior(network)), np.zeros(0, np.int64)


def _owners(network: Network, count: int) -> Ints:
    """The species whose growth each parameter belongs to."""
    species = np.arange(network.size)
    further = np.resize(species, count - network.parameter_count)
    return np.concatenate([species, network.link_index[:, 0], further])


@lean_kernel
def _mark_within(judge: InformedJudge, particles: Floats, looseness: Floats, out: Bools) -> None:
    for i in range(len(particles)):
        out[i] = within(judge, particles[i], looseness, looseness.size)


@lean_kernel
def _run_chains(
    judge: InformedJudge,
    linear: Linear,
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
    for i in range(len(particles)):
        parameters, stream = particles[i], streams[i]
        for turn in range(out.shape[1] * sweeps):
            random_order(stream, scratch.order, moves)
            for first in range(0, moves, block):
                chosen, passed = scratch.order[first : first + block], 0
                copy_vector(parameters, scratch.saved)
                for move in chosen:
                    copy_vector(parameters, scratch.proposal)
                    changed = _propose(
                        judge.prior, linear, plan, move, scratch.proposal, stream, looseness[0]
                    )
                    if not changed or within(judge, scratch.proposal, looseness, at_once):
                        copy_vector(scratch.proposal, parameters)
                        accepted[move] += 1.0
                        passed += 1
                if delayed and not within(judge, parameters, looseness, stages):
                    copy_vector(scratch.saved, parameters)
                else:
                    accepted[moves] += (passed if block == 1 else chosen.size) / moves
            copy_vector(parameters, out[i, turn // sweeps])


@inner_kernel
def _propose(
    prior: JointPrior, linear: Linear, plan: Plan, move: int, parameters: Floats, stream: Stream, slack: float
) -> bool:
    """Change the parameters. Returns False if they are as they were."""
    if plan.kinds[move] != WINDOWS:
        _move_linear(prior, linear, plan.kinds[move], plan.windows[move], parameters, stream, slack)
        return True
    # Particles differ in how far they can move, so a window is up to e times wider or narrower than tuned.
    window, changed = plan.windows[move] * math.exp(2.0 * uniform(stream) - 1.0), False
    members = plan.redrawn.members[plan.redrawn.starts[move] : plan.redrawn.starts[move + 1]]
    for k in members:
        low, high, before = prior.low[k], prior.high[k], parameters[k]
        width = window * (max(high, -low) if prior.presence[k] < 1.0 else high - low)
        least = before - uniform(stream) * width
        redraw(prior, parameters, k, least, least + width, uniform(stream))
        changed |= parameters[k] != before
    return changed


@inner_kernel
def _move_linear(
    prior: JointPrior,
    linear: Linear,
    kind: int,
    window: float,
    parameters: Floats,
    stream: Stream,
    slack: float,
) -> None:
    chain, values, size = linear.chain, linear.values, len(linear.chain.inverse)
    for k in range(values.size):
        values[k] = parameters[linear.places[k]]
    if kind == ROWS:
        invert(chain, values)
    else:
        solve_equilibrium(chain.judge.wiring, values, chain.judge.work)
        random_order(stream, chain.row_order, size)
    lines = chain.rows if kind == ROWS else chain.columns
    for turn in range(math.ceil(size * window / WIDEST_WINDOW) if kind == ROWS else size):
        line = below(stream, size) if kind == ROWS else chain.row_order[turn]
        members = lines.members[lines.starts[line] : lines.starts[line + 1]]
        for k in members:
            absent = values[k] == 0.0 and prior.presence[linear.places[k]] < 1.0
            bounds = (0.0, 0.0) if absent else allowed(prior, parameters, linear.places[k])
            chain.prior.low[k], chain.prior.high[k] = bounds
        if kind == ROWS:
            move_row(chain, values, stream, slack, line)
        else:
            scale_column(chain, values, stream, slack, line)
        for k in members:
            parameters[linear.places[k]] = values[k]
