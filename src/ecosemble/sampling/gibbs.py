"""The population driver, which users know as the `gibbs` sampler.

The target can have separate parts, so no chain starts from a hand-made point. Populations from the prior
reach it through nested levels, one stage after another: a constraint's by quantiles (subset simulation), and
a likelihood's by tempering. The product of the mean weights estimates the acceptance rate, which with a
likelihood is the marginal likelihood. Every particle then runs on as a chain, and the ensemble is recorded
along the chains.
"""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecosemble.io.resuming import Checkpoint, clock, resumable
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.diagnostics import diagnose
from ecosemble.sampling.draws import Draws, evenly_spaced, rate_from_replicates
from ecosemble.sampling.moves.choice import moves_for
from ecosemble.sampling.moves.kind import Moves
from ecosemble.sampling.population import REPLICATES, Populations, StrandedError
from ecosemble.sampling.target import Target

_RECORDS_PER_CHAIN = 10
_REPEATED_SHARE = 0.01  # of the records, which may be the same as the one before
# A search has stalled when this many levels together tighten it by less than this factor.
_STALL_LEVELS, _STALL_FACTOR = 6, 0.99
# A replicate can be stranded in a part of a level that holds no model of the target. All then start again,
# with this many times the particles.
_WIDENING, _MOST_RESTARTS = 4, 2


class Level(NamedTuple):
    """How the populations stood after the moves at one level."""

    stage: int
    looseness: Floats
    rates: Floats  # of each replicate
    particles: int  # in all
    sweeps: int
    evaluations: int  # so far
    seconds: float


@dataclass
class _Descent:
    populations: Populations
    history: list[Level] = field(default_factory=list)
    restarts: int = 0


def sample_by_gibbs(
    target: Target,
    size: int,
    seed: int,
    threads: int | None = None,
    max_evaluations: int | None = None,
    particles: int | None = None,
    moves: Moves | None = None,
    on_level: Callable[[Level], object] = lambda _: None,
) -> Draws:
    """An evaluation is one parameter set judged.

    `on_level` is shown every level, those before a checkpoint too.
    """
    began, chosen = clock(), moves or moves_for(target.problem)(target)
    budget = max_evaluations or chosen.default_budget(size)

    untuned = deepcopy(chosen.tuning)

    def particles_wanted(restarts: int) -> int:
        usual = particles or int(np.clip(size // (REPLICATES * _RECORDS_PER_CHAIN), *chosen.pace.particles))
        return int(usual * _WIDENING**restarts)

    def new_populations(restarts: int) -> Populations:
        chosen.tuning, own_seed = deepcopy(untuned), derived_seed(seed, restarts) if restarts else seed
        return Populations(chosen, particles_wanted(restarts), own_seed, threads, budget)

    with resumable("gibbs", size, seed, start=lambda: _Descent(new_populations(0))) as checkpoint:
        descent = checkpoint.state
        descent.populations.attach(chosen, threads)
        while True:
            try:
                _descend(checkpoint, particles_wanted, on_level, began)
                break
            except StrandedError as stranded:
                if descent.restarts == _MOST_RESTARTS:
                    raise
                log.info("Some of Gibbs's populations are stranded, so all start again with more particles.")
                descent.restarts += 1
                descent.populations, descent.history = new_populations(descent.restarts), []
                descent.populations.evaluations = stranded.evaluations
                checkpoint.reached()
        populations, history = descent.populations, descent.history

        # Tuning has ended, so that the recorded chains are plain Markov chains.
        chains, mixing = len(populations.coordinates), history[-1].sweeps
        records = math.ceil(size / chains)
        sweeps = math.ceil(mixing / min(records, chosen.pace.records_per_mixing_time))
        while sweeps < mixing and populations.unmoved**sweeps > _REPEATED_SHARE:
            sweeps += 1
        with progress_bar("Gibbs: recording", chains * records, "models") as bar:
            recorded = populations.run(sweeps, records, bar.update)
    pool = target.parameters(recorded.reshape(-1, recorded.shape[2]), threads)
    members = evenly_spaced(size, len(pool))
    parameters, seconds = pool[members], clock() - began
    quantities = target.diagnosed(pool, threads)

    largest = populations.log_rates.max()
    rate, error = rate_from_replicates(
        np.exp(populations.log_rates - largest), populations.relative_variances.mean()
    )
    settings = {"particles": populations.particles, "levels": len(history), "sweeps_per_member": sweeps}
    # A marginal likelihood can be too small for floating point.
    settings_of_likelihood = (
        {"log_marginal_likelihood": largest + math.log(rate)} if target.has_likelihood else {}
    )
    return Draws(
        "gibbs",
        parameters,
        members // (populations.particles * records),
        rate * float(np.exp(largest)),
        error * float(np.exp(largest)),
        populations.evaluations,
        seconds,
        diagnose(quantities, REPLICATES, members, len(pool), threads),
        {**settings, **chosen.settings(), **settings_of_likelihood, "max_evaluations": budget},
        today=quantities[members, target.width :] if quantities.shape[1] > target.width else None,
    )


def _descend(
    checkpoint: Checkpoint[_Descent],
    particles: Callable[[int], int],
    on_level: Callable[[Level], object],
    began: float,
) -> None:
    """Tighten the level until it is the target."""
    populations, history = checkpoint.state.populations, checkpoint.state.history
    moves = populations.moves
    for level in history:
        on_level(level)
    with progress_bar("Gibbs: reaching the set", unit="levels") as bar:
        bar.update(len(history))
        while populations.looseness.any():
            stage, pace = int(np.flatnonzero(populations.looseness)[0]), moves.pace
            resampled = populations.lower_level(stage)
            _check_progress(populations, history, stage)
            moves.at_new_level(populations.looseness)
            populations.thin(particles(checkpoint.state.restarts))
            sweeps = history[-1].sweeps if history and pace == moves.pace else 1
            if not populations.looseness.any():
                sweeps = populations.mix(moves.pace.final_correlation, 2)
            elif resampled:
                sweeps = populations.mix(moves.pace.level_correlation, max(sweeps // 2, 1))
            state = populations.looseness.copy(), np.exp(populations.log_rates), len(populations.coordinates)
            history.append(Level(stage, *state, sweeps, populations.evaluations, clock() - began))
            on_level(history[-1])
            bar.set_postfix_str(f"{populations.rate:.1e} of the prior, {sweeps} sweeps", refresh=False)
            bar.update()
            checkpoint.reached()


def _check_progress(populations: Populations, history: list[Level], stage: int) -> None:
    target, earlier = (
        populations.moves.target,
        [level.looseness[stage] for level in history if level.stage == stage],
    )
    stalled = (
        len(earlier) >= _STALL_LEVELS
        and populations.looseness[stage] > _STALL_FACTOR * earlier[-_STALL_LEVELS]
    )
    constraint = not target.stages[stage].likelihood
    if stalled or (constraint and populations.rate < target.problem.rarest):
        raise populations.blocked(stage, some_passed=stalled and constraint and populations.some_meet(stage))
