"""Moves for networks in which stability, and not feasibility, is what holds the chains back.

There, most moves of even one row fail their test, and each test costs O(N³). These moves take (A, n) as the
coordinates, with r = -A·n, so the density is proportional to |det A|. Row j of the Jacobian diag(n)·A is
nⱼ·aⱼ, and its characteristic polynomial is linear in that row. After one reduction, then, nⱼ and each link
of the row can be moved in turn at O(N²) a test.

Each move is a slice sampler (Neal 2003). The priors, the limits and a slice under the density leave an
interval, which shrinks towards the current value until a draw from it is stable. Each draw is the one
that would follow if all before it failed, so they can be tested together, in lanes. If those eight fail, the
value stays.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import stable_below
from ecosemble.evidence.equilibrium_tests import worst_violation
from ecosemble.numerics.cofactors import CofactorWork, cofactor, cofactor_work, reduce_around
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import LANES, Lanes
from ecosemble.numerics.linear import add_multiple, copy_vector
from ecosemble.numerics.simd import bits_of
from ecosemble.numerics.spectrum import routh
from ecosemble.numerics.streams import Stream, uniform
from ecosemble.priors.box import Box
from ecosemble.sampling.moves.rows import Chain, cut, invert, sweep_rows, update_inverse

_ROUNDS_PER_REDUCTION = 2
# Row moves shift all abundances together, which these moves cannot, so each sweep keeps a few.
_ROW_MOVES = 4


class Slicer(NamedTuple):
    """The scratch arrays of one thread."""

    reduction: CofactorWork
    cofactors: Floats  # one for each link of the row
    polynomial: Floats  # of the Jacobian, less the level's shift
    slope: Floats  # what a unit of the move adds to it
    changes: Lanes
    trials: Lanes  # the polynomial after each change
    before: Floats  # the parameters before the sweep


def new_slicer(species: int, parameters: int) -> Slicer:
    reduction = cofactor_work(species)
    polynomial, slope = np.zeros((2, reduction.basis.shape[1]))
    return Slicer(
        reduction,
        np.zeros_like(reduction.basis),
        polynomial,
        slope,
        Lanes(1),
        Lanes(species + 1),
        np.zeros(parameters),
    )


@kernel
def run_slices(
    chain: Chain, slicer: Slicer, particles: Floats, streams: Stream, shift: float, sweeps: int, out: Floats
) -> int:
    """Like `run_chains`, in levels that have no slack. Returns the stability tests made."""
    web, size, tests = chain.web, len(chain.inverse), 0
    abundance = web.work.abundance
    for i in range(len(particles)):
        parameters, stream = particles[i], streams[i]
        invert(chain, parameters)
        for record in range(out.shape[1]):
            for _ in range(sweeps):
                copy_vector(parameters, slicer.before)
                for species in range(size):
                    tests += _move_species(chain, slicer, parameters, stream, shift, species)
                rows = min(size, _ROW_MOVES)
                tests += 1 + sweep_rows(chain, parameters, stream, 0.0, shift, rows, 1)[0]
                # Should rounding have carried the particle out of its level, take it back.
                invert(chain, parameters)
                inside = worst_violation(abundance, web.lower, web.upper) < 0.0
                if not (inside and stable_below(web.wiring, parameters, web.work, shift)):
                    copy_vector(slicer.before, parameters)
                    invert(chain, parameters)
            copy_vector(parameters, out[i, record])
    return tests


@kernel
def _move_species(
    chain: Chain, slicer: Slicer, parameters: Floats, stream: Stream, shift: float, species: int
) -> int:
    web, box, u = chain.web, chain.box, chain.direction
    n, index, size = web.work.abundance, web.wiring.link_index, len(chain.inverse)
    row = chain.rows.members[chain.rows.starts[species] + 1 : chain.rows.starts[species + 1]]
    column = chain.columns.members[chain.columns.starts[species] : chain.columns.starts[species + 1]]
    _expand(chain, slicer, parameters, shift, species, row)
    for k in range(size):
        u[k] = chain.inverse[k, species]
    q, tests = 1.0, 0  # q is det A over what it was
    for _ in range(_ROUNDS_PER_REDUCTION):
        for place in range(row.size):
            link = row[place]
            if parameters[link] == 0.0 and box.presence[link] < 1.0:
                continue  # Only the row moves bring an absent link back.
            affecting = index[link - size, 1]
            least, most = _within_prior(box, parameters, link, 1.0, -np.inf, np.inf)
            least, most = _within_prior(box, parameters, species, -n[affecting], least, most)
            least, most = cut(least, most, q * uniform(stream), u[affecting])
            for power in range(slicer.slope.size):
                slicer.slope[power] = -n[species] * slicer.cofactors[place, power]
            change, made = _slide(slicer, stream, least, most)
            _add(box, parameters, link, change)
            _add(box, parameters, species, -change * n[affecting])
            q, tests = q + change * u[affecting], tests + made

        least, most = web.lower[species] - n[species], web.upper[species] - n[species]
        for link in column:
            least, most = _within_prior(
                box, parameters, index[link - size, 0], -parameters[link], least, most
            )
        for power in range(slicer.slope.size):
            slicer.slope[power] = 0.0
        for place in range(row.size):
            add_multiple(slicer.slope, -parameters[row[place]], slicer.cofactors[place], 0, slicer.slope.size)
        change, made = _slide(slicer, stream, least, most)
        n[species], tests = n[species] + change, tests + made
        for link in column:
            _add(box, parameters, index[link - size, 0], -change * parameters[link])
    update_inverse(chain, parameters, species, q)
    return tests


@inline_kernel
def _expand(chain: Chain, slicer: Slicer, parameters: Floats, shift: float, species: int, row: Ints) -> None:
    """Set the cofactors of this species' row, and the characteristic polynomial."""
    n, index, size = chain.web.work.abundance, chain.web.wiring.link_index, len(chain.inverse)
    reduction, polynomial = slicer.reduction, slicer.polynomial
    for k in range(size):
        reduction.columns[k, k] = 0.0
    for link in range(len(index)):
        affected, affecting = np.uint64(index[link, 0]), np.uint64(index[link, 1])
        reduction.columns[affecting, affected] = parameters[np.uint64(size + link)] * n[affected]
    for k in range(size):
        reduction.columns[k, k] -= shift
    reduce_around(reduction, species)
    cofactor(reduction, species, slicer.cofactors, 0)
    for power in range(polynomial.size):
        polynomial[power] = shift * slicer.cofactors[0, power]
    for power in range(size):
        polynomial[power + 1] += slicer.cofactors[0, power]
    for place in range(row.size):
        cofactor(reduction, index[row[place] - size, 1], slicer.cofactors, place)
        add_multiple(
            polynomial, -n[species] * parameters[row[place]], slicer.cofactors[place], 0, polynomial.size
        )


@kernel
def _slide(slicer: Slicer, stream: Stream, least: float, most: float) -> tuple[float, int]:
    """Move the polynomial by a change in this interval that keeps it stable. Also returns the tests made."""
    if not least < most:
        return 0.0, 0
    changes, trials = slicer.changes, slicer.trials
    for lane in range(LANES):
        change = changes[0, lane] = least + uniform(stream) * (most - least)
        least, most = (least, change) if change > 0.0 else (change, most)
    for power in range(trials.size):
        trials[power] = slicer.polynomial[power] + changes[0] * slicer.slope[power]
    stable = bits_of(routh(trials, trials.size - 1) > 0.0)
    for lane in range(LANES):
        if stable >> lane & 1:
            add_multiple(slicer.polynomial, changes[0, lane], slicer.slope, 0, slicer.slope.size)
            return changes[0, lane], lane + 1
    return 0.0, LANES


@inline_kernel
def _within_prior(
    box: Box, parameters: Floats, k: int, slope: float, least: float, most: float
) -> tuple[float, float]:
    """Narrow an interval of changes, each of which adds slope × change to parameter k."""
    least, most = cut(least, most, parameters[k] - box.low[k], slope)
    return cut(least, most, box.high[k] - parameters[k], -slope)


@inline_kernel
def _add(box: Box, parameters: Floats, k: int, change: float) -> None:
    parameters[k] = min(max(parameters[k] + change, box.low[k]), box.high[k])
