"""Running nutpie's No-U-Turn sampler on a compiled density."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.inference.simulators.convergence import Convergence, diagnose
from ecosemble.inference.simulators.tape import Program, Tape, differentiate, evaluate, new_scratch
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.threads import available_threads
from ecosemble.progress import progress_bar

Density = Callable[[Floats], tuple[float, Floats]]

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


@dataclass(frozen=True)
class Effort:
    """`warmup` and `draws` are for each chain."""

    chains: int = 4
    warmup: int = 400
    draws: int = 1000
    target_accept: float = 0.85
    max_depth: int = 8


@dataclass(frozen=True)
class Chains:
    points: Floats  # chain, draw, unconstrained parameter
    statistics: dict[str, np.ndarray]

    def convergence(self, derived: Iterable[Floats]) -> Convergence:
        """Judged on every sampled coordinate, and on these quantities by chain and draw."""
        return diagnose([self.points, *derived], int(self.statistics["diverging"].sum()))


def run_nuts(
    new_density: Callable[[], Density], start: Iterable[float], effort: Effort, seed: int, threads: int | None
) -> Chains:
    """`new_density` is called for each chain, which may then keep working memory of its own."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        # Slow to import, and ArviZ 0.23 announces its successor.
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

    centre = np.array(list(start))

    def first_point(seed: int) -> Floats:
        return centre + np.random.default_rng(seed).uniform(-_START_JITTER, _START_JITTER, centre.size)

    with progress_bar("NUTS", effort.chains * (effort.warmup + effort.draws), "draws") as bar:

        def keep(point: Floats) -> dict[str, Floats]:
            bar.update()
            return {"point": np.array(point)}

        layout: Any = ([np.dtype(float)], [centre.shape], ["point"])
        model = from_pyfunc(
            centre.size, new_density, lambda *_: keep, *layout, make_initial_point_fn=first_point
        )
        # In the foreground nutpie would swallow Ctrl-C, and return the unfinished chains as a result.
        sampler = nutpie.sample(
            model,
            chains=effort.chains,
            tune=effort.warmup,
            draws=effort.draws,
            target_accept=effort.target_accept,
            maxdepth=effort.max_depth,
            seed=seed,
            cores=min(threads or available_threads(), effort.chains),
            save_warmup=False,
            progress_bar=False,
            blocking=False,
        )
        try:
            trace: Any = sampler.wait()
        except RuntimeError as error:
            raise SamplingError(
                f"NUTS could not run ({str(error).splitlines()[0]}). "
                "Check that the values and covariances are on the scale that the priors expect."
            ) from error
        except KeyboardInterrupt:
            sampler.cancel()
            raise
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


def reported_draws(tape: Tape, points: Floats) -> dict[str, Floats]:
    """The tape's reported quantities, by chain and draw."""
    program = tape.program()
    scratch = new_scratch(program)
    draws = {name: np.empty(points.shape[:2] + nodes.shape) for name, (nodes, _) in tape.reported.items()}
    for index in np.ndindex(points.shape[:2]):
        evaluate(program, points[index], scratch)
        for name, (nodes, _) in tape.reported.items():
            draws[name][index] = scratch.values[nodes]
    return draws


def sample_tape(tape: Tape, effort: Effort, seed: int) -> tuple[dict[str, Floats], Chains]:
    """Sample a density that is wholly on the tape. It is so cheap that a second thread would only wait."""
    program = tape.program()
    chains = run_nuts(lambda: tape_density(program), tape.start, effort, seed, threads=1)
    return reported_draws(tape, chains.points), chains
