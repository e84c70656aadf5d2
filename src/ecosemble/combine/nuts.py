"""Running nutpie's No-U-Turn sampler on a compiled density, for as long as the chains need."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ecosemble.combine.convergence import Convergence, diagnose
from ecosemble.combine.tape import Program, Tape, differentiate, evaluate, new_scratch
from ecosemble.errors import SamplingError
from ecosemble.io.resuming import resumable
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import available_threads
from ecosemble.progress import log, progress_bar

Density = Callable[[Floats], tuple[float, Floats]]
Draws = dict[str, Floats]  # each by chain and draw
Result = TypeVar("Result")

# nutpie's names for the sampler's statistics, and ArviZ's.
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "depth": "tree_depth",
}
_START_JITTER = 0.5
_POLL_SECONDS = 0.1
# Below this, R-hat itself is unreliable (Vehtari et al. 2021).
ESS_PER_CHAIN = 100


@dataclass(frozen=True)
class Effort:
    """`warmup` and `draws` are for each chain, and again for each extension that the fit needs."""

    chains: int = 4
    warmup: int = 400
    draws: int = 1000
    target_accept: float = 0.95
    max_depth: int = 8
    extensions: int = 2


@dataclass(frozen=True)
class Chains:
    points: Floats  # chain, draw, unconstrained parameter
    statistics: dict[str, np.ndarray]

    def convergence(self, derived: Iterable[Floats]) -> Convergence:
        """The diagnostics of every sampled coordinate, and of the derived quantities (by chain and draw)."""
        return diagnose([self.points, *derived], int(self.statistics["diverging"].sum()))


def _joined(parts: Sequence[Chains], axis: int) -> Chains:
    names = parts[0].statistics
    return Chains(
        np.concatenate([part.points for part in parts], axis),
        {name: np.concatenate([part.statistics[name] for part in parts], axis) for name in names},
    )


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
    rounds: list[Chains] = []
    while True:
        starts = rounds[-1].points[:, -1] if rounds else np.tile(list(start), (effort.chains, 1))
        jitter = 0.0 if rounds else _START_JITTER
        round_seed = derived_seed(seed, "round", len(rounds))
        rounds.append(_run_chains(new_density, starts, jitter, effort, round_seed, threads))
        result, convergence = summarise(_joined(rounds, axis=1))
        enough = convergence.converged and convergence.bulk_ess >= ESS_PER_CHAIN * effort.chains
        if enough or len(rounds) > effort.extensions:
            return result, convergence
        del result
        log.info(
            f"The largest R-hat is {convergence.r_hat:.3f} and the smallest bulk ESS "
            f"{convergence.bulk_ess:.0f}, so the chains go on ({len(rounds)} of {effort.extensions})."
        )


def _run_chains(
    new_density: Callable[[], Density],
    starts: Floats,
    jitter: float,
    effort: Effort,
    seed: int,
    threads: int | None,
) -> Chains:
    """Each chain has a sampler and a seed of its own, so that a finished one can be saved."""
    length, running = effort.warmup + effort.draws, dict[int, Any]()
    with (
        resumable("chains", seed, start=dict[int, Chains]) as checkpoint,
        progress_bar("NUTS", (len(starts) - len(checkpoint.state)) * length, "draws") as bar,
    ):
        finished = checkpoint.state
        waiting = [chain for chain in range(len(starts)) if chain not in finished]
        try:
            while waiting or running:
                while waiting and len(running) < (threads or available_threads()):
                    chain = waiting.pop(0)
                    own_seed = derived_seed(seed, "chain", chain)
                    running[chain] = _launch(new_density, starts[chain], jitter, effort, own_seed, bar.update)
                for chain in list(running):
                    if outcome := _collect(running[chain]):
                        finished[chain] = outcome
                        del running[chain]
                        checkpoint.reached(long_step=True)
                        break
        finally:
            for sampler in running.values():
                with suppress(RuntimeError):  # It may have failed in the same way as the one that stopped us.
                    sampler.cancel()
    return _joined([finished[chain] for chain in range(len(starts))], axis=0)


def _launch(
    new_density: Callable[[], Density],
    centre: Floats,
    jitter: float,
    effort: Effort,
    seed: int,
    on_draw: Callable[[], object],
) -> Any:
    """Start one chain in a background thread of nutpie's. In the foreground, nutpie swallows Ctrl-C."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        # nutpie is slow to import, and loads ArviZ, whose version 0.23 warns of coming changes.
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

    def first_point(attempt: int) -> Floats:
        return centre + generator(seed, "start", attempt).uniform(-jitter, jitter, centre.size)

    def keep(point: Floats) -> dict[str, Floats]:
        on_draw()
        return {"point": np.array(point)}

    layout: Any = ([np.dtype(float)], [centre.shape], ["point"])
    return nutpie.sample(
        from_pyfunc(centre.size, new_density, lambda *_: keep, *layout, make_initial_point_fn=first_point),
        chains=1,
        tune=effort.warmup,
        draws=effort.draws,
        target_accept=effort.target_accept,
        maxdepth=effort.max_depth,
        seed=seed,
        cores=1,
        save_warmup=False,
        progress_bar=False,
        blocking=False,
    )


def _collect(sampler: Any) -> Chains | None:
    """The chain's draws, or None while it is still running."""
    try:
        trace = sampler.wait(timeout=_POLL_SECONDS)
    except TimeoutError:
        return None
    except RuntimeError as error:
        raise SamplingError(
            f"NUTS could not run ({str(error).splitlines()[0]}). "
            "Check that the values and covariances are on the scale that the priors expect."
        ) from error
    statistics = {ours: trace.sample_stats[theirs].to_numpy() for theirs, ours in _STATISTICS.items()}
    return Chains(trace.posterior["point"].to_numpy(), statistics)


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
