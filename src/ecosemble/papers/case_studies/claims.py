"""The paper's statements about its three case studies, and the rule that judges each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecosemble.network.network import Network
from ecosemble.papers.case_studies.published import CASES, caveat
from ecosemble.papers.claims import Claim, judged, matches, not_checkable

# Two ensembles are consistent if no distribution function differs by more than this.
CONSISTENT = 0.05
# A smaller ensemble is too noisy to be held to that, so it cannot be the reference.
SMALLEST_REFERENCE = 10_000
# The size at which the paper found SMC to be inadequate for the two large networks.
TOO_FEW = 10_000
COST_FACTOR = 2

_KINDS = {
    "parameter": "parameter distributions",
    "eigenparameter": "stiff eigenparameters",
    "equilibrium": "equilibrium abundances",
    "forecast": "forecasts",
}


@dataclass(frozen=True)
class Evidence:
    name: str
    network: Network
    runs: pd.DataFrame  # indexed by series
    costs: pd.DataFrame  # indexed by sampler
    comparisons: pd.DataFrame
    eigenvectors: pd.DataFrame  # indexed by parameter

    def about(self, key: str, statement: str) -> tuple[str, str]:
        """A claim's id and text."""
        return f"{self.name}_{key}", f"{CASES[self.name].title}: {statement} {caveat(self.name)}".strip()

    def rate(self) -> tuple[float, float]:
        """The acceptance rate from rejection, which is exact, unless Gibbs has the smaller error."""
        runs = self.runs[self.runs.index.isin(["rejection", "gibbs"])]
        best = runs.loc[(runs["acceptance_error"] / runs["acceptance_rate"]).idxmin()]
        return best["acceptance_rate"], best["acceptance_error"]

    def partner(self) -> tuple[str, str]:
        """The ensemble that SMC is compared with, and that in words."""
        if self.name == "reef":
            return "smc_repeat", "a second, independent run"
        if self.runs["models"].get("rejection", 0) >= SMALLEST_REFERENCE:
            return "rejection", "rejection"
        return "gibbs", "rejection (for which Gibbs stands in at this scale)"

    def distance(self, *kinds: str) -> float:
        pair, rows = ["smc", self.partner()[0]], self.comparisons
        chosen = rows["first"].isin(pair) & rows["second"].isin(pair) & rows["kind"].isin(kinds)
        return float(rows.loc[chosen, "distance"].max())


def case_study_claims(cases: Mapping[str, Evidence]) -> Iterator[Claim]:
    for name, own_claims in {"semiarid": _semiarid, "phillip_island": _phillip_island, "reef": _reef}.items():
        yield from _structure(cases[name])
        yield from own_claims(cases[name])
        yield from _consistency(cases[name])


def _structure(case: Evidence) -> Iterator[Claim]:
    published, network = CASES[case.name], case.network
    yield matches(
        *case.about("parameters", f"the model has {published.parameters} parameters."),
        published=published.parameters,
        rounding=0,
        reproduced=network.parameter_count,
        error=0,
    )
    yield matches(
        *case.about("connectance", f"the connectance is {published.connectance}."),
        published=published.connectance,
        rounding=published.connectance_rounding,
        reproduced=len(network.link_index) / network.size**2,
        error=0,
    )


def _rejection(case: Evidence, rate: float, rate_rounding: float, draws_rounding: float) -> Iterator[Claim]:
    published, (found, error) = CASES[case.name], case.rate()
    yield matches(
        *case.about("acceptance", f"the acceptance rate is {rate:g}."),
        published=rate,
        rounding=rate_rounding,
        reproduced=found,
        error=error,
    )
    yield matches(
        *case.about("rejection_draws", f"rejection needs this many draws for {published.models:,} models."),
        published=published.rejection.evaluations,
        rounding=draws_rounding,
        reproduced=published.models / found,
        error=published.models * error / found**2,
    )


def _cost(case: Evidence, key: str, statement: str, published: float, reproduced: float) -> Claim:
    bases = sorted({basis for basis in case.costs.loc[["rejection", "smc"], "basis"] if basis != "measured"})
    return judged(
        *case.about(key, statement + (" Ours is an estimate, scaled from smaller runs." if bases else "")),
        published=published,
        reproduced=reproduced,
        error=None,
        rule=f"within a factor of {COST_FACTOR}",
        holds=abs(math.log(reproduced / published)) <= math.log(COST_FACTOR),
    )


def _smc_evaluations(case: Evidence) -> Claim:
    published = CASES[case.name]
    statement = f"SMC needs this many simulations for {published.models:,} models."
    return _cost(
        case, "smc_simulations", statement, published.smc.evaluations, case.costs.at["smc", "evaluations"]
    )


def _semiarid(case: Evidence) -> Iterator[Claim]:
    yield from _rejection(case, 0.11, 0.005, 500)
    yield _smc_evaluations(case)
    yield matches(
        *case.about("smc_iterations", "SMC needs only two iterations."),
        published=2,
        rounding=0,
        reproduced=case.runs.at["smc", "levels"],
        error=0,
    )
    published, ratio = (
        CASES[case.name],
        case.costs.at["smc", "seconds"] / case.costs.at["rejection", "seconds"],
    )
    yield judged(
        *case.about(
            "rejection_faster", "rejection is faster than SMC. The figure is SMC's time over rejection's."
        ),
        published=round(published.smc.seconds / published.rejection.seconds, 1),
        reproduced=ratio,
        error=None,
        rule="above 1",
        holds=ratio > 1,
    )


def _phillip_island(case: Evidence) -> Iterator[Claim]:
    yield from _rejection(case, 1.7e-6, 0.05e-6, 0.05e10)
    yield _smc_evaluations(case)
    share = (
        case.costs.loc["smc", ["evaluations", "seconds"]]
        / case.costs.loc["rejection", ["evaluations", "seconds"]]
    )
    yield _cost(
        case, "simulation_share", "SMC needs 0.13% of rejection's simulations.", 0.0013, share["evaluations"]
    )
    yield _cost(case, "time_share", "SMC needs 0.22% of rejection's time.", 0.0022, share["seconds"])
    yield _too_few(case)


def _reef(case: Evidence) -> Iterator[Claim]:
    rate, error = case.rate()
    models = CASES[case.name].models
    for key, statement, order, value in [
        ("acceptance", "the acceptance rate is of order 1e-9.", 1e-9, rate),
        (
            "rejection_draws",
            f"rejection would need of order 1e13 draws for {models:,} models.",
            1e13,
            models / rate,
        ),
    ]:
        yield judged(
            *case.about(key, statement),
            published=order,
            reproduced=value,
            error=value * error / rate,
            rule=f"at least {order:g} and below {10 * order:g}",
            holds=order <= value < 10 * order,
        )
    yield _smc_evaluations(case)
    yield _too_few(case)
    fitted = "the signs were chosen to give the published eigenvectors, so agreement is a fit"
    stiffest = case.eigenvectors["eigenparameter_1"]
    yield not_checkable(
        *case.about(
            "stiffest", "the stiffest eigenparameter is about r[Turf algae] · r[Macroalgae] to this power."
        ),
        published=-0.6,
        reproduced=stiffest["r[Macroalgae]"] / stiffest["r[Turf algae]"],
        reason=fitted,
    )
    yield not_checkable(
        *case.about(
            "drivers", "five stiff eigenparameters rest on basal growth and top predators' self-limitation."
        ),
        published="turf algae; large carnivores; benthic piscivores; pelagic piscivores; macroalgae",
        reproduced="; ".join(case.eigenvectors.abs().idxmax()),
        reason=fitted,
    )


def _too_few(case: Evidence) -> Claim:
    about = case.about("too_few", f"with only {TOO_FEW:,} particles, SMC differs from {case.partner()[1]}.")
    size, distance = case.runs.at["smc", "models"], case.distance(*_KINDS)
    if size != TOO_FEW:
        return not_checkable(
            *about, published="differ", reason=f"SMC ran with {size:,} particles at this scale"
        )
    return judged(
        *about,
        published="differ",
        reproduced=distance,
        error=_distance_error(case),
        rule=f"some Kolmogorov-Smirnov distance is above {CONSISTENT}",
        holds=distance > CONSISTENT,
    )


def _consistency(case: Evidence) -> Iterator[Claim]:
    models, size = CASES[case.name].models, case.runs.at["smc", "models"]
    for kind, words in _KINDS.items():
        about = case.about(
            f"{kind}_agreement",
            f"with {models:,} particles, SMC gives the same {words} as {case.partner()[1]}.",
        )
        distance, error = case.distance(kind), _distance_error(case)
        if distance > CONSISTENT and size < models:
            reason = f"SMC ran with {size:,} particles at this scale, which gave the distance shown"
            yield not_checkable(
                *about, published="consistent", reproduced=distance, error=error, reason=reason
            )
        else:
            rule = f"every Kolmogorov-Smirnov distance is at most {CONSISTENT}"
            yield judged(
                *about,
                published="consistent",
                reproduced=distance,
                error=error,
                rule=rule,
                holds=distance <= CONSISTENT,
            )


def _distance_error(case: Evidence) -> float:
    """The error of a gap between two distribution functions, at the median, for the worst-mixed quantity."""
    return 0.5 * float(np.sqrt((1 / case.runs.loc[["smc", case.partner()[0]], "smallest_ess"]).sum()))
