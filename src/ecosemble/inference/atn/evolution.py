"""Training by CMA-ES with restarts, as the paper does.

Each call starts afresh from where the last one ended. Its answer is the best candidate of its last
generation, whose loss is then evaluated again. The fit is the answer with the least such loss.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.inference.atn.losses import Loss
from ecosemble.inference.atn.outcomes import SOLVED, named_counts
from ecosemble.numerics.kernels import Floats, Ints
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


def train(loss: Loss, offspring: int, calls: int, generations: int, rng: np.random.Generator) -> Training:
    finished: list[_Call] = []
    recorded = []
    with progress_bar("CMA-ES", unit="generations") as bar:
        for _ in range(calls):
            start = finished[-1].best if finished else loss.start
            finished.append(_call(loss, start, offspring, generations, rng, bar))
            values, outcomes = loss.losses(finished[-1].best[None], rng)
            recorded.append(values[0] if outcomes[0] == SOLVED else np.inf)
    # A last draw can be rejected. Among calls that tie at infinity, the last generation decides.
    chosen = finished[np.lexsort([[call.curve[-1] for call in finished], recorded])[0]]
    curve = np.concatenate([call.curve for call in finished])
    ends = np.cumsum([len(call.curve) for call in finished])
    return Training(
        chosen.best, chosen.population, curve, ends, np.array(recorded), chosen.converged, chosen.gap
    )


def _call(
    loss: Loss, start: Floats, offspring: int, generations: int, rng: np.random.Generator, bar: Any
) -> _Call:
    strategy = _strategy(start, loss.first_step, offspring, rng)
    curve: list[float] = []
    barren, converged = 0, False
    while len(curve) < generations and not converged:
        asked = strategy.ask()
        candidates = np.array(asked)
        losses, leader, gap = loss.generation(candidates, rng)
        bar.update()
        barren = barren + 1 if leader < 0 else 0
        if barren >= _BARREN_GENERATIONS:
            raise SamplingError(
                f"CMA-ES met no persistent, steady model in {barren:,} generations running "
                f"({named_counts(loss.tally)}). Use more offspring, or another web."
            )
        if leader < 0:
            continue  # A generation with nothing to rank is drawn again.
        accepted = np.isfinite(losses)
        # CMA-ES uses only the order, and the package wants finite numbers.
        ranks = np.argsort(np.argsort(losses, kind="stable"))
        strategy.tell(asked, ranks.astype(float).tolist(), check_points=False)
        curve.append(losses[leader])
        if len(curve) % BLOCK == 0 and len(curve) > BLOCK:
            gain = float(np.median(curve[-2 * BLOCK : -BLOCK]) - np.median(curve[-BLOCK:]))
            converged = gain < loss.resolution
    return _Call(candidates[leader], candidates[accepted], curve, converged, gap)


def _strategy(start: Floats, step: float, offspring: int, rng: np.random.Generator) -> Any:
    import cma  # It takes two seconds to import.

    # Candidates come back as they were sent, so the package need not keep a slow index of them.
    cma.evolution_strategy.archive_sent_solutions = False
    options = {
        "popsize": offspring,
        "randn": lambda *shape: rng.standard_normal(shape),
        "seed": np.nan,
        "verbose": -9,
        # Negative weights would learn from the arbitrary order of the rejected candidates.
        "CMA_active": False,
        "updatecovwait": max(2, len(start) // 20),
    }
    return cma.CMAEvolutionStrategy(start, step, options)
