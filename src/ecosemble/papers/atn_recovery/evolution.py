"""Training by CMA-ES with restarts, as the paper does.

Each call starts afresh from where the last one ended. Its answer is the best candidate of its last
generation, whose loss is then evaluated again. The fit is the answer with the least such loss.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.fit.outcomes import SOLVED, named_counts
from ecosemble.io.resuming import resumable
from ecosemble.numerics.kernels import Floats, Ints
from ecosemble.papers.atn_recovery.losses import Loss
from ecosemble.progress import progress_bar

# A call has converged when the leaders' median loss has not fallen from one block of generations to the next.
BLOCK = 50
_BARREN_GENERATIONS = 1000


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
    # Of the call in progress:
    strategy: Any = None
    curve: list[float] = field(default_factory=list)
    barren: int = 0


def train(loss: Loss, offspring: int, calls: int, generations: int, rng: np.random.Generator) -> Training:
    with (
        progress_bar("CMA-ES", unit="generations") as bar,
        resumable("training", offspring, calls, start=lambda: _Search(loss, rng)) as checkpoint,
    ):
        search = checkpoint.state
        _import_cma()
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


def _next_generation(search: _Search, offspring: int, generations: int) -> None:
    loss, rng, curve = search.loss, search.rng, search.curve
    if search.strategy is None:
        start = search.finished[-1].best if search.finished else loss.start
        search.strategy = _strategy(start, loss.first_step, offspring, rng)
    asked = search.strategy.ask()
    candidates = np.array(asked)
    losses, leader, gap = loss.generation(candidates, rng)
    search.barren = search.barren + 1 if leader < 0 else 0
    if search.barren >= _BARREN_GENERATIONS:
        raise SamplingError(
            f"CMA-ES met no persistent, steady model in {search.barren:,} generations running "
            f"({named_counts(loss.tally)}). Use more offspring, or another web."
        )
    if leader < 0:
        return  # A generation with nothing to rank is drawn again.
    # CMA-ES uses only the order, and the package wants finite numbers.
    ranks = np.argsort(np.argsort(losses, kind="stable"))
    search.strategy.tell(asked, ranks.astype(float).tolist(), check_points=False)
    curve.append(losses[leader])
    converged = False
    if len(curve) % BLOCK == 0 and len(curve) > BLOCK:
        gain = float(np.median(curve[-2 * BLOCK : -BLOCK]) - np.median(curve[-BLOCK:]))
        converged = gain < loss.resolution
    if converged or len(curve) >= generations:
        best = candidates[leader]
        search.finished.append(_Call(best, candidates[np.isfinite(losses)], curve, converged, gap))
        values, outcomes = loss.losses(best[None], rng)
        search.recorded.append(values[0] if outcomes[0] == SOLVED else np.inf)
        search.strategy, search.curve = None, []


def _import_cma() -> Any:
    import cma  # It takes two seconds to import.

    # Candidates come back as they were sent, so the package need not keep a slow index of them.
    cma.evolution_strategy.archive_sent_solutions = False
    return cma


def _normals(rng: np.random.Generator, *shape: int) -> Floats:
    return rng.standard_normal(shape)


def _strategy(start: Floats, step: float, offspring: int, rng: np.random.Generator) -> Any:
    options = {
        "popsize": offspring,
        "randn": partial(_normals, rng),
        "seed": np.nan,
        "verbose": -9,
        # Negative weights would learn from the arbitrary order of the rejected candidates.
        "CMA_active": False,
        "updatecovwait": max(2, len(start) // 20),
    }
    return _import_cma().CMAEvolutionStrategy(start, step, options)
