"""Running the No-U-Turn sampler for as long as the chains need."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from ecosemble.combine.convergence import Convergence, diagnose
from ecosemble.combine.tape import Program, Tape, differentiate, evaluate, new_scratch
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed
from ecosemble.progress import log
from ecosemble.sampling import nuts_chains
from ecosemble.sampling.nuts_chains import Density, Effort, joined, run_chains

Draws = dict[str, Floats]  # each by chain and draw
Result = TypeVar("Result")

_START_JITTER = 0.5
# Below this, R-hat itself is unreliable (Vehtari et al. 2021).
ESS_PER_CHAIN = 100


class Chains(nuts_chains.Chains):
    def convergence(self, derived: Iterable[Floats]) -> Convergence:
        """The diagnostics of every sampled coordinate, and of the derived quantities (by chain and draw)."""
        return diagnose([self.points, *derived], int(self.statistics["diverging"].sum()))


def run_nuts(
    new_density: Callable[[], Density],
    start: Iterable[float],
    summarise: Callable[[Chains], tuple[Result, Convergence]],
    effort: Effort,
    seed: int,
    threads: int | None,
) -> tuple[Result, Convergence]:
    """What `summarise` makes of the chains, once they have converged or have no extension left.

    An extension tunes afresh from where each chain stopped, and adds its draws to that chain's.
    `new_density` is called for each chain, which may then keep working memory of its own.
    """
    rounds: list[nuts_chains.Chains] = []
    while True:
        starts = rounds[-1].points[:, -1] if rounds else np.tile(list(start), (effort.chains, 1))
        jitter = 0.0 if rounds else _START_JITTER
        round_seed = derived_seed(seed, "round", len(rounds))
        rounds.append(run_chains(new_density, starts, jitter, effort, round_seed, threads))
        result, convergence = summarise(Chains(**vars(joined(rounds, axis=1))))
        enough = convergence.converged and convergence.bulk_ess >= ESS_PER_CHAIN * effort.chains
        if enough or len(rounds) > effort.extensions:
            return result, convergence
        del result
        log.info(
            f"The largest R-hat is {convergence.r_hat:.3f} and the smallest bulk ESS "
            f"{convergence.bulk_ess:.0f}, so the chains go on ({len(rounds)} of {effort.extensions})."
        )


def tape_density(program: Program) -> Density:
    scratch = new_scratch(program)

    def density(point: Floats) -> tuple[float, Floats]:
        gradient = np.empty(point.size)
        value = evaluate(program, point, scratch)
        differentiate(program, scratch, gradient)
        return value, gradient

    return density


def reported_draws(tape: Tape, points: Floats) -> Draws:
    """The tape's reported quantities, by chain and draw."""
    program = tape.program()
    scratch = new_scratch(program)
    draws = {name: np.empty(points.shape[:2] + nodes.shape) for name, (nodes, _) in tape.reported.items()}
    for index in np.ndindex(points.shape[:2]):
        evaluate(program, points[index], scratch)
        for name, (nodes, _) in tape.reported.items():
            draws[name][index] = scratch.values[nodes]
    return draws


def sample_tape(
    tape: Tape, effort: Effort, seed: int, derive: Callable[[Draws], Draws] = lambda _: {}
) -> tuple[Draws, Convergence]:
    """The reported quantities of a density that is wholly on the tape, and those derived from them.

    The derived ones are diagnosed too. Such a density is so cheap that a second thread would only wait.
    """
    program = tape.program()

    def summarise(chains: Chains) -> tuple[Draws, Convergence]:
        draws = reported_draws(tape, chains.points)
        derived = derive(draws)
        return draws | derived, chains.convergence(derived.values())

    return run_nuts(lambda: tape_density(program), tape.start, summarise, effort, seed, threads=1)
