"""The moves of the row-wise Gibbs sampler. Each leaves the uniform prior on a level invariant.

A level is the set with det(-A) > 0, every n* within `slack` of its limits, and every eigenvalue's real part
below `shift`.

**A row.** Hold B = A⁻¹ and n. If only row i changes, to (a, r), n moves along the line n + t·u, where u is
column i of B, t = -p/q, p = r + a·n and q = a·u is the ratio of the determinants. The limits on n bound t.
With q > 0 that makes two half-spaces, q + s·p ≥ 0, for s the reciprocal of either bound. Both are linear in
each parameter of the row, so each is drawn exactly from an interval. B follows by Sherman-Morrison.
Where that interval holds 0, an uncertain link may be drawn as absent.

**Scaling.** Multiplying k parameters by c, with c drawn from the density c^(k-1) on the interval that the
level allows, is a Gibbs move along a ray. Scaling a row leaves n as it is. Scaling column j divides nⱼ by c
and leaves the eigenvalues as they are, so it needs no test of stability.

**Stability.** Rows, and the draws within one, come in random order, which makes a run of them reversible. So
testing stability once after several rows, and keeping or undoing them all, is a Metropolis step.

The kernels serve one chain, or one in each lane. Lanes share their random orders, which come from the first
lane's stream, and nothing else.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import equilibrium_work, solve_equilibrium, stable_below
from ecosemble.evidence.equilibrium_tests import LinearWeb, worst_violation
from ecosemble.numerics.elementary import exp, log
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.lanes import (
    LANES,
    Array,
    Lanes,
    NewArray,
    Number,
    Truth,
    one_lane,
    put_in_lane,
    take_from_lane,
)
from ecosemble.numerics.linear import add_multiple, copy_vector, copy_where, lu_invert, span
from ecosemble.numerics.simd import bits_of, element, filled, larger, smaller, where
from ecosemble.numerics.streams import Stream, random_order, uniform
from ecosemble.priors.box import Box

# Dropping a link may leave no less than this share of det A, since rounding hides an exact 0.
_LEAST_DETERMINANT = 1e-9
# Sweeps between two fresh inversions of A, which keep rounding from building up in B and n.
_SWEEPS_PER_INVERSION = 12


class Lines(NamedTuple):
    """Which parameters make up each row, or each column."""

    starts: Ints
    members: Ints


class Chain(NamedTuple):
    """The scratch arrays of one thread."""

    web: LinearWeb  # its work holds n
    box: Box
    rows: Lines  # a row's growth rate comes first
    columns: Lines
    inverse: Array
    saved_inverse: Array
    saved_abundance: Array
    saved_parameters: Array
    verified: Array
    direction: Array
    response: Array
    row_order: Ints
    draw_order: Ints


def _lines(link_index: Ints, size: int) -> tuple[Lines, Lines]:
    affected, affecting = link_index.T

    def grouped(owner: Ints, first: int) -> Lines:
        starts = np.concatenate([[0], np.bincount(owner, minlength=size).cumsum()])
        return Lines(starts, first + np.argsort(owner, kind="stable"))

    return grouped(np.concatenate([np.arange(size), affected]), 0), grouped(affecting, size)


def new_chain(web: LinearWeb, box: Box, new: NewArray = one_lane) -> Chain:
    """It gets scratch arrays of its own."""
    size, count = web.lower.size, box.low.size
    return Chain(
        web._replace(work=equilibrium_work(size, new)),
        box,
        *_lines(web.wiring.link_index, size),
        inverse=new(size, size),
        saved_inverse=new(size, size),
        saved_abundance=new(size),
        saved_parameters=new(count),
        verified=new(count),
        direction=new(size),
        response=new(size),
        row_order=np.zeros(size, np.int64),
        draw_order=np.zeros(size + 2, np.int64),
    )


def new_chains(web: LinearWeb, box: Box) -> tuple[Chain, Lanes, Lanes]:
    """The first arguments of `run_chains`."""
    return new_chain(web, box, Lanes), Lanes(box.low.size), Lanes(4, dtype=np.uint64)


@kernel
def run_chains(
    chain: Chain,
    parameters: Lanes,
    stream: Lanes,
    particles: Floats,
    streams: Stream,
    slack: float,
    shift: float,
    sweeps: int,
    rows_per_test: int,
    out: Floats,
) -> tuple[int, int]:
    """Record each particle after each of `out.shape[1]` runs of `sweeps`.

    Returns the tests made and passed.
    """
    tests = passes = 0
    for first in range(0, len(particles), LANES):
        used = min(LANES, len(particles) - first)
        for lane in range(LANES):  # Spare lanes repeat the last particle.
            put_in_lane(particles[first + min(lane, used - 1)], parameters, lane)
            put_in_lane(streams[first + min(lane, used - 1)], stream, lane)
        copy_vector(parameters, chain.verified)
        invert(chain, parameters)
        for turn in range(out.shape[1] * sweeps):
            made, passed = sweep_rows(
                chain, parameters, stream, slack, shift, chain.direction.size, rows_per_test
            )
            recording = turn % sweeps == sweeps - 1
            if recording or turn % sweeps % _SWEEPS_PER_INVERSION == _SWEEPS_PER_INVERSION - 1:
                _verify(chain, parameters, slack)
            for lane in range(used):
                tests, passes = tests + made, passes + int(element(passed, lane))
                if recording:
                    take_from_lane(parameters, lane, out[first + lane, turn // sweeps])
        for lane in range(used):
            take_from_lane(stream, lane, streams[first + lane])
    return tests, passes


@inline_kernel
def _verify(chain: Chain, parameters: Array, slack: float) -> None:
    """Solve for n and B afresh. Should rounding have carried a particle out of its level, take it back."""
    web = chain.web
    sign = invert(chain, parameters)
    outside = ~((sign > 0.0) & (worst_violation(web.work.abundance, web.lower, web.upper) < slack))
    if bits_of(outside):
        copy_where(outside, chain.verified, parameters)
        invert(chain, parameters)
    copy_vector(parameters, chain.verified)


@kernel
def invert(chain: Chain, parameters: Array) -> Number:
    """Set n and B. Returns the sign of det(-A)."""
    work = chain.web.work
    sign = solve_equilibrium(chain.web.wiring, parameters, work)
    lu_invert(work.factors, work.pivots, -1.0, chain.inverse)
    return sign


@kernel
def sweep_rows(
    chain: Chain, parameters: Array, stream: Array, slack: float, shift: float, rows: int, rows_per_test: int
) -> tuple[int, Number]:
    """Move this many rows, then scale every column. Returns the stability tests made and passed."""
    web, size, testing = chain.web, chain.direction.size, shift < np.inf
    random_order(stream, chain.row_order, size)
    tests, passes = 0, filled(parameters[0], 0.0)
    for first in range(0, rows, rows_per_test):
        if testing:
            _save(chain, parameters)
        for k in range(first, min(first + rows_per_test, rows)):
            move_row(chain, parameters, stream, slack, chain.row_order[k])
        if testing:
            stable = stable_below(web.wiring, parameters, web.work, shift)
            tests, passes = tests + 1, passes + where(stable, 1.0, 0.0)
            if bits_of(~stable):
                _restore(chain, parameters, ~stable)
    for column in range(size):
        scale_column(chain, parameters, stream, slack, column)
    return tests, passes


@inline_kernel
def _save(chain: Chain, parameters: Array) -> None:
    copy_vector(parameters, chain.saved_parameters)
    copy_vector(chain.web.work.abundance, chain.saved_abundance)
    for i in range(chain.direction.size):
        copy_vector(chain.inverse[i], chain.saved_inverse[i])


@inline_kernel
def _restore(chain: Chain, parameters: Array, chosen: Truth) -> None:
    copy_where(chosen, chain.saved_parameters, parameters)
    copy_where(chosen, chain.saved_abundance, chain.web.work.abundance)
    for i in range(chain.direction.size):
        copy_where(chosen, chain.saved_inverse[i], chain.inverse[i])


@inline_kernel
def move_row(chain: Chain, parameters: Array, stream: Array, slack: float, row: int) -> None:
    web, box, inverse = chain.web, chain.box, chain.inverse
    n, u, size = web.work.abundance, chain.direction, chain.direction.size
    zero = rising = falling = filled(n[0], 0.0)
    for k in span(0, size):
        u[k] = inverse[k, row]
        to_lower = u[k] / (web.lower[k] - slack - n[k])
        to_upper = u[k] / (web.upper[k] + slack - n[k]) if web.upper[k] < np.inf else zero
        rising = larger(rising, larger(to_lower, to_upper))
        falling = smaller(falling, smaller(to_lower, to_upper))

    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = web.wiring.link_index[:, 1]
    p, q = zero, zero + 1.0
    random_order(stream, chain.draw_order, members.size + 1)
    for turn in range(members.size + 1):
        choice = chain.draw_order[turn]
        if choice == members.size:
            factor = _scale(box, parameters, members, stream, zero, zero + np.inf)
            p, q = p * factor, q * factor
            continue
        k = members[choice]
        p_slope, q_slope = (n[affecting[k - size]], u[affecting[k - size]]) if choice else (zero + 1.0, zero)
        least, most = cut(-np.inf, np.inf, q + rising * p, q_slope + rising * p_slope)
        least, most = cut(least, most, q + falling * p, q_slope + falling * p_slope)
        value, place = parameters[k], uniform(stream)
        droppable = (least < -value) & (-value < most) & (q - value * q_slope > _LEAST_DETERMINANT * q)
        least, most = larger(box.low[k], value + least), smaller(box.high[k], value + most)
        if box.presence[k] < 1.0:
            least, most, place = _present_or_not(box, k, droppable, least, most, place)
        drawn = parameters[k] = where(least <= most, smaller(least + place * (most - least), most), value)
        p, q = p + (drawn - value) * p_slope, q + (drawn - value) * q_slope

    add_multiple(n, -p / q, u, 0, size)
    update_inverse(chain, parameters, row, q)


@inline_kernel
def _present_or_not(
    box: Box, k: int, droppable: Truth, least: Number, most: Number, place: Number
) -> tuple[Number, Number, Number]:
    """An uncertain link's interval, which is the point 0 if it is drawn as absent, and its place in that."""
    width = box.high[k] - box.low[k]
    present = box.presence[k] * (
        larger(most - least, 0.0) / width if width > 0.0 else where(least <= most, 1.0, 0.0)
    )
    scaled = place * (present + 1.0 - box.presence[k])
    absent = droppable & (scaled >= present)
    return (
        where(absent, 0.0, least),
        where(absent, 0.0, most),
        where(absent, 0.0, where(droppable, scaled / present, place)),
    )


@inline_kernel
def update_inverse(chain: Chain, parameters: Array, row: int, q: Number) -> None:
    """With a the new row, and u in `chain.direction`, B loses u·(a·B - eᵢ)/q."""
    inverse, u, response, size = chain.inverse, chain.direction, chain.response, chain.direction.size
    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = chain.web.wiring.link_index[:, 1]
    for j in span(0, size):
        response[j] = 0.0
    response[row] = -1.0
    for k in members[1:]:
        add_multiple(response, parameters[k], inverse[affecting[k - size]], 0, size)
    reciprocal = -1.0 / q
    for k in span(0, size):
        if bits_of(u[k] != 0.0):
            add_multiple(inverse[k], reciprocal * u[k], response, 0, size)


@inline_kernel
def cut(least: Number, most: Number, room: Number, slope: Number) -> tuple[Number, Number]:
    """Narrow an interval of changes to those that keep room + slope × change above 0."""
    edge = -room / slope
    return larger(least, where(slope > 0.0, edge, -np.inf)), smaller(most, where(slope < 0.0, edge, np.inf))


@inline_kernel
def scale_column(chain: Chain, parameters: Array, stream: Array, slack: float, column: int) -> None:
    web = chain.web
    n = web.work.abundance[column]
    # n/c stays within its limits: two bounds that are linear in c.
    least, most = cut(0.0, np.inf, n, filled(n, slack - web.lower[column]))
    least, most = cut(least, most, -n, filled(n, web.upper[column] + slack))
    members = chain.columns.members[chain.columns.starts[column] : chain.columns.starts[column + 1]]
    reciprocal = 1.0 / _scale(chain.box, parameters, members, stream, least, most)
    web.work.abundance[column] *= reciprocal
    for j in span(0, chain.direction.size):
        chain.inverse[column, j] *= reciprocal


@inline_kernel
def _scale(box: Box, parameters: Array, members: Ints, stream: Array, least: Number, most: Number) -> Number:
    """Multiply these parameters by a factor between `least` and `most`, and return it."""
    dimension = floor = filled(least, 0.0)
    for k in members:
        there, reciprocal = parameters[k] != 0.0, 1.0 / parameters[k]
        to_low, to_high = box.low[k] * reciprocal, box.high[k] * reciprocal
        least = larger(least, where(there, smaller(to_low, to_high), least))
        most = smaller(most, where(there, larger(to_low, to_high), most))
        dimension += where(there, 1.0, 0.0)
    if bits_of(least > 0.0):
        floor = exp(dimension * log(least / most))
    factor = most * exp(log(floor + uniform(stream) * (1.0 - floor)) / dimension)
    factor = where((least * (1.0 + 1e-9) < most) & (most < np.inf) & (dimension > 0.0), factor, 1.0)
    for k in members:
        scaled = smaller(larger(parameters[k] * factor, box.low[k]), box.high[k])
        parameters[k] = where(parameters[k] != 0.0, scaled, 0.0)
    return factor
