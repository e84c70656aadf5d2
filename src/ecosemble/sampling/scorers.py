"""SMC-EEM's discrepancy of many models at once.

Lotka-Volterra's two published problems are scored in lanes.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numba import types

from ecosemble.dynamics.equilibrium import equilibrium_work, instability, solve_equilibrium, stable_below
from ecosemble.dynamics.taylor_lanes import TaylorLanes, expand, new_taylor_lanes
from ecosemble.dynamics.watch import MOST_TAYLOR_STEPS, TOLERANCE, Watch, new_watch
from ecosemble.dynamics.watch_lanes import take_step
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.evidence.equilibrium_tests import BARELY, LinearWeb
from ecosemble.evidence.limits import TrajectoryLimits
from ecosemble.numerics.callbacks import MATRIX, VECTOR, Signature, unpacked
from ecosemble.numerics.kernels import Floats, Ints, compile_methods, inline_kernel
from ecosemble.numerics.lanes import LANES, Lanes, fill_lanes, put_in_lane, take_from_lane
from ecosemble.numerics.simd import bits_of, element, larger, magnitude, where
from ecosemble.sampling.judge import Judge, discrepancy, within
from ecosemble.sampling.problem import Problem

MOST_ROWS = 256

_LEFT, _MISSED, _STEPS = range(3)


class Scorer(Protocol):
    def score(self, rows: Floats, chosen: Ints, threshold: float, out: Floats) -> None:
        """Write the discrepancy of the chosen rows of coordinates at their places in `out`.

        It may spoil `chosen`. It may leave a few for later calls, with the same arrays and the same
        threshold, and then each call finishes at least one. To see which, the caller sets their `out` to NaN.
        """


compile_methods(Scorer)


def _enter(data: Any, rows: Floats, chosen: Ints, threshold: float, out: Floats) -> float:
    scorer: Scorer = unpacked(data)
    scorer.score(rows, chosen, threshold, out)
    return 0.0


_SCORERS = Signature(_enter, MATRIX, types.int64[::1], types.float64, VECTOR)
call_scorer = _SCORERS.call


def scorer_for(problem: Problem, judge: Judge) -> Ints:
    """A callback for one thread, and up to `MOST_ROWS`."""
    network = problem.network
    scorer: tuple[Any, ...] = OneByOne(judge)
    alone = len(problem.evidence) == 1 and problem.only(Coexistence, TrajectoryLimits)
    if alone and problem.setting().plain_lotka_volterra and problem.today.all():
        (piece,) = problem.evidence
        if isinstance(piece, Coexistence) and piece.present.all() and piece.stable:
            web = piece.linear_web(network)._replace(work=equilibrium_work(network.size, Lanes))
            scorer = Equilibria(web, Lanes(network.parameter_count), np.zeros((MOST_ROWS, network.size)))
        elif isinstance(piece, TrajectoryLimits) and piece.period > 0:
            watch, scratch = new_watch(*piece.abundance, *piece.rates), np.zeros(network.size, np.int64)
            lanes = new_taylor_lanes(network), np.full(LANES, -1), Lanes(3)
            scorer = Trajectories(judge, watch, float(piece.period), *lanes, scratch)
    return _SCORERS.bind(scorer)


class OneByOne(NamedTuple):
    judge: Judge

    def score(self, rows: Floats, chosen: Ints, threshold: float, out: Floats) -> None:
        for row in chosen:
            out[row] = _by_itself(self.judge, rows[row], threshold)


@inline_kernel
def _by_itself(judge: Judge, coordinates: Floats, threshold: float) -> float:
    """Never NaN, which the callers take for a score that is still to come."""
    found = discrepancy(judge, coordinates, threshold)
    return found if found < np.inf else np.inf


class Equilibria(NamedTuple):
    """Equations 7 and 8 of Vollert et al. 2024. Each test is dearer than the last, and takes fewer rows."""

    web: LinearWeb
    parameters: Lanes
    abundances: Floats  # of each row

    def score(self, rows: Floats, chosen: Ints, threshold: float, out: Floats) -> None:
        web, count = self.web, chosen.size
        for first in range(0, count, LANES):
            group = chosen[first : first + LANES]
            fill_lanes(rows, group, self.parameters)
            missed = _infeasibility(web, self.parameters, threshold == 0.0)
            for lane, row in enumerate(group):
                out[row] = element(missed, lane)
                take_from_lane(web.work.abundance, lane, self.abundances[row])
        count = _bring_forward(chosen, out, 0.0, threshold)
        hopeful = _bring_forward(chosen[:count], out, 0.0, 0.0)
        for first in range(0, hopeful, LANES):
            group = _load(self, rows, chosen[first : min(first + LANES, hopeful)])
            stable = bits_of(stable_below(web.wiring, self.parameters, web.work, 0.0))
            for lane, row in enumerate(group):
                out[row] = 0.0 if stable >> lane & 1 else BARELY
        count = _bring_forward(chosen[:count], out, BARELY, threshold)
        for first in range(0, count, LANES):
            group = _load(self, rows, chosen[first : min(first + LANES, count)])
            excess = instability(web.wiring, self.parameters, web.work)[1]
            for lane, row in enumerate(group):
                out[row] += element(excess, lane)


@inline_kernel
def _load(scorer: Equilibria, rows: Floats, group: Ints) -> Ints:
    fill_lanes(rows, group, scorer.parameters)
    fill_lanes(scorer.abundances, group, scorer.web.work.abundance)
    return group


@inline_kernel
def _infeasibility(web: LinearWeb, parameters: Lanes, needs_stability: bool) -> Any:
    sign, found = solve_equilibrium(web.wiring, parameters, web.work), web.work.abundance
    missed = where(sign > 0.0 if needs_stability else sign != 0.0, 0.0, np.inf)
    for i in range(found.size):
        beyond = larger(web.lower[i] - found[i], found[i] - web.upper[i])
        missed += where(
            magnitude(found[i]) < np.inf, where(beyond < 0.0, 0.0, larger(beyond, BARELY)), np.inf
        )
    return missed


@inline_kernel
def _bring_forward(chosen: Ints, out: Floats, least: float, most: float) -> int:
    """Put first the rows whose score is finite and in this range, and count them."""
    count = 0
    for k, row in enumerate(chosen):
        if least <= out[row] <= most and out[row] < np.inf:
            chosen[k], chosen[count], count = chosen[count], row, count + 1
    return count


class Trajectories(NamedTuple):
    """Most trajectories fail at once, and a few take many steps.

    So a lane takes a new row when it is free.
    """

    judge: Judge  # for what Taylor steps cannot follow
    watch: Watch
    period: float
    lanes: TaylorLanes
    riders: Ints  # the row in each lane, or -1
    progress: Lanes
    scratch: Ints

    def score(self, rows: Floats, chosen: Ints, threshold: float, out: Floats) -> None:
        progress, waiting, finished = self.progress, 0, False
        while True:
            for lane in range(LANES):
                while self.riders[lane] < 0 and waiting < chosen.size:
                    row, waiting = chosen[waiting], waiting + 1
                    # The first stage is of the initial rates, which must hold if nothing may be missed.
                    if threshold > 0.0 or within(self.judge, rows[row], self.judge.tight, 1):
                        _board(self, rows[row], lane)
                        self.riders[lane] = row
                    else:
                        out[row], finished = np.inf, True
            busy = progress[_LEFT] > 0.0
            if not bits_of(busy) or (finished and bits_of(~busy)):
                return
            step = expand(self.lanes, TOLERANCE, progress[_LEFT])
            progress[_MISSED] += take_step(self.lanes, self.watch, step, self.scratch)
            progress[_LEFT], progress[_STEPS] = progress[_LEFT] - step, progress[_STEPS] + 1.0
            stuck = (step == 0.0) | (progress[_STEPS] > MOST_TAYLOR_STEPS)
            going = (
                (progress[_LEFT] > 0.0)
                & (progress[_MISSED] <= threshold)
                & (progress[_MISSED] < np.inf)
                & ~stuck
            )
            progress[_LEFT] = where(going, progress[_LEFT], 0.0)
            for lane in range(LANES):
                if bits_of(busy & ~going) >> lane & 1:
                    row, self.riders[lane], finished = self.riders[lane], -1, True
                    unsure = bits_of(stuck | (progress[_MISSED] != progress[_MISSED])) >> lane & 1
                    out[row] = (
                        _by_itself(self.judge, rows[row], threshold) if unsure else progress[_MISSED, lane]
                    )


@inline_kernel
def _board(scorer: Trajectories, coordinates: Floats, lane: int) -> None:
    lanes, progress = scorer.lanes, scorer.progress
    put_in_lane(coordinates[: lanes.parameters.size], lanes.parameters, lane)
    for i, initial in enumerate(coordinates[lanes.parameters.size :]):
        lanes.abundance[i, 0, lane] = initial
    progress[_LEFT, lane], progress[_MISSED, lane], progress[_STEPS, lane] = scorer.period, 0.0, 0.0
