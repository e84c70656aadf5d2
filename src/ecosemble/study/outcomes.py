"""Each of a study's actions against doing nothing, member by member."""

import numpy as np
import pandas as pd

from ecosemble.actions.changes import ratio_of
from ecosemble.actions.effects import TIMES, band_table, futures, labelled, outcome_table
from ecosemble.analysis.sensitivity import rank_links
from ecosemble.dynamics.integration import OK
from ecosemble.events.action import schedule_of
from ecosemble.events.kind import Step
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.study.folder import NO_ACTION
from ecosemble.study.plan import Candidate, Study


def weigh_actions(
    study: Study, candidate: Candidate, ensemble: Ensemble, threads: int | None
) -> dict[str, pd.DataFrame]:
    """The tables `outcomes`, `forecasts` and `rankings` of one model."""
    times, species, today = (
        np.linspace(0, study.horizon, TIMES),
        np.array(ensemble.species, object),
        study.today,
    )
    nothing = Step.nothing(len(species))
    if study.at_rest:
        nothing.shares[:] = 1.0  # Holding an equilibrium where it is spares it the integrator's error.
    left = futures(ensemble, schedule_of([nothing], study.horizon), times, threads)
    # A study with no action still has its tables, with no rows.
    tables = {
        name: [pd.DataFrame(columns=["action", "species"])] * (not study.actions)
        for name in ("outcomes", "rankings")
    }
    lasting = left.paths[np.isfinite(left.paths[:, -1, 0])]
    tables["forecasts"] = [band_table(NO_ACTION, species[today], times, {"abundance": lasting[:, :, today]})]
    for action in study.actions:
        acted = futures(ensemble, schedule_of(action.steps, study.horizon), times, threads)
        shown, status = today | action.introduced, np.where(acted.status == OK, left.status, acted.status)
        # A newcomer has no counterfactual, so it is compared with the number released.
        released = np.where(today, 0.0, action.released_by(study.horizon))
        ratios, paths = (
            ratio_of(ours[..., shown], (theirs + released)[..., shown])
            for ours, theirs in zip(acted[:2], left[:2], strict=True)
        )
        ratios = ratios[status == OK]
        tables["outcomes"].append(
            outcome_table(action, species, shown, ratios, ensemble.replicate[status == OK], status)
        )
        # The bands are of the same models as the chances: one that explodes would widen them until then.
        compared = np.isfinite(paths[:, -1, 0])
        measures = {"relative": paths[compared], "abundance": acted.paths[compared][:, :, shown]}
        tables["forecasts"].append(band_table(action.name, species[shown], times, measures))
        ranking = rank_links(ensemble.network, ensemble.links[status == OK], ratios, list(species[shown]))
        tables["rankings"].append(labelled(ranking, action=action.name))
    return {
        name: labelled(pd.concat(parts, ignore_index=True), model=candidate.title)
        for name, parts in tables.items()
    }
