"""How fast rejection draws, measured even where it accepts almost nothing."""

import time

from ecosemble.numerics.threads import in_threads
from ecosemble.sampling.rejection import draw_batch, longest_chunk
from ecosemble.sampling.screen import DRAWS_AT_ONCE
from ecosemble.sampling.target import Target

_FEWEST_CHUNKS = 32


def draws_per_second(target: Target, draws: int, threads: int | None) -> float:
    """Timed over about this many draws, without compilation."""
    length = min(DRAWS_AT_ONCE * (draws // _FEWEST_CHUNKS // DRAWS_AT_ONCE + 1), longest_chunk(target))
    numbers = range(draws // length + 1)
    draw_batch(target, 0, DRAWS_AT_ONCE, 0)
    began = time.perf_counter()
    made = sum(in_threads(lambda number: draw_batch(target, 0, length, number).draws, numbers, threads))
    return made / (time.perf_counter() - began)
