"""Fitting the ensemble model: NUTS for the parameters, then the smoother for the states."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecosemble.combine.convergence import Convergence
from ecosemble.combine.evidence import Evidence
from ecosemble.combine.forecast import Forecast
from ecosemble.combine.model import EnsembleModel
from ecosemble.combine.nuts import Chains, Draws, reported_draws, run_nuts
from ecosemble.combine.priors import Priors
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import chunks, each_in_threads
from ecosemble.sampling.nuts_chains import Effort

_CHUNK = 100
# Neighbouring years of the truth say the same about convergence, so only this many are diagnosed.
_DIAGNOSED_YEARS = 8


@dataclass(frozen=True)
class Fit:
    evidence: Evidence
    draws: dict[str, Floats]  # each by chain and draw, and then by its `dimensions`
    dimensions: dict[str, tuple[str, ...]]
    statistics: dict[str, np.ndarray]
    convergence: Convergence
    points: Floats  # chain, draw, unconstrained parameter

    def forecast(self, **extras: Any) -> Forecast:
        evidence = self.evidence
        return Forecast(
            species=list(evidence.species),
            simulators=[source.label for source in evidence.simulators],
            years=evidence.years,
            observed=evidence.table(evidence.observations),
            simulated=np.array([evidence.table(source) for source in evidence.simulators]),
            truth=self.draws["truth"],
            best_guess=np.median(self.draws["best_guess"], axis=(0, 1)),
            convergence=self.convergence,
            extras=extras,
        )


def fit_ensemble(evidence: Evidence, priors: Priors, effort: Effort, seed: int, threads: int | None) -> Fit:
    model = EnsembleModel(evidence, priors)
    years = np.unique(np.linspace(0, len(model.years) - 1, _DIAGNOSED_YEARS).astype(int))
    years = years[model.years[years] != model.parameters.reference_year]

    def summarise(chains: Chains) -> tuple[Fit, Convergence]:
        draws = draw_states(model, chains.points, seed, threads) | reported_draws(model.tape, chains.points)
        derived = [draws["truth"][:, :, years], draws["shared_long_term"], draws["individual_long_term"]]
        convergence = chains.convergence(derived)
        return Fit(
            evidence, draws, model.dimensions, chains.statistics, convergence, chains.points
        ), convergence

    nuts_seed = derived_seed(seed, "nuts")
    return run_nuts(model.new_density, model.tape.start, summarise, effort, nuts_seed, threads)[0]


def draw_states(model: EnsembleModel, chains: Floats, seed: int, threads: int | None) -> Draws:
    points = chains.reshape(math.prod(chains.shape[:2]), -1)

    def smooth(part: slice) -> dict[str, Floats]:
        return model.draw_states(points[part], generator(seed, "states", part.start))

    states: dict[str, Floats] = {}
    parts = chunks(len(points), _CHUNK)
    for part, drawn in zip(parts, each_in_threads(smooth, parts, threads), strict=True):
        for name, values in drawn.items():
            if name not in states:
                states[name] = np.empty((len(points), *values.shape[1:]))
            states[name][part] = values
    return {name: values.reshape(len(chains), -1, *values.shape[1:]) for name, values in states.items()}
