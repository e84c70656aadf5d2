"""Markov chains on prior × likelihood^β. Each step is a Hamiltonian move, then some reroutings."""

import math
from typing import NamedTuple

from ecosemble.dynamics.integration import Integrator
from ecosemble.dynamics.models.allometric import Allometric
from ecosemble.fit.likelihood import START_MEDIAN, Problem, Scratch, log_likelihood
from ecosemble.fit.outcomes import SOLVED
from ecosemble.fit.rerouting import reroute
from ecosemble.fit.steady import SteadyWork
from ecosemble.numerics.kernels import Floats, Ints, inline_kernel, kernel
from ecosemble.numerics.linear import copy_vector
from ecosemble.numerics.streams import Stream, normal, uniform

# A trajectory whose energy has risen by this much is given up.
_DIVERGED = 50.0


class Move(NamedTuple):
    beta: float
    root: Floats  # the symmetric square root of the covariance that scales the moves
    step: float
    leaps: int
    circuits: Floats
    reroutings: int


@inline_kernel
def _add_product(root: Floats, vector: Floats, scale: float, total: Floats) -> None:
    for j in range(total.size):
        factor = scale * vector[j]
        for i in range(total.size):
            total[i] += factor * root[j, i]


@inline_kernel
def _energy(particle: Floats, momentum: Floats, beta: float) -> float:
    total = 0.0
    for k in range(momentum.size):
        total += particle[k] ** 2 + momentum[k] ** 2
    return 0.5 * total - beta * particle[-1]


@inline_kernel
def _set_force(move: Move, particle: Floats, slope: Floats, force: Floats) -> None:
    for k in range(force.size):
        slope[k] = move.beta * particle[force.size + k] - particle[k]
        force[k] = 0.0
    _add_product(move.root, slope, 1.0, force)


@kernel
def run_chains(
    problem: Problem,
    model: Allometric,
    steady: SteadyWork,
    integrator: Integrator,
    scratch: Scratch,
    move: Move,
    chains: Floats,
    stream: Stream,
    spare: Floats,
    tally: Ints,
) -> float:
    """Evaluate the first particle of each chain, and fill in the rest. Returns the Hamiltonian acceptances.

    A particle is one row: its position, the log likelihood's gradient, B(t₀), and the log likelihood.
    """
    size = len(move.root)
    trial, momentum, slope, force = spare[0], spare[1, :size], spare[2, :size], spare[3, :size]
    position, gradient, start = trial[:size], trial[size : 2 * size], trial[2 * size : -1]
    accepted = 0.0
    for chain in range(chains.shape[0]):
        copy_vector(chains[chain, 0], trial)
        trial[-1], outcome = log_likelihood(
            problem, model, steady, integrator, scratch, position, start, gradient
        )
        tally[outcome] += 1
        copy_vector(trial, chains[chain, 0])
        for index in range(1, chains.shape[1]):
            current = chains[chain, index - 1]
            copy_vector(current, trial)
            for k in range(size):
                momentum[k] = normal(stream)
            # Steps vary, so that some suit the narrow parts of the posterior.
            step = move.step * (0.2 + 1.3 * uniform(stream))
            energy, rise = _energy(trial, momentum, move.beta), math.inf
            _set_force(move, trial, slope, force)
            for _ in range(move.leaps):
                for k in range(size):
                    momentum[k] += 0.5 * step * force[k]
                _add_product(move.root, momentum, step, position)
                trial[-1], outcome = log_likelihood(
                    problem, model, steady, integrator, scratch, position, start, gradient
                )
                tally[outcome] += 1
                _set_force(move, trial, slope, force)
                for k in range(size):
                    momentum[k] += 0.5 * step * force[k]
                rise = _energy(trial, momentum, move.beta) - energy if outcome == SOLVED else math.inf
                if not rise < _DIVERGED:
                    break
            chance = math.exp(-max(rise, 0.0)) if rise < _DIVERGED else 0.0
            accepted += chance
            copy_vector(trial if uniform(stream) < chance else current, chains[chain, index])

            current = chains[chain, index]
            for _ in range(move.reroutings):
                copy_vector(current, trial)
                biomass = start if problem.steady_start else problem.guilds[START_MEDIAN]
                values, rows, matrix = scratch.parameters[0], scratch.rerouting, steady.slopes
                log_weight = reroute(
                    problem,
                    model,
                    move.circuits,
                    position,
                    biomass,
                    stream,
                    values,
                    rows,
                    matrix,
                    steady.pivots,
                )
                trial[-1], outcome = log_likelihood(
                    problem, model, steady, integrator, scratch, position, start, gradient
                )
                tally[outcome] += 1
                gain = move.beta * (trial[-1] - current[-1]) + (log_weight if problem.steady_start else 0.0)
                if outcome == SOLVED and math.log(uniform(stream)) < gain:
                    copy_vector(trial, current)
    return accepted
