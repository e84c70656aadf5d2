"""Each of a study's actions against doing nothing, member by member."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.actions.changes import ratio_of
from ecosemble.actions.choices import LARGEST_FACTOR, rank_actions
from ecosemble.actions.effects import TIMES, Futures, band_table, futures, labelled, outcome_table, stride_for
from ecosemble.actions.simulate import press_responses
from ecosemble.analysis.sensitivity import rank_links
from ecosemble.dynamics.integration import EXPLODED, FAILED, OK
from ecosemble.errors import InputError
from ecosemble.events.action import Action, schedule_of
from ecosemble.events.kind import Step
from ecosemble.evidence.series.history import beside_action
from ecosemble.network.names import listed
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.study.folder import NO_ACTION
from ecosemble.study.plan import Candidate, Study

# An action that leaves fewer of the members is judged apart, or it would take them from all the others too.
LEAST_SHARE_KEPT = 0.5

_LARGEST_LOG = 200.0


class Effect(NamedTuple):
    """What one action does in every member."""

    ratios: Floats  # members × species
    status: Ints
    acted: Futures
    released: Floats  # of each newcomer. It has no counterfactual, so it is compared with this


def weigh_actions(
    study: Study, candidate: Candidate, ensemble: Ensemble, threads: int | None
) -> dict[str, pd.DataFrame]:
    """The tables `outcomes`, `rankings`, `forecasts` and `choices` of one candidate."""
    _check_thresholds(study, ensemble)
    times, species = np.linspace(0, study.horizon, TIMES), np.array(ensemble.species, object)
    stride, nothing = stride_for(ensemble, len(study.actions) + 1), Step.nothing(len(species))
    if study.at_rest and not (ensemble.extra["today"] < study.gone_below)[:, study.today].any():
        nothing.shares[:] = 1.0  # Holding an equilibrium where it is spares it the integrator's error.
    untouched = schedule_of([nothing, *study.ongoing], study.horizon, study.gone_below)
    left = futures(ensemble, untouched, times, stride, threads)
    effects = [
        _effect(study, candidate, action, ensemble, left, times, stride, threads) for action in study.actions
    ]
    together = [(effect.status == OK).mean() >= LEAST_SHARE_KEPT for effect in effects]
    common = np.all(
        [left.status == OK, *(e.status == OK for e, kept in zip(effects, together, strict=True) if kept)],
        axis=0,
    )

    lasting = np.isfinite(left.paths[0, -1])
    # A study with no action still has its tables, with no rows.
    tables = {
        name: [pd.DataFrame(columns=["action", "species"])] * (not effects)
        for name in ("outcomes", "rankings")
    }
    tables["forecasts"] = [
        band_table(
            NO_ACTION,
            _names(species, study.today),
            times,
            lambda i: {"abundance": left.paths[i].compress(lasting, 1)},
            threads,
        )
    ]
    strengths = _strengths(candidate, ensemble)
    for action, effect in zip(study.actions, effects, strict=True):
        shown, kept = study.today | action.introduced, common & (effect.status == OK)
        ratios = effect.ratios[kept][:, shown]
        outcomes = _outcomes(study, action, effect, shown, kept, ensemble.replicate)
        ranking = rank_links(ensemble.network, strengths[kept], ratios, list(species[shown]))
        tables["outcomes"].append(labelled(outcomes, action=action.name))
        tables["rankings"].append(labelled(ranking, action=action.name))
        # The bands are of the same models as the chances: one that explodes would widen them until then.
        measures = partial(_measures, effect, left, kept[::stride] & np.isfinite(effect.acted.paths[0, -1]))
        tables["forecasts"].append(band_table(action.name, _names(species, shown), times, measures, threads))
    sized = any(not study.at_new_equilibrium(action) for action in study.actions)
    ranked = {
        action.name: effect
        for action, effect, kept in zip(study.actions, effects, together, strict=True)
        if kept and not (sized and study.at_new_equilibrium(action))
    }
    tables["choices"] = [_choices(study, ranked, common, ensemble.replicate)]
    return {
        name: labelled(pd.concat(parts, ignore_index=True), **candidate.labels)
        for name, parts in tables.items()
    }


def _names(species: np.ndarray, shown: Bools) -> dict[int, str]:
    return {int(i): species[i] for i in np.flatnonzero(shown)}


def _measures(effect: Effect, left: Futures, members: Bools, species: int) -> dict[str, Floats]:
    ours, theirs = (each.paths[species].compress(members, 1) for each in (effect.acted, left))
    return {"relative": ratio_of(ours, theirs + effect.released[species]), "abundance": ours}


def _check_thresholds(study: Study, ensemble: Ensemble) -> None:
    lost = study.today & (np.median(ensemble.extra["today"], axis=0) < study.gone_below)
    if lost.any():
        raise InputError(
            f"{study.source}: gone_below: in most models that is more than there is today of "
            f"{listed(study.network, lost)}. Give each species its own threshold, in its own unit."
        )


def _effect(
    study: Study,
    candidate: Candidate,
    action: Action,
    ensemble: Ensemble,
    left: Futures,
    times: Floats,
    stride: int,
    threads: int | None,
) -> Effect:
    # A press that has no real size cannot be said to pass a threshold.
    schedule = schedule_of(
        [*beside_action(study.ongoing, action), *action.steps],
        study.horizon,
        study.gone_below * (not study.at_new_equilibrium(action)),
    )
    schedule = schedule._replace(own_units=candidate.kind.sets_today)
    acted = futures(ensemble, schedule, times, stride, threads)
    released = np.where(study.today, 0.0, action.released_by(study.horizon))
    if study.at_new_equilibrium(action):
        changes = press_responses(ensemble.members(), ensemble.extra["today"], schedule.mortality[0], threads)
        status = np.where(np.isnan(changes[:, 0]), FAILED, OK)
        return Effect(np.exp(changes.clip(-_LARGEST_LOG, _LARGEST_LOG)), status, acted, released)
    status = np.where(acted.status == OK, left.status, acted.status)
    return Effect(ratio_of(acted.final, left.final + released), status, acted, released)


def _outcomes(
    study: Study, action: Action, effect: Effect, shown: Bools, kept: Bools, replicate: Ints
) -> pd.DataFrame:
    roles = zip(study.network.species, action.roles(study.horizon), shown, strict=True)
    table = outcome_table(
        {name: role for name, role, there in roles if there},
        effect.ratios[kept][:, shown],
        effect.acted.final[kept][:, shown] == 0,
        replicate[kept],
    )
    counts = np.bincount(effect.status, minlength=3)
    return table.assign(compared=kept.sum(), exploded=counts[EXPLODED], failed=counts[FAILED])


def _strengths(candidate: Candidate, ensemble: Ensemble) -> Floats:
    """As the prior draws them.

    One that sets today's abundances draws effects that have no unit of abundance.
    """
    if not candidate.kind.sets_today or ensemble.model.linear_in != "abundance":
        return ensemble.links
    today = ensemble.extra["today"]
    return ensemble.links * np.where(today > 0, today, 1.0)[:, ensemble.link_index[:, 1]]


def _choices(study: Study, effects: dict[str, Effect], common: Bools, replicate: Ints) -> pd.DataFrame:
    goals, directions = list(study.goals), np.array(list(study.goals.values()), float)
    if not goals:
        return rank_actions({}, directions, replicate)
    ratios = {NO_ACTION: np.ones((common.sum(), len(goals)))}
    # A newcomer has no counterfactual. The most that any action releases or reaches gets the whole benefit.
    reached = {name: effect.acted.final[common] for name, effect in effects.items()}
    most = np.max([np.maximum(reached[name], effects[name].released) for name in reached], axis=0, initial=0)
    for name, final in reached.items():
        of_newcomers = 1 + (LARGEST_FACTOR - 1) * final / np.where(most > 0, most, 1.0)
        ratios[name] = np.where(study.today, effects[name].ratios[common], of_newcomers)[:, goals]
    return rank_actions(ratios, directions, replicate[common])
