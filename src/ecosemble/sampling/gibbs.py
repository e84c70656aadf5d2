"""The row-wise Gibbs population sampler.

The feasible and stable set can have separate parts, so no chain starts from a hand-made point. Populations
from the prior reach the set through nested levels: first the slack on the abundances falls to 0, then the
bound on the leading eigenvalue. The product of the surviving shares estimates the acceptance rate. Every
particle then runs on as a chain, and the ensemble is recorded along the chains.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecosemble.errors import BudgetError
from ecosemble.evidence.coexistence import Coexistence
from ecosemble.io.resuming import clock, resumable
from ecosemble.numerics.kernels import Floats
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.gibbs_population import Populations
from ecosemble.sampling.target import Draws, evenly_spaced, rate_from_replicates

REPLICATES = 8
KEPT_SHARE = 0.3
DEFAULT_BUDGET = 10**9

_PARTICLES = (250, 1250)  # the fewest and the most in a replicate
_RECORDS_PER_CHAIN = 10
# How correlated a quantity may stay with its value before the moves: at a level, and before recording.
_LEVEL_CORRELATION = 0.5
_FINAL_CORRELATION = 0.15
_RECORDS_PER_MIXING_TIME = 6
# Slices take over once a sweep of row moves needs this many tests. A sweep of slices is dear, and moves most
# quantities far, so they carry fewer particles, and wait less for the slowest quantity at each level.
_TESTS_BEFORE_SLICING = 3
_FEWEST_SLICED_PARTICLES = 50
_SLICED_LEVEL_CORRELATION = 0.8
_SLICED_FINAL_CORRELATION = 0.25


class Level(NamedTuple):
    """How the populations stood after the moves at one level."""

    shift: Floats  # of each particle; infinite until the slack is gone
    rates: Floats  # of each replicate
    sweeps: int
    evaluations: int  # so far
    seconds: float


@dataclass
class _Descent:
    populations: Populations
    history: list[Level] = field(default_factory=list)
    arrived: bool = False


def sample_by_gibbs(
    target: Coexistence,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    particles: int | None = None,
    always_slice: bool = False,
    on_level: Callable[[Level], object] = lambda _: None,
) -> Draws:
    """An evaluation is one parameter set judged: a sweep, or each test of stability within one.

    `on_level` is shown every level, those before a checkpoint too.
    """
    began = clock()
    budget = max_evaluations or DEFAULT_BUDGET
    wanted = size // (REPLICATES * _RECORDS_PER_CHAIN)
    sliced_particles = particles or max(wanted, _FEWEST_SLICED_PARTICLES)
    particles = particles or int(np.clip(wanted, *_PARTICLES))

    def start() -> _Descent:
        return _Descent(Populations(target, REPLICATES, particles, seed, threads, budget))

    with resumable("gibbs", size, seed, start=start) as checkpoint:
        populations, history = checkpoint.state.populations, checkpoint.state.history
        populations.attach(target, threads)
        for level in history:
            on_level(level)
        with progress_bar("Gibbs: reaching the set", unit="levels") as bar:
            bar.update(len(history))
            while not checkpoint.state.arrived:
                sweeps = _descend_a_level(checkpoint.state, sliced_particles, always_slice)
                shift, rates = populations.levels[:, 1].copy(), populations.rates.copy()
                history.append(Level(shift, rates, sweeps, populations.evaluations, clock() - began))
                on_level(history[-1])
                bar.set_postfix_str(f"{rates.mean():.1e} of the prior, {sweeps} sweeps", refresh=False)
                bar.update()
                checkpoint.reached()

        # Tuning has ended, so that the recorded chains are plain Markov chains.
        chains = len(populations.scores)
        records = math.ceil(size / chains)
        sweeps = math.ceil(history[-1].sweeps / min(records, _RECORDS_PER_MIXING_TIME))
        with progress_bar("Gibbs: recording", chains * records, "models") as bar:
            recorded = populations.run(sweeps, records, bar.update)
    pool = recorded.reshape(-1, recorded.shape[2])
    members = evenly_spaced(size, len(pool))
    parameters = pool[members, : target.prior.low.size]
    seconds = clock() - began

    rate, error = rate_from_replicates(populations.rates, float(populations.relative_variances.mean()))
    settings = {
        "particles": chains // REPLICATES,
        "levels": len(history),
        "sweeps_per_member": sweeps,
        "rows_per_test": populations.rows_per_test,
        "slicing": int(populations.slicing),
        "max_evaluations": budget,
    }
    diagnostics = diagnose(pool, REPLICATES, members, len(pool), threads)
    replicate = members // (chains // REPLICATES * records)
    return Draws(
        "gibbs", parameters, replicate, rate, error, populations.evaluations, seconds, diagnostics, settings
    )


def _descend_a_level(descent: _Descent, sliced_particles: int, always_slice: bool) -> int:
    """Lower every replicate's level, and mix there. Returns the sweeps that this took."""
    populations = descent.populations
    sweeps = descent.history[-1].sweeps if descent.history else 1
    for number in range(len(populations.blocks)):
        _lower_level(populations, number)
    if _ready_to_slice(populations, always_slice):
        populations.begin_slicing(sliced_particles)
        sweeps = 1
    descent.arrived = not populations.levels.any()
    if descent.arrived:
        return populations.mix(2, _SLICED_FINAL_CORRELATION if populations.slicing else _FINAL_CORRELATION)
    correlation = _SLICED_LEVEL_CORRELATION if populations.slicing else _LEVEL_CORRELATION
    sweeps = populations.mix(max(sweeps // 2, 1), correlation)
    populations.rescore()
    return sweeps


def _ready_to_slice(populations: Populations, always: bool) -> bool:
    slack, shift = populations.levels.T
    if populations.slicing or slack.any() or np.isinf(shift).any():
        return False
    tests = math.ceil(populations.target.network.size / populations.rows_per_test)
    return always or tests >= _TESTS_BEFORE_SLICING


def _lower_level(populations: Populations, number: int) -> None:
    block = populations.blocks[number]
    scores, level = populations.scores[block], populations.levels[block]
    if not level.any():
        return
    stage = 0 if level[0, 0] > 0 else 1
    threshold = max(float(np.sort(scores)[int(KEPT_SHARE * len(scores))]), 0.0)
    survivors = np.flatnonzero(scores < threshold)
    if len(survivors) == 0 or populations.rates[number] < populations.target.rarest:
        obstacle = ("no equilibrium came inside its limits", "every feasible model was unstable")[stage]
        raise BudgetError(
            f"Gibbs found no {populations.target.goal} model: {obstacle}, although it searched down to a "
            f"share of {populations.rates[number]:.0e} of the prior. The network may have none; check its "
            "signs and the priors.",
            populations.evaluations,
        )
    share = len(survivors) / len(scores)
    populations.rates[number] *= share
    populations.relative_variances[number] += (1 - share) / len(survivors)
    level[:, stage] = threshold
    populations.resample(block, survivors)
