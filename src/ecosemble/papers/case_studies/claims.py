"""The paper's statements about its three case studies, and the rule that judges each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from ecosemble.analysis.comparison import EIGENPARAMETERS, FALSE_ALARM_RATE
from ecosemble.network.network import Network
from ecosemble.papers.case_studies.published import CASES, caveat
from ecosemble.papers.claims import UNEXPLAINED, Claim, Kind, in_our_set_up, in_the_paper, judged, matches
from ecosemble.papers.margins import Margin, all_above_zero, within_factor
from ecosemble.sampling.smc_eem import KEPT_SHARE

# Two ensembles are consistent if no distribution function differs by more than this.
CONSISTENT = 0.05
# Where chance allows no more than this, the ensembles have mixed well enough for a formal test.
_SHARP_LIMIT = 0.1
# A smaller ensemble is too noisy to be held to that, so it cannot be the reference.
SMALLEST_REFERENCE = 10_000
# The size at which the paper found SMC to be inadequate for the two large networks.
TOO_FEW = 10_000
COST_FACTOR = 2

_KINDS = {
    "parameter": "parameters",
    "eigenparameter": "eigenparameters",
    "equilibrium": "equilibria",
    "forecast": "forecasts",
}
# The largest exponents of Figure S12.
_DRIVERS = {"r[Turf algae]", "r[Macroalgae]"} | {
    f"α[{name} ← {name}]" for name in ("Large carnivores", "Benthic piscivores", "Pelagic piscivores")
}
_RECONSTRUCTION = in_our_set_up("the reef's signs are a reconstruction")


@dataclass(frozen=True)
class Evidence:
    name: str
    network: Network
    runs: pd.DataFrame  # indexed by series
    costs: pd.DataFrame  # indexed by sampler
    comparisons: pd.DataFrame
    eigenvectors: pd.DataFrame  # indexed by parameter
    second_pair: "Evidence | None" = None  # of SMC's runs, at another size

    def with_particles(self, count: int) -> "Evidence":
        """The runs that can judge a statement about this many, if there are any."""
        other = self.second_pair
        return other if other and other.runs.at["smc", "models"] == count else self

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

    def quantities(self) -> int:
        """The parameters, the eigenparameters, and each species' equilibrium and forecast."""
        return self.network.parameter_count + EIGENPARAMETERS + 2 * self.network.size

    def chance_limit(self) -> float:
        """Between samples of one distribution, the chance that any distance passes this is about 1%."""
        noise = (1 / self.runs.loc[["smc", self.partner()[0]], "smallest_ess"]).sum()
        return math.sqrt(0.5 * math.log(2 * self.quantities() / FALSE_ALARM_RATE) * noise)

    def consistency(self) -> Margin:
        """How far the log of the largest distance is below that of `CONSISTENT`.

        The largest of n Kolmogorov-Smirnov distances is nearly Gumbel. Whatever the effective sizes, its
        standard deviation is π / (2 √6 ln 2n) of itself.
        """
        error = math.pi / (2 * math.sqrt(6) * math.log(2 * self.quantities()))
        return Margin(math.log(CONSISTENT / self.distance(*_KINDS)), error)

    def wrong_size(self, fits: bool) -> str:
        """Why a statement about a number of particles cannot be judged, whatever was found."""
        if not fits:
            return in_our_set_up(f"SMC ran with {self.runs.at['smc', 'models']:,} particles at this scale")
        if self.runs.at[self.partner()[0], "models"] < SMALLEST_REFERENCE:
            return in_our_set_up(f"the ensemble that judges SMC has under {SMALLEST_REFERENCE:,} models")
        return ""


def case_study_claims(cases: Mapping[str, Evidence]) -> Iterator[Claim]:
    for name, own_claims in {"semiarid": _semiarid, "phillip_island": _phillip_island, "reef": _reef}.items():
        yield from _structure(cases[name])
        yield from own_claims(cases[name])
        yield from _smc_simulations(cases[name])
        yield _agreement(cases[name].with_particles(CASES[name].models))


def _structure(case: Evidence) -> Iterator[Claim]:
    published, network = CASES[case.name], case.network
    changed = in_our_set_up("the network's file is not the paper's network")
    yield matches(
        *case.about("parameters", f"the model has {published.parameters} parameters."),
        published=published.parameters,
        rounding=0,
        reproduced=network.parameter_count,
        error=0,
        kind="input",
        if_not=changed,
    )
    yield matches(
        *case.about("connectance", f"the connectance is {published.connectance}."),
        published=published.connectance,
        rounding=published.connectance_rounding,
        reproduced=len(network.link_index) / network.size**2,
        error=0,
        kind="input",
        if_not=changed,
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


def _cost(
    case: Evidence,
    about: tuple[str, str],
    published: float,
    reproduced: float,
    if_not: str = UNEXPLAINED,
    kind: Kind = "published",
) -> Claim:
    """A cost of SMC, whose error is the spread of its independent runs."""
    scaled, spread = case.costs.at["smc", "basis"] != "measured", case.runs.at["smc", "relative_cost_spread"]
    return judged(
        about[0],
        about[1] + (" Ours is an estimate, scaled from smaller runs." if scaled else ""),
        published=published,
        reproduced=reproduced,
        error=reproduced * spread,
        rule=f"within a factor of {COST_FACTOR}",
        kind=kind,
        if_not=if_not,
        **all_above_zero(within_factor(reproduced, published, COST_FACTOR, spread)),
    )


def _smc_simulations(case: Evidence) -> Iterator[Claim]:
    """The paper's one number is judged by its printed algorithm. The other count is our own check."""
    published, models = CASES[case.name].smc.evaluations, CASES[case.name].models
    counts: list[tuple[str, str, str, Kind]] = [
        ("smc_simulations", "evaluations", "every proposal, as Algorithm S2 does", "published"),
        (
            "smc_simulations_past_prior",
            "simulations",
            "only the proposals that the prior lets through",
            "ours",
        ),
    ]
    for (key, column, words, kind), (_, other, other_words, _) in zip(counts, counts[::-1], strict=True):
        fits = within_factor(case.costs.at["smc", other], published, COST_FACTOR, 0).by > 0
        counted = in_the_paper(f"its tables count in two ways, and this figure fits a count of {other_words}")
        about = case.about(key, f"SMC needs this many simulations for {models:,} models, counting {words}.")
        yield _cost(
            case, about, published, case.costs.at["smc", column], counted if fits else UNEXPLAINED, kind
        )


def _semiarid(case: Evidence) -> Iterator[Claim]:
    yield from _rejection(case, 0.11, 0.005, 500)
    levels = case.runs.at["smc", "levels"]
    too_few = in_the_paper(
        f"keeping {KEPT_SHARE:.0%} twice leaves {KEPT_SHARE**2:.0%} of the prior, which is above its own "
        "acceptance rate, so Algorithm S1 needs a third iteration"
    )
    yield matches(
        *case.about("smc_iterations", "SMC needs only two iterations."),
        published=2,
        rounding=0,
        reproduced=levels,
        error=0,
        if_not=too_few if levels == 3 else UNEXPLAINED,
    )
    published = CASES[case.name]
    ratio = case.costs.at["smc", "seconds"] / case.costs.at["rejection", "seconds"]
    yield judged(
        *case.about(
            "rejection_faster", "rejection is faster than SMC. The figure is SMC's time over rejection's."
        ),
        published=round(published.smc.seconds / published.rejection.seconds, 1),
        reproduced=ratio,
        error=None,
        rule="above 1",
        holds=ratio > 1,
        if_not=in_our_set_up("both runs take under a second, so the machine's load can reverse them"),
    )


def _phillip_island(case: Evidence) -> Iterator[Claim]:
    yield from _rejection(case, 1.7e-6, 0.05e-6, 0.05e10)
    costs = case.costs[["evaluations", "seconds"]]
    share = costs.loc["smc"] / costs.loc["rejection"]
    about = case.about(
        "simulation_share", "SMC needs 0.13% of rejection's simulations, counting every proposal."
    )
    yield _cost(case, about, 0.0013, share["evaluations"])
    faster = in_our_set_up("our rejection sampler gains far more over the authors' than our SMC does")
    about = case.about("time_share", "SMC needs 0.22% of rejection's time.")
    yield _cost(case, about, 0.0022, share["seconds"], faster if share["seconds"] > 0.0022 else UNEXPLAINED)
    yield _too_few(case.with_particles(TOO_FEW))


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
            rule=f"between {order:g} and {10 * order:g}",
            if_not=_RECONSTRUCTION,
            **all_above_zero(within_factor(value, order * math.sqrt(10), math.sqrt(10), error / rate)),
        )
    yield _too_few(case.with_particles(TOO_FEW))
    yield from _eigenvectors(case)


def _eigenvectors(case: Evidence) -> Iterator[Claim]:
    fitted = "The signs were chosen to give this, so agreement is a fit."
    stiffest, leading = case.eigenvectors["eigenparameter_1"], case.eigenvectors.abs().idxmax()
    power = stiffest["r[Macroalgae]"] / stiffest["r[Turf algae]"]
    yield judged(
        *case.about(
            "stiffest",
            f"the stiffest eigenparameter is about r[Turf algae] · r[Macroalgae] to this power. {fitted}",
        ),
        published=-0.6,
        reproduced=power,
        error=None,
        rule="turf algae's growth has the largest exponent, and the power is within 0.2",
        holds=leading.iloc[0] == "r[Turf algae]" and abs(power + 0.6) <= 0.2,
        kind="input",
        if_not=_RECONSTRUCTION,
    )
    yield judged(
        *case.about(
            "drivers",
            f"five stiff eigenparameters rest on basal growth and top predators' self-limitation. {fitted}",
        ),
        published="; ".join(sorted(_DRIVERS)),
        reproduced="; ".join(sorted(leading)),
        error=None,
        rule="each has its largest exponent on one of these",
        holds=set(leading) <= _DRIVERS,
        kind="input",
        if_not=_RECONSTRUCTION,
    )


def _too_few(case: Evidence) -> Claim:
    margin, distance = case.consistency(), case.distance(*_KINDS)
    return judged(
        *case.about("too_few", f"with only {TOO_FEW:,} particles, SMC differs from {case.partner()[1]}."),
        published="differ",
        reproduced=distance,
        error=distance * margin.error,
        rule=f"some Kolmogorov-Smirnov distance is above {CONSISTENT}",
        **all_above_zero(
            Margin(-margin.by, margin.error), unless=case.wrong_size(case.runs.at["smc", "models"] == TOO_FEW)
        ),
    )


def _agreement(case: Evidence) -> Claim:
    models, margin, distance = CASES[case.name].models, case.consistency(), case.distance(*_KINDS)
    error, rule = distance * margin.error, f"every Kolmogorov-Smirnov distance is below {CONSISTENT}"
    if (limit := case.chance_limit()) <= _SHARP_LIMIT:
        # The limit allows for the noise, so the margin has no error of its own.
        margin = Margin(max(limit, CONSISTENT) - distance, 0)
        rule += f", or below {limit:.3f}, its limit at a 1% chance of a false alarm"
    return judged(
        *case.about(
            "agreement",
            f"with {models:,} particles, SMC gives the same parameters, stiff eigenparameters, equilibria "
            f"and forecasts as {case.partner()[1]}.",
        ),
        published="consistent",
        reproduced=", ".join(f"{words} {case.distance(kind):.3f}" for kind, words in _KINDS.items()),
        error=error,
        rule=rule,
        **all_above_zero(margin, unless=case.wrong_size(case.runs.at["smc", "models"] >= models)),
    )
