"""The `nuts` sampler, for a problem whose likelihoods have gradients.

Climbs from several random starts find the posterior's peaks, and the chains start around the highest ones.
They run in coordinates in which the posterior is nearly round. While they disagree, they go on for as long
again.
"""

import math
from dataclasses import replace

import numpy as np

from ecosemble.errors import BudgetError, SamplingError
from ecosemble.io.resuming import clock
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.progress import log, progress_bar
from ecosemble.sampling.density import coordinates_of, density_of, free_coordinates
from ecosemble.sampling.diagnostics import Diagnostics, diagnose
from ecosemble.sampling.draws import Draws, evenly_spaced
from ecosemble.sampling.modes import Peak, climb, laplace_axes
from ecosemble.sampling.nuts_chains import Chains, Density, Effort, joined, run_chains
from ecosemble.sampling.target import Target

CHAINS = 4
WANTED_ESS = 400

_CLIMBS, _MOST_CLIMBS = 4, 16
_NEARLY_AS_HIGH = 3.0  # in log density: a peak that a chain starts from
_EFFORT = Effort(CHAINS, warmup=100, target_accept=0.8, max_depth=7, extensions=3)
_FEWEST_DRAWS = 100
_TRIES_INSIDE = 2000
_REACHES = (1.0, 0.7, 0.5, 1.0, 0.2)  # of the starts, in standard deviations
_MOST_DIVERGENT = 0.02


class OutsideError(SamplingError):
    """Around the peaks of the likelihood, no model meets the constraints."""


def sample_by_nuts(
    target: Target, size: int, seed: int, threads: int | None = None, max_evaluations: int | None = None
) -> Draws:
    """An evaluation is one gradient in the chains. They do not go on if that would pass the budget."""
    began, peaks = clock(), find_peaks(target, seed, threads)
    with target.bench() as bench:
        centre, axes = peaks[0].point, laplace_axes(density_of(target, bench, False), peaks[0].point)
        starts = _starts(density_of(target, bench), peaks, axes, seed)
    effort = replace(_EFFORT, draws=max(math.ceil(size / CHAINS), _FEWEST_DRAWS))
    rounds: list[Chains] = []
    spent, budget = 0, max_evaluations or math.inf
    if CHAINS * (effort.warmup + effort.draws) > budget:
        raise BudgetError(f"NUTS would pass its budget of {budget:,} evaluations. Raise it.")
    while True:
        rounds.append(_run(target, centre, axes, starts, effort, derived_seed(seed, len(rounds)), threads))
        chains = joined(rounds, axis=1)
        spent += int(rounds[-1].statistics["n_steps"].sum() * (1 + effort.warmup / effort.draws))
        pool = target.parameters(coordinates_of(target, chains.points.reshape(-1, centre.size)), threads)
        members = evenly_spaced(size, len(pool))
        diagnostics = diagnose(target.diagnosed(pool, threads), CHAINS, members, len(pool), threads)
        enough = not diagnostics.warning and diagnostics.smallest_ess >= min(WANTED_ESS, size / 2.5)
        if enough or len(rounds) > effort.extensions or 2 * spent > budget:
            break
        log.info(
            f"The largest R-hat is {diagnostics.largest_rhat:.3f} and the smallest ESS "
            f"{diagnostics.smallest_ess:.0f}, so the chains go on."
        )
        starts, effort = (
            chains.points[:, -1],
            replace(effort, draws=chains.points.shape[1], target_accept=0.9),
        )
        centre, axes = _rounder(chains.points.reshape(-1, centre.size), axes)
    divergent = float(chains.statistics["diverging"].mean())
    constrained = not all(stage.likelihood for stage in target.stages)
    return Draws(
        "nuts",
        pool[members],
        members // chains.points.shape[1],
        math.nan,
        math.nan,
        spent,
        clock() - began,
        # A path that meets a constraint ends as a divergence does, and that is no fault.
        diagnostics if constrained else _with_divergences(diagnostics, divergent),
        {
            "draws_per_chain": chains.points.shape[1],
            "divergent": divergent,
            "steps": chains.statistics["n_steps"].mean(),
        },
    )


def find_peaks(target: Target, seed: int, threads: int | None) -> list[Peak]:
    """The highest first. The constraints are left out, as they give a climb no slope."""

    def work(number: int) -> Peak:
        with target.bench() as bench:
            return climb(density_of(target, bench, False), len(free_coordinates(target)), seed, number)

    with target.bench() as bench:
        density_of(target, bench)(
            np.zeros(len(free_coordinates(target)))
        )  # It compiles here, and not in each thread.
    peaks: list[Peak] = []
    with progress_bar("NUTS: finding the peaks", unit="climbs") as bar:
        # More climbs follow for as long as few have reached the top.
        while len(peaks) < _MOST_CLIMBS and len(_highest(peaks)) < _CLIMBS - 1:
            numbers = range(len(peaks), len(peaks) + _CLIMBS)
            peaks += resumed_map(f"climbs from {len(peaks)}", work, numbers, threads, lambda _: bar.update())
    if not (highest := _highest(peaks)):
        obstacle = next(stage.obstacle for stage in target.stages if stage.likelihood)
        raise SamplingError(
            f"Of the prior's models, {obstacle}. Check the unit of time, and the priors' units."
        )
    return highest


def _highest(peaks: list[Peak]) -> list[Peak]:
    ordered = sorted(peaks, key=lambda peak: -peak.height)
    return [peak for peak in ordered if peak.height > ordered[0].height - _NEARLY_AS_HIGH]


def _starts(density: Density, peaks: list[Peak], axes: Floats, seed: int) -> Floats:
    """Draws around the peaks that meet the constraints, and are not far below their peak."""
    rng, found = generator(seed, "starts"), []
    for attempt in range(_TRIES_INSIDE):
        peak, reach = peaks[attempt % len(peaks)], _REACHES[attempt % len(_REACHES)]
        point = peak.point + reach * axes @ rng.standard_normal(len(axes))
        if density(point)[0] > peak.height - 10 - 2 * len(axes):
            found.append(point)
        if len(found) == CHAINS:
            return np.array(found)
    raise OutsideError(
        "The models that fit the series best do not meet the rest of what is known. Check that the two "
        "agree, or use the gibbs sampler, which looks further."
    )


def _run(
    target: Target,
    centre: Floats,
    axes: Floats,
    starts: Floats,
    effort: Effort,
    seed: int,
    threads: int | None,
) -> Chains:
    def new_density() -> Density:
        density = density_of(target, target.new_bench())

        def whitened(point: Floats) -> tuple[float, Floats]:
            height, gradient = density(centre + axes @ point)
            return height, gradient @ axes

        return whitened

    chains = run_chains(new_density, (starts - centre) @ np.linalg.inv(axes).T, 0.0, effort, seed, threads)
    return replace(chains, points=centre + chains.points @ axes.T)


def _rounder(points: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """The draws' mean, and axes from their covariance. A few draws move the old axes only a little."""
    weight = len(points) / (len(points) + 2 * len(axes))
    covariance = weight * np.atleast_2d(np.cov(points.T)) + (1 - weight) * axes @ axes.T
    variances, directions = np.linalg.eigh(covariance)
    return points.mean(axis=0), directions * np.sqrt(variances)


def _with_divergences(diagnostics: Diagnostics, share: float) -> Diagnostics:
    if share <= _MOST_DIVERGENT or diagnostics.warning:
        return diagnostics
    return replace(
        diagnostics, warning=f"THE ENSEMBLE MAY MISS SOME MODELS: {share:.0%} of NUTS's paths diverged."
    )
