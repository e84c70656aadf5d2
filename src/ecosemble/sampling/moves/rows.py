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
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import equilibrium_work, solve_equilibrium, stable_below
from ecosemble.evidence.equilibrium_tests import LinearWeb, worst_violation
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_matrix, copy_vector, span
from ecosemble.numerics.simd import load, store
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
    inverse: Floats
    saved_inverse: Floats
    saved_abundance: Floats
    saved_parameters: Floats
    verified: Floats
    direction: Floats
    response: Floats
    row_order: Ints
    draw_order: Ints


def _lines(link_index: Ints, size: int) -> tuple[Lines, Lines]:
    affected, affecting = link_index.T

    def grouped(owner: Ints, first: int) -> Lines:
        starts = np.concatenate([[0], np.bincount(owner, minlength=size).cumsum()])
        return Lines(starts, first + np.argsort(owner, kind="stable"))

    return grouped(np.concatenate([np.arange(size), affected]), 0), grouped(affecting, size)


def new_chain(web: LinearWeb, box: Box) -> Chain:
    """It gets scratch arrays of its own."""
    size, count = web.lower.size, box.low.size
    # Rows of B are padded so that the loops over them end on a whole SIMD vector.
    padded = -(-size // 4) * 4
    return Chain(
        web._replace(work=equilibrium_work(size)),
        box,
        *_lines(web.wiring.link_index, size),
        inverse=np.zeros((size, padded)),
        saved_inverse=np.zeros((size, padded)),
        saved_abundance=np.zeros(size),
        saved_parameters=np.zeros(count),
        verified=np.zeros(count),
        direction=np.zeros(size),
        response=np.zeros(padded),
        row_order=np.zeros(size, np.int64),
        draw_order=np.zeros(size + 2, np.int64),
    )


@kernel
def run_chains(
    chain: Chain,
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
    size = len(chain.inverse)
    for i in range(len(particles)):
        parameters = particles[i]
        invert(chain, parameters)
        since_inversion = 0
        for record in range(out.shape[1]):
            for sweep in range(sweeps):
                made, passed = sweep_rows(chain, parameters, streams[i], slack, shift, size, rows_per_test)
                tests, passes = tests + made, passes + passed
                since_inversion += 1
                if sweep == sweeps - 1 or since_inversion >= _SWEEPS_PER_INVERSION:
                    _verify(chain, parameters, slack)
                if since_inversion >= _SWEEPS_PER_INVERSION:
                    invert(chain, parameters)
                    since_inversion = 0
            copy_vector(parameters, out[i, record])
    return tests, passes


@kernel
def _verify(chain: Chain, parameters: Floats, slack: float) -> None:
    """Solve for n afresh. Should rounding have carried the particle out of its level, take it back."""
    web = chain.web
    sign = solve_equilibrium(web.wiring, parameters, web.work)
    if sign > 0.0 and worst_violation(web.work.abundance, web.lower, web.upper) < slack:
        copy_vector(parameters, chain.verified)
    else:
        copy_vector(chain.verified, parameters)
        invert(chain, parameters)


@kernel
def invert(chain: Chain, parameters: Floats) -> None:
    """Set n and B. The factors are those of -A, so B starts as minus the identity."""
    work, inverse = chain.web.work, chain.inverse
    copy_vector(parameters, chain.verified)
    solve_equilibrium(chain.web.wiring, parameters, work)
    size = len(inverse)
    for i in range(size):
        for j in range(size):
            inverse[i, j] = -1.0 if i == j else 0.0
    for i in range(size):
        for j in range(size):
            inverse[i, j], inverse[work.pivots[i], j] = inverse[work.pivots[i], j], inverse[i, j]
        for k in range(i):
            add_multiple(inverse[i], -work.factors[i, k], inverse[k])
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            add_multiple(inverse[i], -work.factors[i, k], inverse[k])
        for j in range(size):
            inverse[i, j] /= work.factors[i, i]


@inline_kernel
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    if factor != 0.0:
        for block in span(0, target.size // 4):
            store(target, block, load(source, block, 4) * factor + load(target, block, 4))


@kernel
def sweep_rows(
    chain: Chain,
    parameters: Floats,
    stream: Stream,
    slack: float,
    shift: float,
    rows: int,
    rows_per_test: int,
) -> tuple[int, int]:
    """Move this many rows, then scale every column. Returns the stability tests made and passed."""
    web, size = chain.web, len(chain.inverse)
    abundance = web.work.abundance
    testing = shift < np.inf
    random_order(stream, chain.row_order, size)
    tests = passes = 0
    for first in range(0, rows, rows_per_test):
        if testing:
            copy_vector(parameters, chain.saved_parameters)
            copy_vector(abundance, chain.saved_abundance)
            copy_matrix(chain.inverse, chain.saved_inverse)
        for k in range(first, min(first + rows_per_test, rows)):
            move_row(chain, parameters, stream, slack, chain.row_order[k])
        if testing:
            tests += 1
            if stable_below(web.wiring, parameters, web.work, shift):
                passes += 1
            else:
                copy_vector(chain.saved_parameters, parameters)
                copy_vector(chain.saved_abundance, abundance)
                copy_matrix(chain.saved_inverse, chain.inverse)
    for column in range(size):
        scale_column(chain, parameters, stream, slack, column)
    return tests, passes


@inline_kernel
def move_row(chain: Chain, parameters: Floats, stream: Stream, slack: float, row: int) -> None:
    web, box, inverse = chain.web, chain.box, chain.inverse
    n, u, size = web.work.abundance, chain.direction, len(inverse)
    rising = falling = 0.0
    for k in range(size):
        u[k] = inverse[k, row]
        to_lower = u[k] / (web.lower[k] - slack - n[k])
        to_upper = u[k] / (web.upper[k] + slack - n[k])
        rising, falling = max(rising, max(to_lower, to_upper)), min(falling, min(to_lower, to_upper))

    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = web.wiring.link_index[:, 1]
    p, q = 0.0, 1.0
    random_order(stream, chain.draw_order, members.size + 1)
    for turn in range(members.size + 1):
        choice = chain.draw_order[turn]
        if choice == members.size:
            factor = _scale(box, parameters, members, stream, 0.0, np.inf)
            p, q = p * factor, q * factor
            continue
        k = members[choice]
        p_slope, q_slope = (n[affecting[k - size]], u[affecting[k - size]]) if choice else (1.0, 0.0)
        least, most = cut(-np.inf, np.inf, q + rising * p, q_slope + rising * p_slope)
        least, most = cut(least, most, q + falling * p, q_slope + falling * p_slope)
        value, low, high, place = parameters[k], box.low[k], box.high[k], uniform(stream)
        droppable = box.presence[k] < 1.0 and least < -value < most
        least, most = max(low, value + least), min(high, value + most)
        if droppable and q - value * q_slope > _LEAST_DETERMINANT * q:
            room = max(most - least, 0.0) / (high - low) if low < high else 1.0 * (least <= most)
            present = box.presence[k] * room
            place *= present + 1.0 - box.presence[k]
            least, most, place = (least, most, place / present) if place < present else (0.0, 0.0, 0.0)
        if least <= most:
            parameters[k] = min(least + place * (most - least), most)
            p, q = p + (parameters[k] - value) * p_slope, q + (parameters[k] - value) * q_slope

    step = -p / q
    for k in range(size):
        n[k] += step * u[k]
    update_inverse(chain, parameters, row, q)


@inline_kernel
def update_inverse(chain: Chain, parameters: Floats, row: int, q: float) -> None:
    """With a the new row, and u in `chain.direction`, B loses u·(a·B - eᵢ)/q."""
    inverse, u, response, size = chain.inverse, chain.direction, chain.response, len(chain.inverse)
    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = chain.web.wiring.link_index[:, 1]
    for j in range(response.size):
        response[j] = 0.0
    response[row] = -1.0
    for k in members[1:]:
        add_multiple(response, parameters[k], inverse[affecting[k - size]])
    reciprocal = -1.0 / q
    for k in range(size):
        add_multiple(inverse[k], reciprocal * u[k], response)


@inline_kernel
def cut(least: float, most: float, room: float, slope: float) -> tuple[float, float]:
    """Narrow an interval of changes to those that keep room + slope × change above 0."""
    edge = -room / slope
    return max(least, edge if slope > 0.0 else -np.inf), min(most, edge if slope < 0.0 else np.inf)


@inline_kernel
def scale_column(chain: Chain, parameters: Floats, stream: Stream, slack: float, column: int) -> None:
    web = chain.web
    n = web.work.abundance[column]
    # n/c stays within its limits: two bounds that are linear in c.
    least, most = cut(0.0, np.inf, n, slack - web.lower[column])
    least, most = cut(least, most, -n, web.upper[column] + slack)
    members = chain.columns.members[chain.columns.starts[column] : chain.columns.starts[column + 1]]
    reciprocal = 1.0 / _scale(chain.box, parameters, members, stream, least, most)
    web.work.abundance[column] *= reciprocal
    for j in range(len(chain.inverse)):
        chain.inverse[column, j] *= reciprocal


@inline_kernel
def _scale(box: Box, parameters: Floats, members: Ints, stream: Stream, least: float, most: float) -> float:
    """Multiply these parameters by a factor between `least` and `most`, and return it."""
    dimension = 0
    for k in members:
        if parameters[k] != 0.0:
            dimension += 1
            reciprocal = 1.0 / parameters[k]
            to_low, to_high = box.low[k] * reciprocal, box.high[k] * reciprocal
            least, most = max(least, min(to_low, to_high)), min(most, max(to_low, to_high))
    if not least * (1.0 + 1e-9) < most < np.inf:
        return 1.0
    floor = (least / most) ** dimension if least > 0.0 else 0.0
    factor = most * (floor + uniform(stream) * (1.0 - floor)) ** (1.0 / dimension)
    for k in members:
        if parameters[k] != 0.0:
            parameters[k] = min(max(parameters[k] * factor, box.low[k]), box.high[k])
    return factor
