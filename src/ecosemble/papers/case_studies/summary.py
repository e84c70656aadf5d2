"""From one network's ensembles to the numbers behind its figures, tables and claims."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from ecosemble.actions.forecast import Forecast, forecast_members
from ecosemble.analysis.comparison import EIGENPARAMETERS, compare_along
from ecosemble.analysis.sloppiness import sloppiness
from ecosemble.dynamics.equilibrium import equilibria, wiring_of
from ecosemble.numerics.kernels import Floats
from ecosemble.papers.densities import central_ranges, density_table, log10_where_positive
from ecosemble.priors.box import Box, network_box
from ecosemble.priors.draws import draw_from
from ecosemble.sampling.ensemble import Ensemble, Members

Ensembles = Mapping[str, Ensemble]
Tables = dict[str, pd.DataFrame]

PRIOR_DRAWS = 20_000
# Fewer members than this would draw as noise. The costs of such an ensemble still count.
FEWEST_PLOTTED = 50


def best_of(ensembles: Ensembles) -> str:
    return max(ensembles, key=lambda label: ensembles[label].diagnostics.smallest_ess)


def plotted(ensembles: Ensembles) -> Ensembles:
    return {label: ensemble for label, ensemble in ensembles.items() if len(ensemble) >= FEWEST_PLOTTED}


def prior_of(ensemble: Ensemble) -> Box:
    return network_box(ensemble.network, ensemble.settings["growth"], ensemble.settings["strength"])


def describe(ensembles: Ensembles) -> pd.DataFrame:
    """A row per ensemble: its size, its cost and its diagnostics."""
    return pd.DataFrame(
        {
            "series": label,
            "models": len(ensemble),
            "seconds": ensemble.seconds,
            "evaluations": ensemble.evaluations,
            "simulations": ensemble.settings.get("simulations", ensemble.evaluations),
            "relative_cost_spread": ensemble.settings.get("relative_cost_spread", np.nan),
            "levels": ensemble.settings.get("levels", 0),
            "acceptance_rate": ensemble.acceptance_rate,
            "acceptance_error": ensemble.acceptance_error,
            "smallest_ess": ensemble.diagnostics.smallest_ess,
            "largest_rhat": ensemble.diagnostics.largest_rhat,
            "duplicates": ensemble.diagnostics.duplicates,
            "mixed": not ensemble.diagnostics.warning,
            "best": label == best_of(ensembles),
        }
        for label, ensemble in ensembles.items()
    )


def distributions(ensembles: Ensembles, rng: np.random.Generator, threads: int | None) -> Tables:
    """Densities, eigenparameters and pairwise distances. The ensemble with the highest ESS sets the axes."""
    best = ensembles[best_of(ensembles)]
    network, prior, directions = best.network, prior_of(best), sloppiness(best)
    parameters = {"prior": draw_from(prior, PRIOR_DRAWS, rng)}
    parameters |= {label: ensemble.parameters for label, ensemble in ensembles.items()}
    wiring = wiring_of(network)
    abundances = {k: log10_where_positive(equilibria(wiring, v, threads)) for k, v in parameters.items()}
    stiff = {label: directions.log_values(values, EIGENPARAMETERS) for label, values in parameters.items()}
    formulas = [directions.formula(k, most=3) for k in range(min(EIGENPARAMETERS, len(directions.exponents)))]
    reference = best_of(ensembles)
    comparisons = [
        compare_along(ensembles[first], ensembles[second], directions).assign(first=first, second=second)
        for first, second in combinations(ensembles, 2)
    ]
    return {
        "parameters": density_table(network.parameter_names(), parameters, np.column_stack(prior[:2]), 10),
        "equilibria": density_table(network.species, abundances, central_ranges(abundances[reference]), 24),
        "eigenparameters": density_table(
            [f"{k}: {formula}" for k, formula in enumerate(formulas, 1)],
            stiff,
            central_ranges(stiff[reference], 0.3),
            24,
        ),
        "eigenvectors": pd.DataFrame(
            {"parameter": network.parameter_names()}
            | {f"eigenparameter_{k}": row for k, row in enumerate(directions.exponents[:5], 1)}
        ),
        "comparisons": pd.concat(comparisons),
    }


def forecasts(
    ensembles: Ensembles, times: Floats, members: int, rng: np.random.Generator, threads: int | None
) -> Tables:
    """Forecasts of up to `members` of each ensemble, and of the prior, from one random start.

    The start is between a fifth of and twice each species' median equilibrium.
    """
    best = ensembles[best_of(ensembles)]
    network = best.network
    initial = rng.uniform(0.2, 2, network.size) * np.median(
        equilibria(wiring_of(network), best.parameters, threads), axis=0
    )
    parameters = {"prior": draw_from(prior_of(best), max(members // 5, 1), rng)}
    parameters |= {label: e.parameters[:: -(-len(e) // members)] for label, e in ensembles.items()}
    results: dict[str, Forecast] = {
        label: forecast_members(
            Members(network, best.model, values, np.zeros(len(values), np.int64)), initial, times, threads
        )
        for label, values in parameters.items()
    }
    return {
        "bands": pd.concat(result.table().assign(series=label) for label, result in results.items()),
        "outcomes": pd.DataFrame(
            {"series": label, "members": result.members, "exploded": result.exploded, "failed": result.failed}
            for label, result in results.items()
        ),
        "comparisons": pd.DataFrame(
            {
                "kind": "forecast",
                "first": a,
                "second": b,
                "distance": results[a].bands.distance(results[b].bands).max(),
            }
            for a, b in combinations(ensembles, 2)
        ),
    }
