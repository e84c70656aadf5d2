"""How the combined forecast scores on small synthetic studies whose future is known.

Each study's parameters are drawn from the priors that it is then fitted with. A correct sampler's 90%
intervals must therefore hold the truth 90% of the time.
"""

import math
from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy import stats

from ecosemble.analysis.scores import crps
from ecosemble.combine.distributions import covariance
from ecosemble.combine.evidence import Evidence
from ecosemble.combine.fit import fit_ensemble
from ecosemble.combine.forecast import Forecast
from ecosemble.combine.priors import GeneralPriors, Parameters
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.multi_simulator.synthetic import blank_source, simulate
from ecosemble.progress import log
from ecosemble.sampling.nuts_chains import Effort

PRIORS = GeneralPriors()


def design() -> Evidence:
    """Two species and three simulators, forecast ten years ahead from twelve years with gaps."""
    both = ((0,), (1,))
    observations = blank_source("Observations", np.delete(np.arange(2001, 2013), 4), both, 0.15, 0.0)
    observations.values[[1, 7], [0, 1]] = np.nan
    simulators = (
        blank_source("Long", np.arange(2001, 2023), both, 0.1, 0.4),
        blank_source("Late", np.arange(2006, 2023), both, 0.2, -0.3),
        blank_source("Narrow", np.arange(2003, 2019), ((0,),), 0.1, 0.0),
    )
    return Evidence(("First", "Second"), observations, simulators)


def draw_parameters(priors: GeneralPriors, simulators: int, rng: np.random.Generator) -> Parameters:
    """For two species, whose correlation matrix is positive definite whatever its one correlation."""

    def matrix(variances: Floats, a: float = 1.0, b: float = 1.0) -> Floats:
        rho = 2 * rng.beta(a, b) - 1
        return covariance(np.sqrt(variances), np.array([[1, rho], [rho, 1]]))

    centres = rng.normal(math.log(priors.individual_variance), 1, 2)
    spreads = priors.individual_spread / rng.gamma(8, 1 / 8, 2)
    variances = rng.lognormal(centres, np.sqrt(spreads), (simulators, 2))
    a, b = rng.gamma(priors.correlation_shape, 1 / priors.correlation_rate, 2)
    return Parameters(
        start_sd=priors.start_sd,
        truth_steps=stats.invwishart(4, priors.truth_step_scale * np.identity(2)).rvs(random_state=rng),
        shared_long_term_sd=priors.shared_long_term_sd,
        shared_covariance=matrix(rng.exponential(priors.shared_variance, 2)),
        shared_persistence=2 * rng.beta(2, 2, 2) - 1,
        long_term_covariance=matrix(rng.exponential(priors.long_term_variance, 2)),
        individual_covariance=np.array([matrix(own, a, b) for own in variances]),
        individual_persistence=2 * rng.beta(2, 2, (simulators, 2)) - 1,
    )


def score_replicates(replicates: Iterable[int], effort: Effort, seed: int) -> pd.DataFrame:
    """A row for each replicate and species, about the last year."""

    def score(replicate: int) -> pd.DataFrame:
        rng, shape = generator(seed, "coverage", replicate), design()
        synthetic = simulate(shape, draw_parameters(PRIORS, len(shape.simulators), rng), rng)
        own_seed = derived_seed(seed, "coverage", replicate, "fit")
        # A fit that does not converge is never left out, and its row says so.
        fit = fit_ensemble(synthetic.evidence, PRIORS, effort, own_seed, threads=1)
        log.info(f"Replicate {replicate}. {fit.convergence}")
        scores = score_forecast(fit.forecast(), synthetic.truth[-1])
        return pd.DataFrame({"replicate": replicate, **scores, **asdict(fit.convergence)})

    return pd.concat(resumed_map("replicates", score, replicates), ignore_index=True)


def score_forecast(forecast: Forecast, truth: Floats) -> dict[str, Floats | list[str]]:
    """The last year's forecasts. A 'shifted' simulator has had its mean past error removed."""
    draws = forecast.truth[:, :, -1].reshape(-1, len(truth))
    errors = np.ma.masked_invalid(forecast.simulated - forecast.observed)
    last, bias = np.ma.masked_invalid(forecast.simulated[:, -1]), errors.mean(axis=1)

    def best(outputs: np.ma.MaskedArray, squared_errors: np.ma.MaskedArray) -> Floats:
        chosen = np.ma.array(squared_errors, mask=np.ma.getmaskarray(outputs)).argmin(axis=0)
        return np.asarray(outputs[chosen, np.arange(len(truth))])

    return {
        "species": forecast.species,
        "truth": truth,
        "rank": np.mean(draws < truth, axis=0),
        "crps": crps(draws, truth),
        "combined": draws.mean(axis=0),
        "last_observed": np.array([series[np.isfinite(series)][-1] for series in forecast.observed.T]),
        "plain_mean": np.asarray(last.mean(axis=0)),
        "best_single": best(last, (errors**2).mean(axis=1)),
        "shifted_mean": np.asarray((last - bias).mean(axis=0)),
        "shifted_best_single": best(last - bias, errors.var(axis=1)),
    }
