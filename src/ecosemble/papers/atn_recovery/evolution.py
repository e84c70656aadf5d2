"""Training by CMA-ES with restarts, as the paper does.

Each call starts afresh from where the last one ended. Its answer is the best candidate of its last
generation, whose loss is then evaluated again. The fit is the answer with the least such loss.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.fit.outcomes import REFUTED, SOLVED, named_counts
from ecosemble.io.resuming import resumable
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.papers.atn_recovery.losses import Loss
from ecosemble.papers.atn_recovery.strategy import Strategy
from ecosemble.progress import progress_bar

# A call can end only at a generation whose leader full integration has confirmed.
_CONFIRMED_EVERY, _JUDGED_EVERY = 5, 50
# After integration refutes a leader, it checks those of this many generations running.
_WARY_FOR = 50
# The generations in a row that may have no leader. On TN3, VI's draws persist at once, but it can take a
# thousand generations until a candidate's mean does, so a search that has met a steady state gets more.
_BARREN, _BARREN_WITH_HOPE = 1000, 10_000


@dataclass(frozen=True)
class Training:
    best: Floats  # the chosen candidate
    population: Floats  # the accepted candidates of its generation
    curve: Floats  # the least loss of each generation
    call_ends: Ints  # the generations so far, after each call
    call_losses: Floats
    converged: bool  # whether the chosen call ended before its limit of generations
    gap: float  # between the shortcut and full integration, for the chosen candidate


class _Call(NamedTuple):
    best: Floats
    population: Floats
    curve: list[float]
    converged: bool
    gap: float


@dataclass
class _Search:
    """All that changes in training. The loss does: it counts outcomes, and remembers the last state."""

    loss: Loss
    rng: np.random.Generator
    finished: list[_Call] = field(default_factory=list)
    recorded: list[float] = field(default_factory=list)
    misled: bool = False  # A call had to start again, so every leader is now integrated.
    # Of the call in progress:
    strategy: Strategy | None = None
    curve: list[float] = field(default_factory=list)
    barren: int = 0
    wary_until: int = 0


def train(loss: Loss, offspring: int, calls: int, generations: int, rng: np.random.Generator) -> Training:
    with (
        progress_bar("CMA-ES", unit="generations") as bar,
        resumable("training", offspring, calls, start=lambda: _Search(loss, rng)) as checkpoint,
    ):
        search = checkpoint.state
        while len(search.finished) < calls:
            _next_generation(search, offspring, generations)
            bar.update()
            checkpoint.reached()
    # A search that comes from a checkpoint has worked on copies of these.
    vars(loss).update(vars(search.loss))
    rng.bit_generator.state = search.rng.bit_generator.state
    finished, recorded = search.finished, search.recorded
    # A last draw can be rejected. Among calls that tie at infinity, the last generation decides.
    chosen = finished[np.lexsort([[call.curve[-1] for call in finished], recorded])[0]]
    curve = np.concatenate([call.curve for call in finished])
    ends = np.cumsum([len(call.curve) for call in finished])
    return Training(
        chosen.best, chosen.population, curve, ends, np.array(recorded), chosen.converged, chosen.gap
    )


def _has_stalled(curve: list[float], loss: Loss) -> bool:
    """Whether the leaders' median loss has not fallen from one block of generations to the next."""
    if len(curve) < 2 * loss.block:
        return False
    earlier, later = np.median(np.reshape(curve[-2 * loss.block :], (2, -1)), axis=1)
    return bool(earlier - later < loss.resolution)


def _next_generation(search: _Search, offspring: int, generations: int) -> None:
    loss, rng, curve = search.loss, search.rng, search.curve
    if search.strategy is None:
        start = search.finished[-1].best if search.finished else loss.start
        search.strategy, search.wary_until = Strategy(start, loss.first_step, offspring, rng), 0
    candidates, count = search.strategy.ask(), len(curve) + 1
    last = count >= generations
    wary = search.misled or count <= search.wary_until
    confirm = wary or last or count % _CONFIRMED_EVERY == 0
    losses, leader, gap, refuted = loss.generation(candidates, rng, confirm)
    if refuted and leader < 0 and not wary:
        # Unconfirmed leaders have led all of them to roots that the dynamics do not reach.
        search.misled, search.strategy, search.curve = True, None, []
        return
    if refuted:
        search.wary_until = count + _WARY_FOR
    search.barren = search.barren + 1 if leader < 0 else 0
    if search.barren >= (_BARREN_WITH_HOPE if loss.tally[[SOLVED, REFUTED]].any() else _BARREN):
        raise SamplingError(
            f"CMA-ES met no persistent, steady model in {search.barren:,} generations running "
            f"({named_counts(loss.tally)}). Use more offspring, or another web."
        )
    if leader < 0:
        return  # A generation with nothing to rank is drawn again.
    search.strategy.tell(candidates, np.argsort(losses, kind="stable"))
    curve.append(losses[leader])
    converged = count % _JUDGED_EVERY == 0 and _has_stalled(curve, loss)
    if converged or last:
        best = candidates[leader]
        search.finished.append(_Call(best, candidates[np.isfinite(losses)], curve, converged, gap))
        values, outcomes = loss.losses(best[None], rng)
        search.recorded.append(values[0] if outcomes[0] == SOLVED else np.inf)
        search.strategy, search.curve = None, []
