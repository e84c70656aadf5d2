"""The tables behind the study's figures and claims, from one system's ensembles."""

from collections.abc import Mapping
from itertools import chain

import numpy as np
import pandas as pd

from ecosemble.actions.forecast import forecast_members
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.equilibrium import equilibria, wiring_of
from ecosemble.io.yaml_files import Settings
from ecosemble.numerics.kernels import Floats
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.constraint_sets.cull import cull_tables
from ecosemble.papers.constraint_sets.distances import between_forecasts, between_samplers, between_sets
from ecosemble.papers.constraint_sets.sampled import SHARES, Study, Tables
from ecosemble.papers.constraint_sets.systems import (
    constraints_of,
    describe_set,
    initial_limits,
    population_limits,
    rate_limits,
)
from ecosemble.papers.densities import density_table
from ecosemble.priors.box import network_box
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.draws import evenly_spaced
from ecosemble.sampling.ensemble import Ensemble, Members
from ecosemble.sampling.interface import problem_of
from ecosemble.sampling.smc_eem import BUDGET_PER_PARTICLE, FIRST_HORIZONS, levels_of, new_run
from ecosemble.sampling.target import Target

EXAMPLES = 10
_BINS = 20
_SCHEMA_PARTICLES, _SCHEMA_SHOWN = 500, 25
_RATES_CHECKED, _RATE_TOLERANCE = 2000, 1e-3  # The tolerance covers the integrator's error.
_FINE_SHARES = np.linspace(0, 1, 101) ** 2


def common_tables(study: Study) -> Tables:
    lower, upper = population_limits(study.network, study.system)
    return {
        "sets": pd.DataFrame(
            {"set": list(study.sets), "label": list(map(describe_set, study.sets.values()))}
        ),
        "limits": pd.DataFrame({"species": study.network.species, "lower": lower, "upper": upper}),
        "runs": _runs(study),
        "comparisons": between_samplers(study.ensembles),
        "set_distances": between_sets(study.best()),
        "examples": pd.concat(
            _paths(*study.thinned(ensemble, EXAMPLES), study.system["period"]).assign(set=name)
            for name, ensemble in study.best().items()
        ),
        "parameters": _densities(study, study.best()),
    }


def three_species_tables(study: Study) -> Tables:
    own = {"schema": _schema(study), "rapid_change": _rapid_change(study)}
    return common_tables(study) | _forecasts(study, study.best(), compared=False) | own


def semiarid_tables(study: Study, action: Settings) -> Tables:
    third = {series: one for (name, series), one in study.ensembles.items() if name == "set_3"}
    shown = {series: one for series, one in third.items() if series != "repeat"}
    return (
        common_tables(study)
        | _forecasts(study, shown, compared=True)
        | cull_tables(study, action)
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
            "simulations": ensemble.settings.get("simulations", ensemble.evaluations),
            "mean_periods": ensemble.settings.get("mean_periods", np.nan),
            "mean_periods_error": ensemble.settings.get("mean_periods_error", np.nan),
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


def _forecasts(study: Study, ensembles: Mapping[str, Ensemble], compared: bool) -> Tables:
    times = study.system["period"] * SHARES
    made = {
        key: forecast_members(*study.thinned(ensemble, study.members), times, study.threads)
        for key, ensemble in ensembles.items()
    }
    return {
        "forecasts": pd.concat(forecast.table().assign(series=key) for key, forecast in made.items()),
        "forecast_fates": pd.DataFrame(
            {"series": key, "members": one.members, "exploded": one.exploded, "failed": one.failed}
            for key, one in made.items()
        ),
    } | ({"forecast_distances": between_forecasts(ensembles, made)} if compared else {})


def _rapid_change(study: Study) -> pd.DataFrame:
    """The share of each set's members that pass a limit on rates, found apart from the samplers' own test."""
    size, rows = study.network.size, []
    slowest, fastest = rate_limits(study.network, study.system)
    for name, ensemble in study.best().items():
        members, initial = study.thinned(ensemble, _RATES_CHECKED)
        chunks = simulate(members, initial, study.system["period"] * _FINE_SHARES, threads=study.threads)
        paths, matrices = (
            np.concatenate([chunk.abundance for chunk in chunks]),
            np.zeros((len(initial), size, size)),
        )
        matrices[:, *study.network.link_index.T] = members.parameters[:, size:]
        rates = members.parameters[:, None, :size] + np.einsum("mij,mtj->mti", matrices, paths)
        kept = (rates > slowest - _RATE_TOLERANCE) & (rates < fastest + _RATE_TOLERANCE)
        rows.append((name, *mean_with_error(~kept.all(axis=(1, 2)), members.replicate)))
    return pd.DataFrame(rows, columns=["set", "share", "error"])


def _equilibrium_shares(study: Study) -> pd.DataFrame:
    """Stability is that of the Jacobian at the interior equilibrium, whether or not that is feasible."""
    rows = []
    for name, ensemble in study.best().items():
        abundance = np.nan_to_num(equilibria(wiring_of(study.network), ensemble.parameters, study.threads))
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
