"""Rejection sampling (standard-EEM, Baker et al. 2017): draw from the prior, and keep what passes.

It is exact, and so the judge of the other samplers. Draws are made in numbered chunks and read in that
order, so the members are the first that one endless sequence would accept.
"""

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.kernels import Floats, Ints, kernel
from ecosemble.numerics.streams import Stream, generator, new_streams, uniform
from ecosemble.numerics.threads import each_in_threads
from ecosemble.priors.box import Box
from ecosemble.priors.draws import decode
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import diagnose_independent
from ecosemble.sampling.draws import Draws
from ecosemble.sampling.judge import Judge, accepts
from ecosemble.sampling.screen import (
    DRAWS_AT_ONCE,
    Screen,
    ScreenWork,
    passes,
    read_lane,
    screen_draws,
    screen_work,
)
from ecosemble.sampling.target import Target

DEFAULT_BUDGET = 10**10

_CHUNKS_PER_WAVE = 32
_WORK_PER_CHUNK = 2**29  # in steps of the screen: a fraction of a second
_MEMBERS_PER_CALL = 16 * DRAWS_AT_ONCE
# Draws that pass the screen cost up to a hundred times more, so they have a budget of their own.
_SCREENED_SHARE_OF_BUDGET = 1e-3


class Batch(NamedTuple):
    members: Floats
    positions: Ints  # of the members among the batch's draws
    draws: int
    judged: int  # the draws that reached the judge


@dataclass
class _Search:
    members: list[Floats] = field(default_factory=list)
    found: int = 0
    draws: int = 0
    judged: int = 0
    chunks: int = 0  # that have been read
    length: int = 0  # of the present wave's chunks


def sample_by_rejection(
    target: Target, size: int, seed: int, threads: int | None = None, max_evaluations: int | None = None
) -> Draws:
    """Stops as soon as the draws so far show that `max_evaluations` will not be enough."""
    budget = max_evaluations or DEFAULT_BUDGET
    began = clock()
    with (
        progress_bar("Rejection", size, "models") as bar,
        resumable("rejection", size, seed, start=_Search) as checkpoint,
        closing(_batches(checkpoint.state, target, size, seed, threads)) as run,
    ):
        search = checkpoint.state
        bar.update(search.found)
        for batch in run:
            taken = min(len(batch.members), size - search.found)
            if taken:
                search.members.append(batch.members[:taken].copy())
            search.found += taken
            bar.update(taken)
            search.draws += int(batch.positions[taken - 1]) + 1 if search.found == size else batch.draws
            search.judged += batch.judged
            search.chunks += 1
            found, draws = search.found, search.draws
            if found == size and draws <= budget:
                break
            # About four standard deviations above the count, so that bad luck does not end a run.
            at_best = size * draws / (found + 4 * math.sqrt(found) + 10)
            fruitless = found == 0 and search.judged > max(_SCREENED_SHARE_OF_BUDGET * budget, 10**7)
            if max(draws, at_best) > budget or fruitless:
                raise BudgetError(
                    f"Rejection found {found:,} {target.problem.goal} models in {draws:,} draws, so "
                    f"{size:,} are out of reach of its budget of {budget:,}. The network may have none. The "
                    "gibbs sampler reaches far rarer models; or ask for fewer, or raise the budget.",
                    draws,
                )
            checkpoint.reached()
    members = target.parameters(np.concatenate(search.members), threads)
    search.members.clear()
    seconds = clock() - began
    rate = size / draws
    diagnostics = diagnose_independent(members, threads, partial(target.diagnosed, threads=threads))
    error = rate * math.sqrt((1 - rate) / size)
    replicate = np.arange(size) * diagnostics.replicates // size
    return Draws(
        "rejection", members, replicate, rate, error, draws, seconds, diagnostics, {"max_evaluations": budget}
    )


def _batches(
    search: _Search, target: Target, wanted: int, seed: int, threads: int | None
) -> Generator[Batch, None, None]:
    """Endless batches from where the search stands, in waves that are sized by what earlier waves found."""
    while True:
        into_wave = search.chunks % _CHUNKS_PER_WAVE
        if into_wave == 0:
            needed = (wanted - search.found) * search.draws / search.found if search.found else math.inf
            wave = min(1.05 * needed, max(8 * search.draws, wanted))
            step = shortest_chunk(target)
            search.length = min(step * math.ceil(wave / _CHUNKS_PER_WAVE / step), longest_chunk(target))
        numbers = range(search.chunks, search.chunks - into_wave + _CHUNKS_PER_WAVE)
        yield from each_in_threads(partial(draw_batch, target, seed, search.length), numbers, threads)


def shortest_chunk(target: Target) -> int:
    return 1 if target.screen is None else DRAWS_AT_ONCE


def longest_chunk(target: Target) -> int:
    count, step = target.box.low.size, shortest_chunk(target)
    per_draw = (
        100 * count + 5 * target.problem.network.size**3
        if target.screen is None
        else count + len(target.screen.steps)
    )
    return step * max(_WORK_PER_CHUNK // per_draw // step, 1)


def draw_batch(target: Target, seed: int, length: int, number: int) -> Batch:
    """Judge the `length` draws of the chunk with this number. `length` is a multiple of the shortest."""
    rng = generator(seed, "rejection", number)
    (stream,) = new_streams(rng, 1)
    screen, width = target.screen, target.box.low.size
    fill = (
        partial(_fill_plain, np.empty(width))
        if screen is None
        else partial(_fill_screened, screen, screen_work(screen, rng))
    )
    members, positions = [], []
    draws = judged = 0
    with target.bench() as bench:
        while draws < length:
            room = min(_MEMBERS_PER_CALL, length)
            out, places = np.empty((room, width)), np.empty(room, np.int64)
            found, draws, more_judged = fill(bench.judge, target.box, stream, draws, length, out, places)
            judged += more_judged
            members.append(out[:found].copy())
            positions.append(places[:found])
    return Batch(np.concatenate(members), np.concatenate(positions), length, judged)


@kernel
def _fill_plain(
    cube: Floats, judge: Judge, box: Box, stream: Stream, first: int, stop: int, out: Floats, positions: Ints
) -> tuple[int, int, int]:
    found, draw = 0, first
    while draw < stop and found < len(out):
        for k in range(cube.size):
            cube[k] = uniform(stream)
        decode(box, cube, out[found])
        if accepts(judge, out[found]):
            positions[found] = draw
            found += 1
        draw += 1
    return found, draw, draw - first


@kernel
def _fill_screened(
    screen: Screen,
    lanes: ScreenWork,
    judge: Judge,
    box: Box,
    stream: Stream,
    first: int,
    stop: int,
    out: Floats,
    positions: Ints,
) -> tuple[int, int, int]:
    found, judged, draw = 0, 0, first
    while draw < stop and found + DRAWS_AT_ONCE <= len(out):
        for lane in range(DRAWS_AT_ONCE if screen_draws(screen, lanes) else 0):
            if passes(lanes, lane):
                judged += 1
                read_lane(screen, lanes, lane, box, stream, out[found])
                if accepts(judge, out[found]):
                    positions[found] = draw + lane
                    found += 1
        draw += DRAWS_AT_ONCE
    return found, draw, judged
