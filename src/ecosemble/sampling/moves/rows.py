"""The moves of the row-wise Gibbs sampler. Each leaves the uniform prior on a level invariant.

A level is the set with det(-A) > 0, every n* within `slack` of its limits, and every eigenvalue's real part
below `shift`.

**A row.** Hold B = A⁻¹ and n. If only row i changes, to (a, r), n moves along the line n + t·u, where u is
column i of B, t = -p/q, p = r + a·n and q = a·u is the ratio of the determinants. The limits on n bound t.
With q > 0 that makes two half-spaces, q + s·p ≥ 0, for s the reciprocal of either bound. Both are linear in
each parameter of the row, so each is drawn exactly from an interval. B follows by Sherman-Morrison.

**Scaling.** Multiplying k parameters by c, with c drawn from the density c^(k-1) on the interval that the
level allows, is a Gibbs move along a ray. Scaling a row leaves n as it is. Scaling column j divides nⱼ by c
and leaves the eigenvalues as they are, so it needs no test of stability.

**Stability.** Rows, and the draws within one, come in random order, which makes a run of them reversible. So
testing stability once after several rows, and keeping or undoing them all, is a Metropolis step.
"""

from typing import NamedTuple

import numpy as np

from ecosemble.dynamics.equilibrium import instability, solve_equilibrium, stable_below
from ecosemble.evidence.coexistence import Coexistence, CoexistenceJudge, worst_violation
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, lean_kernel
from ecosemble.numerics.linear import copy_matrix, copy_vector, span
from ecosemble.numerics.simd import load, store
from ecosemble.numerics.streams import Stream, random_order, uniform
from ecosemble.priors.box import Prior, draw_one

# Sweeps between two fresh inversions of A, which keep rounding from building up in B and n.
_SWEEPS_PER_INVERSION = 12


class Lines(NamedTuple):
    """Which parameters make up each row, or each column."""

    starts: Ints
    members: Ints


class Chain(NamedTuple):
    """The scratch arrays of one thread."""

    judge: CoexistenceJudge  # its work holds n
    prior: Prior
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


def lines_of(target: Coexistence) -> tuple[Lines, Lines]:
    size, (affected, affecting) = target.network.size, target.network.link_index.T

    def grouped(owner: Ints, first: int) -> Lines:
        starts = np.concatenate([[0], np.bincount(owner, minlength=size).cumsum()])
        return Lines(starts, first + np.argsort(owner, kind="stable"))

    return grouped(np.concatenate([np.arange(size), affected]), 0), grouped(affecting, size)


def new_chain(target: Coexistence, lines: tuple[Lines, Lines]) -> Chain:
    size, count = target.network.size, target.prior.low.size
    # Rows of B are padded so that the loops over them end on a whole SIMD vector.
    padded = -(-size // 4) * 4
    return Chain(
        target.judge(),
        target.prior,
        *lines,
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


@lean_kernel
def draw_starts(
    chain: Chain, particles: Floats, streams: Stream, most_tries: int, tries: Ints, scores: Floats
) -> None:
    """Draw each particle from the prior until det(-A) > 0. Stops at the first that runs out of tries."""
    judge = chain.judge
    for i in range(len(particles)):
        while True:
            tries[i] += 1
            if tries[i] > most_tries:
                return
            draw_one(chain.prior, streams[i], particles[i])
            if solve_equilibrium(judge.wiring, particles[i], judge.work) > 0.0:
                break
        scores[i] = worst_violation(judge.work.abundance, judge.lower, judge.upper)


@lean_kernel
def run_chains(
    chain: Chain,
    particles: Floats,
    streams: Stream,
    levels: Floats,
    sweeps: int,
    rows_per_test: int,
    out: Floats,
) -> tuple[int, int]:
    """Move each particle in its level (slack, shift), and record it after each of `out.shape[1]` runs of
    `sweeps`: its parameters, then n. Returns the stability tests made and passed."""
    tests = passes = 0
    abundance = chain.judge.work.abundance
    for i in range(len(particles)):
        parameters, slack, shift = particles[i], levels[i, 0], levels[i, 1]
        invert(chain, parameters)
        since_inversion = 0
        for record in range(out.shape[1]):
            for sweep in range(sweeps):
                made, passed = sweep_rows(
                    chain, parameters, streams[i], slack, shift, abundance.size, rows_per_test
                )
                tests, passes = tests + made, passes + passed
                since_inversion += 1
                if sweep == sweeps - 1 or since_inversion >= _SWEEPS_PER_INVERSION:
                    _verify(chain, parameters, slack)
                if since_inversion >= _SWEEPS_PER_INVERSION:
                    invert(chain, parameters)
                    since_inversion = 0
            copy_vector(parameters, out[i, record])
            copy_vector(abundance, out[i, record, parameters.size :])
    return tests, passes


@lean_kernel
def score_levels(judge: CoexistenceJudge, particles: Floats, levels: Floats, scores: Floats) -> None:
    """What the next level cuts on: the worst abundance while there is slack, then the leading eigenvalue."""
    for i in range(len(particles)):
        if levels[i, 0] > 0.0 or levels[i, 1] > 0.0:
            solve_equilibrium(judge.wiring, particles[i], judge.work)
            if levels[i, 0] > 0.0:
                scores[i] = worst_violation(judge.work.abundance, judge.lower, judge.upper)
            else:
                scores[i] = instability(judge.wiring, particles[i], judge.work)[0]


@lean_kernel
def _verify(chain: Chain, parameters: Floats, slack: float) -> None:
    """Solve for n afresh. Should rounding have carried the particle out of its level, take it back."""
    judge = chain.judge
    sign = solve_equilibrium(judge.wiring, parameters, judge.work)
    if sign > 0.0 and worst_violation(judge.work.abundance, judge.lower, judge.upper) < slack:
        copy_vector(parameters, chain.verified)
    else:
        copy_vector(chain.verified, parameters)
        invert(chain, parameters)


@lean_kernel
def invert(chain: Chain, parameters: Floats) -> None:
    """Set n and B. The factors are those of -A, so B starts as minus the identity."""
    work, inverse = chain.judge.work, chain.inverse
    copy_vector(parameters, chain.verified)
    solve_equilibrium(chain.judge.wiring, parameters, work)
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


@lean_kernel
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
    judge, size = chain.judge, len(chain.inverse)
    abundance = judge.work.abundance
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
            if stable_below(judge.wiring, parameters, judge.work, shift):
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
    judge, prior, inverse = chain.judge, chain.prior, chain.inverse
    n, u, size = judge.work.abundance, chain.direction, len(inverse)
    rising = falling = 0.0
    for k in range(size):
        u[k] = inverse[k, row]
        to_lower = u[k] / (judge.lower[k] - slack - n[k])
        to_upper = u[k] / (judge.upper[k] + slack - n[k])
        rising, falling = max(rising, max(to_lower, to_upper)), min(falling, min(to_lower, to_upper))

    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = judge.wiring.link_index[:, 1]
    p, q = 0.0, 1.0
    random_order(stream, chain.draw_order, members.size + 1)
    for turn in range(members.size + 1):
        choice = chain.draw_order[turn]
        if choice == members.size:
            factor = _scale(prior, parameters, members, stream, 0.0, np.inf)
            p, q = p * factor, q * factor
            continue
        k = members[choice]
        p_slope, q_slope = (n[affecting[k - size]], u[affecting[k - size]]) if choice else (1.0, 0.0)
        least, most = prior.low[k] - parameters[k], prior.high[k] - parameters[k]
        least, most = cut(least, most, q + rising * p, q_slope + rising * p_slope)
        least, most = cut(least, most, q + falling * p, q_slope + falling * p_slope)
        change = least + uniform(stream) * (most - least)
        if least < most and prior.low[k] <= parameters[k] + change <= prior.high[k]:
            parameters[k] += change
            p, q = p + change * p_slope, q + change * q_slope

    step = -p / q
    for k in range(size):
        n[k] += step * u[k]
    update_inverse(chain, parameters, row, q)


@inline_kernel
def update_inverse(chain: Chain, parameters: Floats, row: int, q: float) -> None:
    """With a the new row, and u in `chain.direction`, B loses u·(a·B - eᵢ)/q."""
    inverse, u, response, size = chain.inverse, chain.direction, chain.response, len(chain.inverse)
    members = chain.rows.members[chain.rows.starts[row] : chain.rows.starts[row + 1]]
    affecting = chain.judge.wiring.link_index[:, 1]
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
    judge = chain.judge
    n = judge.work.abundance[column]
    # n/c stays within its limits: two bounds that are linear in c.
    least, most = cut(0.0, np.inf, n, slack - judge.lower[column])
    least, most = cut(least, most, -n, judge.upper[column] + slack)
    members = chain.columns.members[chain.columns.starts[column] : chain.columns.starts[column + 1]]
    reciprocal = 1.0 / _scale(chain.prior, parameters, members, stream, least, most)
    judge.work.abundance[column] *= reciprocal
    for j in range(len(chain.inverse)):
        chain.inverse[column, j] *= reciprocal


@inline_kernel
def _scale(
    prior: Prior, parameters: Floats, members: Ints, stream: Stream, least: float, most: float
) -> float:
    """Multiply these parameters by a factor between `least` and `most`, and return it."""
    dimension = 0
    for k in members:
        if parameters[k] != 0.0:
            dimension += 1
            reciprocal = 1.0 / parameters[k]
            to_low, to_high = prior.low[k] * reciprocal, prior.high[k] * reciprocal
            least, most = max(least, min(to_low, to_high)), min(most, max(to_low, to_high))
    if not least * (1.0 + 1e-9) < most < np.inf:
        return 1.0
    floor = (least / most) ** dimension if least > 0.0 else 0.0
    factor = most * (floor + uniform(stream) * (1.0 - floor)) ** (1.0 / dimension)
    for k in members:
        parameters[k] = min(max(parameters[k] * factor, prior.low[k]), prior.high[k])
    return factor
