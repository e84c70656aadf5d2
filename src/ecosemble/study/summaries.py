"""The tables that describe an ensemble itself: how well it was sampled, and what it says of each link."""

import numpy as np
import pandas as pd

from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.study.outcomes import weigh_actions
from ecosemble.study.plan import Candidate, Study
from ecosemble.study.series_fit import describe_fit


def tables_of(
    study: Study, candidate: Candidate, ensemble: Ensemble, threads: int | None
) -> dict[str, pd.DataFrame]:
    """All that need one candidate's ensemble."""
    acted = weigh_actions(study, candidate, ensemble, threads)
    return describe(candidate, ensemble) | acted | describe_fit(study, candidate, ensemble, threads)


def describe(candidate: Candidate, ensemble: Ensemble) -> dict[str, pd.DataFrame]:
    checks = ensemble.diagnostics
    record = {
        **candidate.labels,
        "sampler": ensemble.sampler,
        "size": len(ensemble),
        "acceptance_rate": ensemble.acceptance_rate,
        "acceptance_error": ensemble.acceptance_error,
        "largest_rhat": checks.largest_rhat,
        "smallest_ess": checks.smallest_ess,
        "smallest_tail_ess": checks.smallest_tail_ess,
        "duplicates": checks.duplicates,
        "evaluations": ensemble.evaluations,
        "seconds": ensemble.seconds,
        "warning": checks.warning,
    }
    return {"diagnostics": pd.DataFrame([record]), "links": _links(candidate, ensemble)}


def _links(candidate: Candidate, ensemble: Ensemble) -> pd.DataFrame:
    network, presence, rows = ensemble.network, candidate.problem.prior.link_presence, []
    presence = np.ones(len(network.link_index)) if presence is None else presence
    for k, (i, j) in enumerate(network.link_index):
        sizes = abs(ensemble.links[:, k])
        present = sizes > 0
        low, median, high = (
            np.quantile(sizes[present], (0.025, 0.5, 0.975)) if present.any() else [np.nan] * 3
        )
        effect = (
            "helps or harms" if network.unsigned[i, j] else "helps" if network.signs[i, j] > 0 else "harms"
        )
        prior = (presence[k], *network.sizes[i, j])
        posterior = (*mean_with_error(present, ensemble.replicate), low, median, high)
        rows.append(
            (*candidate.labels.values(), network.species[j], network.species[i], effect, *prior, *posterior)
        )
    columns = [*candidate.labels, "from", "to", "effect", "prior_presence", "prior_low", "prior_high"]
    return pd.DataFrame(rows, columns=[*columns, "presence", "presence_error", "low", "median", "high"])
