"""Chains of nutpie's No-U-Turn sampler on a compiled density."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecosemble.errors import SamplingError
from ecosemble.io.resuming import resumable
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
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
_POLL_SECONDS = 0.1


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


def joined(parts: Sequence[Chains], axis: int) -> Chains:
    names = parts[0].statistics
    return Chains(
        np.concatenate([part.points for part in parts], axis),
        {name: np.concatenate([part.statistics[name] for part in parts], axis) for name in names},
    )


def run_chains(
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
    return joined([finished[chain] for chain in range(len(starts))], axis=0)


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
            "Check that the data are on the scale that the priors expect."
        ) from error
    statistics = {ours: trace.sample_stats[theirs].to_numpy() for theirs, ours in _STATISTICS.items()}
    return Chains(trace.posterior["point"].to_numpy(), statistics)
