"""A fast first test for rejection sampling: is a draw's equilibrium clearly infeasible?

Draws lie in lanes, with one row of single-precision numbers per matrix entry, so each step of Gaussian
elimination is a few SIMD instructions. The steps are planned once per network, in an order that keeps the
matrix sparse.

The screen only discards. It passes a draw unless some abundance is negative by a margin far above its
rounding error, and it passes any draw whose pivot was too small to trust. What passes is judged again in
double precision, with pivoting.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.network.network import Network
from ecosemble.numerics.aligned import aligned_zeros
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.simd import larger, load, store
from ecosemble.numerics.streams import Stream, Words, singles_from, uniform, xoshiro_step
from ecosemble.priors.box import Box, is_plain
from ecosemble.sampling.problem import Problem

Singles = NDArray[np.float32]

DRAWS_AT_ONCE = 32
# Each 64-bit generator feeds two lanes. This many of them fit in the registers at once.
_WORDS = 8
_MANTISSA_BITS = 23

_MARGIN = 1e-3  # of the largest abundance
_SMALL_PIVOT = 2e-5  # of the prior's largest bound in that row
_SAFE_BOUNDS = (1e-8, 1e8)  # outside these, single precision could overflow
_LEAST_SHARE_SCREENED = 0.75


# INVERT takes a pivot's reciprocal. SCALE multiplies a slot by it and holds the result, and HOLD only holds
# a slot. SUBTRACT sets target = base - source × what is held.
_SUBTRACT, _SCALE, _INVERT, _HOLD = range(4)


class Screen(NamedTuple):
    """Slots hold the screened species' growth rates, then their links, then fill-in, and last zeros."""

    parameter: Ints  # of each slot that holds one
    offset: Singles  # its value is offset + width × (a draw from [1, 2))
    width: Singles
    steps: NDArray[np.uint32]  # operation, target, base, source
    small_pivot: Singles
    species: int
    slots: int


class ScreenWork(NamedTuple):
    state: Stream
    earlier_state: Stream  # from which a lane's draw can be made again
    cells: Singles
    summary: Singles  # how far the lowest abundance is below the margin; how doubtful the worst pivot is


def screen_for(problem: Problem) -> Screen | None:
    """It is valid wherever the whole web must be feasible, since every stage still judges what it passes."""
    web = problem.coexistence
    valid = problem.setting().plain_lotka_volterra and is_plain(problem.box) and problem.today.all()
    return plan_screen(problem.network, problem.box) if valid and web and web.limits is not None else None


def plan_screen(network: Network, box: Box) -> Screen | None:
    """Plan the solution of A·x = r. Its x = -n ends up in the growth rates' slots, in some order."""
    bound = np.maximum(abs(box.low), abs(box.high))[: network.parameter_count]
    if bound.max() > _SAFE_BOUNDS[1] or bound[bound > 0].min() < _SAFE_BOUNDS[0]:
        return None
    screened = _screened_species(network)
    links = np.flatnonzero(np.isin(network.link_index[:, 0], screened))
    parameter = np.concatenate([screened, network.size + links])
    size = len(screened)
    slot = np.full((size, size + 1), -1)
    slot[:, size] = np.arange(size)
    slot[tuple(np.searchsorted(screened, network.link_index[links]).T)] = size + np.arange(len(links))
    row_bound = np.where(slot[:, :size] >= 0, bound[parameter][slot[:, :size]], 0).max(axis=1)
    steps, pivot_rows, slots = _plan_elimination(slot, len(parameter))
    width = (box.high - box.low)[parameter]
    return Screen(
        parameter,
        (box.low[parameter] - width).astype(np.float32),
        width.astype(np.float32),
        np.where(np.array(steps) < 0, slots - 1, steps).astype(np.uint32),
        (_SMALL_PIVOT * row_bound[pivot_rows]).astype(np.float32),
        size,
        slots,
    )


def _screened_species(network: Network) -> Ints:
    """Species that affect none of the rest can be left to the judge, as long as they are few."""
    reached = network.reach()
    upstream = reached[reached.sum(axis=1).argmax()]
    return np.flatnonzero(upstream) if upstream.mean() >= _LEAST_SHARE_SCREENED else np.arange(network.size)


def _plan_elimination(slot: Ints, slots: int) -> tuple[list[list[int]], list[int], int]:
    """The steps, the pivots' rows, and the slots used. `slot` is the augmented matrix, -1 where empty."""
    size = len(slot)
    steps = []
    rows_left, columns_left = np.ones(size, bool), np.ones(size + 1, bool)
    row_of: dict[int, int] = {}
    for _ in range(size):
        active = (slot >= 0) & np.outer(rows_left, columns_left)
        row, column = _cheapest_pivot(active[:, :size])
        rows_left[row] = columns_left[column] = False
        row_of[column] = row
        steps.append([_INVERT, slot[row, column], 0, 0])
        for j in np.flatnonzero(active[row] & columns_left):
            steps.append([_SCALE, slot[row, j], 0, 0])
            for i in np.flatnonzero(active[:, column] & rows_left):
                base = slot[i, j]
                if base < 0:
                    slot[i, j], slots = slots, slots + 1
                steps.append([_SUBTRACT, slot[i, j], base, slot[i, column]])
    unsolved = list(row_of.values())
    for column in reversed(row_of):
        row = unsolved.pop()
        above = [[_SUBTRACT, i, i, slot[i, column]] for i in unsolved if slot[i, column] >= 0]
        steps += [[_HOLD, row, 0, 0], *above] if above else []
    return steps, list(row_of.values()), slots + 1


def _cheapest_pivot(active: NDArray[np.bool_]) -> tuple[int, int]:
    """Markowitz's rule. Any entry may serve, so a zero on the diagonal does no harm."""
    work = np.outer(active.sum(axis=1), active.sum(axis=0) - 1) - 0.5 * np.eye(len(active))
    row, column = np.unravel_index(np.where(active, work, np.inf).argmin(), active.shape)
    return int(row), int(column)


def screen_work(screen: Screen, rng: np.random.Generator) -> ScreenWork:
    state = rng.integers(1, 2**64, (DRAWS_AT_ONCE // (2 * _WORDS), 4, _WORDS), dtype=np.uint64)
    return ScreenWork(state, state.copy(), _aligned(screen.slots), _aligned(2))


def _aligned(rows: int) -> Singles:
    return aligned_zeros(rows, DRAWS_AT_ONCE, dtype=np.float32)


@kernel
def screen_draws(screen: Screen, lanes: ScreenWork) -> bool:
    """Make and solve a new draw in every lane. Returns whether any passes."""
    _fill(screen, lanes)
    _solve(screen, lanes)
    passed = 0
    for lane in range(DRAWS_AT_ONCE):
        passed += passes(lanes, lane)
    return passed > 0


@inline_kernel
def passes(lanes: ScreenWork, lane: int) -> bool:
    return (lanes.summary[0, lane] <= 0.0) | (lanes.summary[1, lane] > 1.0)


@inline_kernel
def _fill(screen: Screen, lanes: ScreenWork) -> None:
    """Random bits become the mantissas of numbers in [1, 2), which are then scaled to the prior."""
    for part in range(DRAWS_AT_ONCE // (2 * _WORDS)):
        state = lanes.state[part]
        words = load(state, 0, _WORDS), load(state, 1, _WORDS), load(state, 2, _WORDS), load(state, 3, _WORDS)
        _store_state(lanes.earlier_state[part], words)
        for slot in range(screen.width.size):
            bits, words = xoshiro_step(words)
            values = singles_from(bits) * screen.width[slot] + screen.offset[slot]
            store(lanes.cells, slot * (DRAWS_AT_ONCE // (2 * _WORDS)) + part, values)
        _store_state(state, words)


@inline_kernel
def _store_state(state: Stream, words: Words) -> None:
    for k in range(4):
        store(state, k, words[k])


@inline_kernel
def _solve(screen: Screen, lanes: ScreenWork) -> None:
    cells, steps = lanes.cells, screen.steps
    zeros = load(cells, len(cells) - 1, DRAWS_AT_ONCE)
    doubt = shortfall = largest = held = reciprocal = zeros
    pivot = 0
    for k in range(len(steps)):
        operation, target = steps[k, 0], steps[k, 1]
        if operation == _SUBTRACT:
            store(
                cells,
                target,
                load(cells, steps[k, 2], DRAWS_AT_ONCE) - load(cells, steps[k, 3], DRAWS_AT_ONCE) * held,
            )
        elif operation == _SCALE:
            held = load(cells, target, DRAWS_AT_ONCE) * reciprocal
            store(cells, target, held)
        elif operation == _INVERT:
            reciprocal = (zeros + 1.0) / load(cells, target, DRAWS_AT_ONCE)
            doubt = larger(doubt, larger(reciprocal, reciprocal * -1.0) * screen.small_pivot[pivot])
            pivot += 1
        else:
            held = load(cells, target, DRAWS_AT_ONCE)
    for i in range(screen.species):
        shortfall = larger(shortfall, load(cells, i, DRAWS_AT_ONCE))
        largest = larger(largest, load(cells, i, DRAWS_AT_ONCE) * -1.0)
    store(lanes.summary, 0, shortfall - largest * _MARGIN)
    store(lanes.summary, 1, doubt)


@kernel
def read_lane(screen: Screen, lanes: ScreenWork, lane: int, box: Box, stream: Stream, out: Floats) -> None:
    """The lane's draw in double precision. `stream` gives the digits and the parameters that it lacked."""
    for k in range(out.size):
        out[k] = uniform(stream)
    state = lanes.earlier_state[lane // (2 * _WORDS), :, lane // 2 % _WORDS]
    words = state[0], state[1], state[2], state[3]
    for k in screen.parameter:
        bits, words = xoshiro_step(words)
        mantissa = np.int64(bits >> np.uint64(32 * (lane % 2))) % 2**_MANTISSA_BITS
        out[k] = (mantissa + out[k]) * 2.0**-_MANTISSA_BITS
    for k in range(out.size):
        out[k] = min(box.low[k] + out[k] * (box.high[k] - box.low[k]), box.high[k])
