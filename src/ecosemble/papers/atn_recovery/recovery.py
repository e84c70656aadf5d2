"""Fitting one synthetic data set by each method, and what is kept of each fit."""

from typing import Any

import numpy as np

from ecosemble.fit.bounds import Bounds
from ecosemble.fit.observations import Observations
from ecosemble.fit.outcomes import SOLVED
from ecosemble.fit.posterior import Effort, sample_posterior
from ecosemble.fit.simulation import Simulator
from ecosemble.fit.target import Target
from ecosemble.io.resuming import clock
from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import generator
from ecosemble.papers.atn_recovery.evolution import train
from ecosemble.papers.atn_recovery.losses import BayesByBackprop, LeastSquares, Loss, initial_parameters
from ecosemble.papers.atn_recovery.mode import beside_the_mode
from ecosemble.papers.atn_recovery.synthetic import ALL_TIMES, HALVING, paper_dynamics

# Every fit has `estimate` and `interval` (of the parameters) and `prediction` (at ALL_TIMES).
Fit = dict[str, Any]
ENDS = (0.05, 0.95)


def initial_guess(web: FoodWeb, bounds: Bounds) -> Fit:
    """The baseline: the centre of the paper's prior, with the central 90% of each range."""
    estimate, (low, high) = initial_parameters(web, bounds), bounds.ends(web)
    prediction = paper_dynamics(Simulator(web), estimate[None])[0]
    return {"estimate": estimate, "interval": low + np.outer(ENDS, high - low), "prediction": prediction}


def least_squares(web: FoodWeb, data: Observations, bounds: Bounds, budget: dict[str, int], seed: int) -> Fit:
    """It has no intervals of its own. Those given span the last generation of CMA-ES."""
    loss = LeastSquares(web, data, bounds)
    fit, _, population = _trained(loss, budget, generator(seed, "ols"))
    return fit | {"interval": np.quantile(loss.estimates(population), ENDS, axis=0)}


def variational(
    web: FoodWeb, data: Observations, bounds: Bounds, budget: dict[str, int], seed: int, draws: int
) -> Fit:
    """As in the paper, the noise is fitted when the Hill exponents are."""
    fit_noise = bounds.hill[0] < bounds.hill[1]
    loss, rng = BayesByBackprop(web, data, bounds, fit_noise), generator(seed, "vi")
    fit, best, _ = _trained(loss, budget, rng)
    parameters, noise, _ = loss.draws(np.tile(best, (draws, 1)), rng)
    states, outcomes = loss.simulator.steady_states(parameters, fit["prediction"][0])
    paths, steady = np.empty((draws, len(ALL_TIMES), web.size)), outcomes == SOLVED
    paths[steady] = loss.simulator.predict(
        parameters[steady], states[steady], ALL_TIMES[0], ALL_TIMES, [HALVING]
    )
    paths[~steady] = paper_dynamics(loss.simulator, parameters[~steady])
    if fit_noise:
        fit["noise_sds"] = loss.noise_estimates(best)
    else:
        fit |= beside_the_mode(loss, best, generator(seed, "mode"))
    spread = np.logaddexp(0, np.split(best, 2)[1])
    return fit | _bands(parameters, noise, paths, rng) | {"spread": spread, "unsteady_draws": (~steady).sum()}


def calibrated(
    web: FoodWeb, data: Observations, bounds: Bounds, effort: Effort, seed: int, threads: int | None
) -> Fit:
    """The prediction is the mean of the draws' paths: their mean parameters need not fit the data at all."""
    began = clock()
    target = Target(web, data, bounds, disturbances=(HALVING,) if data.times[-1] >= HALVING.time else ())
    posterior = sample_posterior(target, effort, seed, threads=threads)
    seconds, parameters = clock() - began, posterior.parameters
    paths = Simulator(web).predict(parameters, posterior.initial, ALL_TIMES[0], ALL_TIMES, [HALVING])
    return _bands(parameters, posterior.noise, paths, generator(seed, "noise")) | {
        "estimate": parameters.mean(axis=0),
        "prediction": paths.mean(axis=0),
        "names": target.names,
        "draws": posterior.unknowns,
        "correlation": np.corrcoef(posterior.unknowns.T),
        "rhat": posterior.diagnostics.rhat,
        "ess": posterior.diagnostics.ess,
        "converged": not posterior.diagnostics.warning,
        "trapped_runs": posterior.trapped,
        "gap": posterior.gap,
        "solves": list(posterior.solves.values()),
        "seconds": seconds,
    }


def _trained(loss: Loss, budget: dict[str, int], rng: np.random.Generator) -> tuple[Fit, Floats, Floats]:
    began = clock()
    training = train(loss, budget["offspring"], budget["calls"], budget["generations"], rng)
    estimate = loss.estimates(training.best[None])
    fit = {
        "seconds": clock() - began,
        "estimate": estimate[0],
        "prediction": paper_dynamics(loss.simulator, estimate)[0],
        "searched": len(loss.start),
        "curve": training.curve,
        "call_ends": training.call_ends,
        "call_losses": training.call_losses,
        "converged": training.converged,
        "gap": training.gap,
        "solves": loss.tally,
    }
    return fit, training.best, training.population


def _bands(parameters: Floats, noise: Floats, paths: Floats, rng: np.random.Generator) -> Fit:
    """Central 90% intervals: of the parameters, of the dynamics, and of observations."""
    observed = rng.normal(paths, noise[:, None]).clip(min=0)
    named = {"interval": parameters, "dynamics_band": paths, "observation_band": observed}
    return {name: np.quantile(values, ENDS, axis=0) for name, values in named.items()}
