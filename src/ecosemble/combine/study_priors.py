"""The priors of a user's study: the general ones, and those of what the study adds to the model.

    truth        y(t) = w(t) + u(t)
    consensus    μ(t) = w(t) − δ − η(t)
    a run        x(t) = μ(t) + the discrepancies of its simulator, of its driver, and of that pair

In the general model u is 0, so every step of the truth is a step of the consensus too. Simulators are
smoother than nature, and have more years, so they then set how little the truth may move, and the forecasts
are too sure. u, the truth's own variation, is an AR(1) process that no simulator sees.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecosemble.combine import distributions as prior
from ecosemble.combine.evidence import Evidence
from ecosemble.combine.priors import (
    BySpecies,
    Discrepancies,
    GeneralPriors,
    Parameters,
    Process,
    exponential_covariance,
    persistence,
)
from ecosemble.combine.source_tables import find
from ecosemble.combine.tape import Tape, sqrt
from ecosemble.errors import InputError, suggestion

# The keys that may differ by species, each with the power of the tables' unit that it has on a linear scale.
BY_SPECIES = {
    "start_sd": 1,
    "truth_step_scale": 2,
    "shared_long_term_sd": 1,
    "shared_variance": 2,
    "long_term_variance": 2,
    "individual_variance": 2,
    "individual_spread": 0,
    "own_variance": 2,
    "observation_variance": 2,
}
FOR_ALL_SPECIES = ("correlation_shape", "correlation_rate")
# The Beta prior of u's persistence. A few decades cannot tell a slow return from none, so it leans to 1.
OWN_PERSISTENCE = (4.0, 1.0)


@dataclass(frozen=True)
class StudyPriors(GeneralPriors):
    own_variance: BySpecies = 0.1
    observation_variance: BySpecies = 0.1
    own_variation: bool = False
    unknown_errors: bool = False  # of the observations
    drivers: int = 0
    pairs: int = 0

    def parameters(self, tape: Tape, species: int, simulators: int) -> Parameters:
        def group(members: int) -> Discrepancies | None:
            if not members:
                return None
            long_term = exponential_covariance(tape, self.long_term_variance, species)
            short_term = self.short_term_covariances(tape, species, members)
            return Discrepancies(long_term, short_term, persistence(tape, (members, species)))

        general = super().parameters(tape, species, simulators)
        found = replace(general, drivers=group(self.drivers), pairs=group(self.pairs))
        if self.own_variation:
            covariance = exponential_covariance(tape, self.own_variance, species)
            own = Process(covariance, prior.beta(tape, *OWN_PERSISTENCE, species, start=0.8))
            found = replace(found, own_variation=own)
        if self.unknown_errors:
            mean = self.observation_variance
            found = replace(found, observation_sd=sqrt(prior.gamma(tape, 1.0, 1 / mean, species, mean / 10)))
        return found

    def settings(self) -> dict[str, Any]:
        """As attributes of a NetCDF file, which has no truth values."""
        values = {key: getattr(self, key) for key in (*BY_SPECIES, *FOR_ALL_SPECIES)}
        return values | {"own_variation": int(self.own_variation)}


def study_priors(
    evidence: Evidence, given: Mapping[str, Any], own_variation: bool = True, place: str = "priors"
) -> StudyPriors:
    """Each of `given` is a number, or a mapping from some species to theirs. The rest keep the default."""
    priors = StudyPriors(
        own_variation=own_variation,
        unknown_errors=not evidence.observations.has_errors,
        drivers=len(evidence.drivers),
        pairs=len(evidence.pairs),
    )
    if "own_variance" in given and not own_variation:
        raise InputError(f"{place}.own_variance: own_variation is false, so this has no effect. Remove one.")
    if "observation_variance" in given and not priors.unknown_errors:
        raise InputError(f"{place}.observation_variance: the observations' errors are given. Remove one.")
    levels, spreads = evidence.sizes()
    chosen = dict(given)
    for key, power in BY_SPECIES.items():
        if isinstance(value := given.get(key, {}), Mapping):
            values = getattr(priors, key) * (levels if key == "start_sd" else spreads) ** power
            values[_species(value, evidence, f"{place}.{key}")] = list(value.values())
            chosen[key] = values if np.ptp(values) else float(values[0])
    return replace(priors, **chosen)


def _species(names: Mapping[Any, float], evidence: Evidence, place: str) -> list[int]:
    found: list[int] = []
    for name in map(str, names):
        if (number := find(name, evidence.species)) is None:
            raise InputError(f"{place}: there is no species '{name}'. {suggestion(name, evidence.species)}")
        if number in found:
            raise InputError(f"{place}: '{name}' is given twice. Remove one.")
        found.append(number)
    return found
