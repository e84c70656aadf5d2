"""The equilibrium n* = -A⁻¹r of a Lotka-Volterra model, and the stability of diag(n*)·A.

A model's parameters are one vector: the growth rates, then the links in the order of `link_index`. The
kernels serve one model, or one in each lane.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import (
    LANES,
    Array,
    Lanes,
    NewArray,
    Number,
    Truth,
    fill_lanes,
    one_lane,
    take_from_lane,
)
from ecosemble.numerics.linear import lu_factor, lu_solve, span
from ecosemble.numerics.simd import bits_of, filled, larger, where
from ecosemble.numerics.spectrum import SpectrumWork, is_stable, real_parts, spectrum_work
from ecosemble.numerics.threads import chunks, in_threads


class Wiring(NamedTuple):
    """A network laid out for kernels.

    The Jacobian is block triangular, with a block per feedback group, so each block is tested by itself.
    """

    link_index: Ints
    group_sizes: Ints
    group_starts: Ints  # where each group's rows of `group_links` begin
    group_links: Ints  # link, row in the block, column in the block


class EquilibriumWork(NamedTuple):
    abundance: Array
    factors: Array  # of -A
    pivots: Array
    spectrum: SpectrumWork


def wiring_of(network: Network) -> Wiring:
    link_index = network.link_index
    groups = network.feedback_groups()
    blocks = []
    for group in groups:
        inside = np.flatnonzero(np.isin(link_index, group).all(axis=1))
        blocks.append(np.column_stack([inside, np.searchsorted(group, link_index[inside])]))
    starts = np.cumsum([0, *map(len, blocks)])
    return Wiring(link_index, np.array([len(group) for group in groups]), starts, np.concatenate(blocks))


def equilibrium_work(species: int, new: NewArray = one_lane) -> EquilibriumWork:
    return EquilibriumWork(new(species), new(species, species), new(species), spectrum_work(species, new))


@kernel
def solve_equilibrium(wiring: Wiring, parameters: Array, work: EquilibriumWork) -> Number:
    """Fill `work.abundance`. Returns the sign of det(-A), which stability needs to be 1; 0 if singular."""
    species = work.abundance.size
    for i in range(species):
        work.abundance[i] = parameters[i]
        for j in range(species):
            work.factors[i, j] = 0.0
    for link in range(len(wiring.link_index)):
        work.factors[wiring.link_index[link, 0], wiring.link_index[link, 1]] = -parameters[species + link]
    sign = lu_factor(work.factors, work.pivots)
    if bits_of(sign != 0.0):
        lu_solve(work.factors, work.pivots, work.abundance)
    return sign


@inline_kernel
def _load_block(wiring: Wiring, group: int, parameters: Array, work: EquilibriumWork, shift: float) -> int:
    size, block = wiring.group_sizes[group], work.spectrum.matrix
    for i in span(0, size):
        for j in span(0, size):
            block[i, j] = 0.0
        block[i, i] = -shift
    for k in range(wiring.group_starts[group], wiring.group_starts[group + 1]):
        link = wiring.group_links[k, 0]
        # A·diag(n*) has the eigenvalues of diag(n*)·A, and does not depend on any species' unit.
        entry = parameters[work.abundance.size + link] * work.abundance[wiring.link_index[link, 1]]
        block[wiring.group_links[k, 1], wiring.group_links[k, 2]] += entry
    return size


@kernel
def stable_below(wiring: Wiring, parameters: Array, work: EquilibriumWork, level: float) -> Truth:
    """Whether every eigenvalue at `work.abundance` has a real part below `level`."""
    stable = filled(parameters[0], 0.0) == 0.0
    for group in range(wiring.group_sizes.size):
        stable &= is_stable(work.spectrum, _load_block(wiring, group, parameters, work, level))
        if not bits_of(stable):
            break
    return stable


@kernel
def instability(wiring: Wiring, parameters: Array, work: EquilibriumWork) -> tuple[Number, Number]:
    """The largest real part of the eigenvalues at `work.abundance`, and the sum of the positive ones."""
    leading, excess = filled(parameters[0], -np.inf), filled(parameters[0], 0.0)
    for group in range(wiring.group_sizes.size):
        size = _load_block(wiring, group, parameters, work, 0.0)
        leading = larger(leading, real_parts(work.spectrum, size))
        for i in range(size):
            excess += larger(work.spectrum.real[i], 0.0)
    return leading, excess


@kernel
def _solve_each(
    wiring: Wiring, parameters: Floats, numbers: Ints, lanes: Lanes, work: EquilibriumWork, out: Floats
) -> None:
    for first in range(0, numbers.size, LANES):
        group = numbers[first : first + LANES]
        fill_lanes(parameters, group, lanes)
        solved = solve_equilibrium(wiring, lanes, work) != 0.0
        for i in range(work.abundance.size):
            work.abundance[i] = where(solved, work.abundance[i], np.nan)
        for lane, member in enumerate(group):
            take_from_lane(work.abundance, lane, out[member])


def equilibria(wiring: Wiring, parameters: Floats, threads: int | None = None) -> Floats:
    """n* of each row of parameters; NaN where A is singular."""
    species = int(wiring.group_sizes.sum())
    numbers, out = np.arange(len(parameters)), np.empty((len(parameters), species))

    def work(part: slice) -> None:
        lanes = Lanes(parameters.shape[1]), equilibrium_work(species, Lanes)
        _solve_each(wiring, parameters, numbers[part], *lanes, out)

    in_threads(work, chunks(len(parameters), 4096), threads)
    return out
