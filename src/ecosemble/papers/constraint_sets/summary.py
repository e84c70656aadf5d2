"""The tables behind the study's figures and claims, from one system's ensembles."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, combinations

import numpy as np
import pandas as pd

from ecosemble.actions.forecast import Forecast, forecast_members
from ecosemble.actions.pulse import respond
from ecosemble.actions.simulate import simulate
from ecosemble.analysis.comparison import FALSE_ALARM_RATE, ks_distance
from ecosemble.dynamics.equilibrium import equilibria
from ecosemble.io.yaml_files import Settings
from ecosemble.network.names import species_index
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.papers.constraint_sets.systems import (
    constraints_of,
    describe_set,
    initial_limits,
    population_limits,
)
from ecosemble.papers.densities import density_table
from ecosemble.priors.box import network_box
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.ensemble import Ensemble, Members
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.smc_eem import BUDGET_PER_PARTICLE, FIRST_HORIZONS, levels_of, new_run
from ecosemble.sampling.target import Target

Tables = dict[str, pd.DataFrame]

EXAMPLES = 10
_BINS = 20
_SCHEMA_PARTICLES, _SCHEMA_SHOWN = 500, 25
# Denser at the start, where abundances change fastest.
_SHARES = np.linspace(0, 1, 31) ** 2
_FINE_SHARES = np.linspace(0, 1, 101) ** 2


@dataclass(frozen=True)
class Study:
    """One system. Its ensembles are keyed by set and series. The sets' figures show the series "auto"."""

    network: Network
    system: Settings
    sets: Settings
    ensembles: Mapping[tuple[str, str], Ensemble]
    members: int  # the most of an ensemble that are forecast
    seed: int
    threads: int | None

    def best(self) -> dict[str, Ensemble]:
        return {name: self.ensembles[name, "auto"] for name in self.sets}

    def thinned(self, ensemble: Ensemble, count: int) -> tuple[Members, Floats]:
        """Evenly spaced members, and their initial populations."""
        chosen = evenly_spaced(min(count, len(ensemble)), len(ensemble))
        if "initial" in ensemble.extra:
            initial = ensemble.extra["initial"][chosen]
        else:
            rng = generator(self.seed, "initial", ensemble.seed)
            initial = rng.uniform(
                *initial_limits(self.network, self.system), (len(chosen), self.network.size)
            )
        return ensemble.members(chosen), initial


def common_tables(study: Study) -> Tables:
    lower, upper = population_limits(study.network, study.system)
    return {
        "sets": pd.DataFrame(
            {"set": list(study.sets), "label": list(map(describe_set, study.sets.values()))}
        ),
        "limits": pd.DataFrame({"species": study.network.species, "lower": lower, "upper": upper}),
        "runs": _runs(study),
        "comparisons": _comparisons(study),
        "examples": pd.concat(
            _paths(*study.thinned(ensemble, EXAMPLES), study.system["period"]).assign(set=name)
            for name, ensemble in study.best().items()
        ),
        "parameters": _densities(study, study.best()),
    }


def three_species_tables(study: Study) -> Tables:
    return common_tables(study) | _forecasts(study, study.best()) | {"schema": _schema(study)}


def semiarid_tables(study: Study, action: Settings) -> Tables:
    third = {series: one for (name, series), one in study.ensembles.items() if name == "set_3"}
    shown = {series: one for series, one in third.items() if series != "repeat"}
    return (
        common_tables(study)
        | _forecasts(study, shown)
        | _responses(study, action)
        | {"equilibria": _equilibrium_shares(study), "sampler_parameters": _densities(study, shown)}
    )


def _runs(study: Study) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "set": name,
            "series": series,
            "sampler": ensemble.sampler,
            "models": len(ensemble),
            "particles": ensemble.settings["particles"] if "smc" in ensemble.sampler else len(ensemble),
            "seconds": ensemble.seconds,
            "threads": ensemble.settings["threads"],
            "evaluations": ensemble.evaluations,
            "acceptance_rate": ensemble.acceptance_rate,
            "acceptance_error": ensemble.acceptance_error,
            "smallest_ess": ensemble.diagnostics.smallest_ess,
            "largest_rhat": ensemble.diagnostics.largest_rhat,
            "mixed": not ensemble.diagnostics.warning,
            "levels": ensemble.settings.get("levels", 0),
            "unnested_levels": ensemble.settings.get("unnested_levels", 0),
        }
        for (name, series), ensemble in study.ensembles.items()
    )


def _all_parameters(ensemble: Ensemble) -> Floats:
    return np.hstack([ensemble.parameters, *ensemble.extra.values()])


def _comparisons(study: Study) -> pd.DataFrame:
    """For each two ensembles of a set, the parameter whose KS distance comes nearest to its limit.

    Between samples of one distribution, the chance that any parameter passes its limit is about 1%.
    """
    rows = []
    for ((name, first), ours), ((other, second), theirs) in combinations(study.ensembles.items(), 2):
        if name == other:
            distances = np.array(list(map(ks_distance, _all_parameters(ours).T, _all_parameters(theirs).T)))
            noise = (1 / ours.diagnostics.ess + 1 / theirs.diagnostics.ess)[: len(distances)]
            limits = np.sqrt(0.5 * np.log(2 * len(distances) / FALSE_ALARM_RATE) * noise)
            worst = (distances / limits).argmax()
            rows.append((name, first, second, distances[worst], limits[worst], np.median(limits)))
    return pd.DataFrame(rows, columns=["set", "first", "second", "distance", "limit", "median_limit"])


def _paths(members: Members, initial: Floats, horizon: float) -> pd.DataFrame:
    times = horizon * _FINE_SHARES
    paths = np.concatenate([chunk.abundance for chunk in simulate(members, initial, times, threads=1)])
    index = pd.MultiIndex.from_product(
        [range(len(paths)), times, members.network.species], names=["member", "time", "species"]
    )
    return pd.DataFrame({"abundance": paths.ravel()}, index).reset_index()


def _densities(study: Study, ensembles: Mapping[str, Ensemble]) -> pd.DataFrame:
    network = study.network
    prior = np.column_stack(network_box(network, **study.system["prior"])[:2])
    parts = [
        density_table(
            network.parameter_names(), {k: e.parameters for k, e in ensembles.items()}, prior, _BINS
        )
    ]
    starts = {key: one.extra["initial"] for key, one in ensembles.items() if "initial" in one.extra}
    if starts:
        ranges = np.column_stack(initial_limits(network, study.system))
        parts.append(density_table([f"n₀[{name}]" for name in network.species], starts, ranges, _BINS))
    return pd.concat(parts)


def _fates(forecast: Forecast) -> dict[str, int]:
    return {"members": forecast.members, "exploded": forecast.exploded, "failed": forecast.failed}


def _forecasts(study: Study, ensembles: Mapping[str, Ensemble]) -> Tables:
    times = study.system["period"] * _SHARES
    bands, fates = [], []
    for key, ensemble in ensembles.items():
        forecast = forecast_members(*study.thinned(ensemble, study.members), times, study.threads)
        bands.append(forecast.table().assign(series=key))
        fates.append({"series": key, **_fates(forecast)})
    return {"forecasts": pd.concat(bands), "forecast_fates": pd.DataFrame(fates)}


def _responses(study: Study, action: Settings) -> Tables:
    network, period = study.network, study.system["period"]
    times = np.union1d(period * _SHARES, period + action["follow_for"] * _SHARES)
    watched = network.species[species_index(network, action["watched"], "pulse")]
    bands, effects, fates = [], [], []
    for (name, series), ensemble in study.ensembles.items():
        response = respond(
            *study.thinned(ensemble, study.members),
            {action["species"]: action["factor"]},
            times,
            period,
            period + action["read_after"],
            study.threads,
        )
        effects.append(response.table().assign(set=name, series=series))
        if series == "auto":
            for stage in ("before", "action", "counterfactual"):
                table = getattr(response, stage).table()
                bands.append(table[table["species"] == watched].assign(set=name, stage=stage))
                fates.append({"set": name, "stage": stage, **_fates(getattr(response, stage))})
    return {
        "pulse": pd.DataFrame([{**action, "watched": watched, "at": period}]),
        "responses": pd.concat(bands),
        "response_fates": pd.DataFrame(fates),
        "effects": pd.concat(effects),
    }


def _equilibrium_shares(study: Study) -> pd.DataFrame:
    """Stability is that of the Jacobian at the interior equilibrium, whether or not that is feasible."""
    rows = []
    for name, ensemble in study.best().items():
        abundance = np.nan_to_num(equilibria(study.network, ensemble.parameters, study.threads))
        feasible = (abundance > 0).all(axis=1)
        stable = np.linalg.eigvals(abundance[:, :, None] * ensemble.matrices()).real.max(axis=1) < 0
        kinds = {
            "feasible and stable": feasible & stable,
            "feasible only": feasible & ~stable,
            "stable only": ~feasible & stable,
            "neither": ~feasible & ~stable,
        }
        rows += [
            (name, kind, *mean_with_error(members, ensemble.replicate)) for kind, members in kinds.items()
        ]
    return pd.DataFrame(rows, columns=["set", "kind", "share", "error"])


def _schema(study: Study) -> pd.DataFrame:
    """Particles of both published algorithms at their start, halfway and end, under bounded trajectories."""
    network, system = study.network, study.system
    target = Target(problem_of(network, constraints_of(system, ["bounded_trajectories"]), **system["prior"]))
    shown, tables = evenly_spaced(_SCHEMA_SHOWN, _SCHEMA_PARTICLES), []
    for series in FIRST_HORIZONS:
        seed, budget = derived_seed(study.seed, "schema"), BUDGET_PER_PARTICLE * _SCHEMA_PARTICLES
        start = new_run(target, _SCHEMA_PARTICLES, seed, study.threads, budget, series)
        levels = [
            (run.horizon, run.particles.coordinates[shown], run.particles.distance[shown])
            for run in chain([start], levels_of(start, target, study.threads))
        ]
        # The adaptive algorithm's first horizon is too short to see, so begin at a tenth of the period.
        first = next(k for k, level in enumerate(levels) if level[0] >= 0.1)
        last = len(levels) - 1
        for stage, step in enumerate([first, (first + last) // 2, last]):
            horizon, parameters, distance = levels[step]
            models, initial = np.hsplit(parameters, [network.parameter_count])
            members = Members(network, target.problem.model, models, np.zeros(len(models), np.int64))
            paths = _paths(members, initial, horizon * system["period"])
            paths["discrepancy"] = distance[paths["member"]]
            tables.append(
                paths[paths["species"] == network.species[0]].assign(series=series, stage=stage, step=step)
            )
    return pd.concat(tables)
