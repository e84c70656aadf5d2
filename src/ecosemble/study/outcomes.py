"""Each action against doing nothing, member by member, and the tables that say what it does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.actions.changes import directions, ratio_of
from ecosemble.actions.forecast import MAX_STEPS, TOLERANCE
from ecosemble.analysis.sensitivity import rank_links
from ecosemble.dynamics.integration import EXPLODED, FAILED, OK, Integrator, new_integrator
from ecosemble.dynamics.interventions import Intervention
from ecosemble.dynamics.member import Layout, intervene, layout_of
from ecosemble.dynamics.steady_state import CEILING
from ecosemble.numerics.kernels import Floats, Ints, lean_kernel
from ecosemble.numerics.threads import chunks, each_in_threads
from ecosemble.progress import progress_bar
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble
from ecosemble.study.folder import NO_ACTION
from ecosemble.study.plan import Action, Candidate, Study

TIMES = 51

_LEVELS = {"low": 0.025, "quartile_1": 0.25, "median": 0.5, "quartile_3": 0.75, "high": 0.975}
_MEMBERS_PER_CHUNK = 128
# Forecast bands are drawn from at most this many members, and this many numbers.
_MOST_IN_BANDS, _MOST_NUMBERS = 10_000, 2 * 10**7


class Futures(NamedTuple):
    final: Floats  # members × species, at the horizon. NaN for a member that did not reach it
    paths: Floats  # of evenly thinned members × times × species
    status: Ints


def weigh_actions(
    study: Study, candidate: Candidate, ensemble: Ensemble, threads: int | None
) -> dict[str, pd.DataFrame]:
    """The tables `outcomes`, `forecasts` and `rankings` of one model."""
    times, species = np.linspace(0, study.horizon, TIMES), np.array(ensemble.species, object)
    today = study.known.knowledge.today
    at_rest = not study.known.knowledge.limits.period
    nothing = Intervention.nothing(len(species))
    # An equilibrium stays as it is, and holding it there spares it the integrator's error.
    left = follow(candidate, ensemble, nothing._replace(held=np.full(len(species), at_rest)), times, threads)
    # A study with no action still has its tables, with no rows.
    tables = {
        "outcomes": [pd.DataFrame(columns=["action", "species"])] * (not study.actions),
        "rankings": [pd.DataFrame(columns=["action", "species"])] * (not study.actions),
    }
    tables["forecasts"] = [
        _bands(
            NO_ACTION,
            species[today],
            times,
            {"abundance": left.paths[np.isfinite(left.paths[:, -1, 0])][:, :, today]},
        )
    ]
    for action in study.actions:
        acted, released = (
            follow(candidate, ensemble, action.intervention, times, threads),
            action.intervention.released,
        )
        shown = today | (released > 0)
        # A newcomer has no counterfactual, so it is compared with the number released.
        ratios, paths = (
            ratio_of(ours[..., shown], (theirs + released)[..., shown])
            for ours, theirs in zip(acted[:2], left[:2], strict=True)
        )
        status = np.where(acted.status == OK, left.status, acted.status)
        ratios = ratios[status == OK]
        tables["outcomes"].append(
            _outcomes(action, species, shown, ratios, ensemble.replicate[status == OK], status)
        )
        # The bands are of the same models as the chances: one that explodes would widen them until then.
        compared = np.isfinite(paths[:, -1, 0])
        measures = {"relative": paths[compared], "abundance": acted.paths[compared][:, :, shown]}
        tables["forecasts"].append(_bands(action.name, species[shown], times, measures))
        ranking = rank_links(ensemble.network, ensemble.links[status == OK], ratios, list(species[shown]))
        tables["rankings"].append(_labelled(ranking, action=action.name))
    return {
        name: _labelled(pd.concat(parts, ignore_index=True), model=candidate.form.title)
        for name, parts in tables.items()
    }


def follow(
    candidate: Candidate, ensemble: Ensemble, intervention: Intervention, times: Floats, threads: int | None
) -> Futures:
    layout, today = layout_of(candidate.network, candidate.form), ensemble.extra["today"]
    parameters = np.hstack([ensemble.parameters, *(ensemble.extra[name] for name in candidate.form.own)])
    count, size = today.shape
    stride = -(-count // min(_MOST_IN_BANDS, _MOST_NUMBERS // (len(times) * size)))

    def work(part: slice) -> Futures:
        members = part.stop - part.start
        paths, status = np.empty((members, len(times), size)), np.empty(members, np.int64)
        integrator = new_integrator(size, TOLERANCE, CEILING, MAX_STEPS)
        _follow_each(layout, parameters[part], intervention, today[part], integrator, times, paths, status)
        return Futures(paths[:, -1].copy(), paths[-part.start % stride :: stride].copy(), status)

    pieces = []
    with progress_bar("Forecast", count, "models") as bar:
        for piece in each_in_threads(work, chunks(count, _MEMBERS_PER_CHUNK), threads):
            pieces.append(piece)
            bar.update(len(piece.status))
    return Futures(*map(np.concatenate, zip(*pieces, strict=True)))


@lean_kernel
def _follow_each(
    layout: Layout,
    parameters: Floats,
    intervention: Intervention,
    today: Floats,
    integrator: Integrator,
    times: Floats,
    paths: Floats,
    status: Ints,
) -> None:
    for i in range(len(parameters)):
        status[i] = intervene(layout, parameters[i], intervention, today[i], integrator, times, paths[i])


def _outcomes(
    action: Action, species: np.ndarray, shown: np.ndarray, ratios: Floats, replicate: Ints, status: Ints
) -> pd.DataFrame:
    done, rows = action.intervention, []
    for i, ratio in zip(np.flatnonzero(shown), ratios.T, strict=True):
        roles = {
            "eradicated": done.removed(),
            "held": done.held,
            "introduced": done.introduced(),
            "acted on": done.managed(),
        }
        row = {"species": species[i], "role": next((role for role, has in roles.items() if has[i]), "")}
        falls, stays, rises = directions(ratio)
        events = {"decline": falls, "halving": ratio <= 0.5, "rise": rises, "no_change": stays}
        for name, happened in events.items():
            row[f"chance_of_{name}"], row[f"chance_of_{name}_error"] = _chance(happened, replicate)
        row["median_change"], row["median_change_error"] = _median(ratio - 1, replicate)
        row["low_change"], row["high_change"] = (
            np.quantile(ratio - 1, (0.025, 0.975)) if len(ratio) else (np.nan,) * 2
        )
        row["median_decline"], row["median_decline_error"] = _median(1 - ratio[falls], replicate[falls])
        rows.append(row)
    counts = np.bincount(status, minlength=3)
    table = pd.DataFrame(rows).assign(compared=counts[OK], exploded=counts[EXPLODED], failed=counts[FAILED])
    return _labelled(table, action=action.name)


def _chance(happened: np.ndarray, replicate: Ints) -> tuple[float, float]:
    return mean_with_error(happened, replicate) if len(happened) else (np.nan, np.nan)


def _median(values: Floats, replicate: Ints) -> tuple[float, float]:
    """Its error is that of the share below it, carried through the quantiles."""
    if not len(values):
        return np.nan, np.nan
    median = float(np.median(values))
    error = min(mean_with_error(values <= median, replicate)[1], 0.5)
    below, above = np.quantile(values, (0.5 - error, 0.5 + error))
    return median, (above - below) / 2


def _bands(action: str, species: np.ndarray, times: Floats, measures: dict[str, Floats]) -> pd.DataFrame:
    parts = []
    for measure, paths in measures.items():
        series = np.moveaxis(paths, 0, -1).reshape(len(times) * len(species), len(paths))
        quantiles = (
            np.quantile(series, list(_LEVELS.values()), axis=1) if len(paths) else [np.nan] * len(_LEVELS)
        )
        table = pd.DataFrame(dict(zip(_LEVELS, quantiles, strict=True)), index=range(len(series)))
        place = {"species": np.tile(species, len(times)), "time": times.repeat(len(species))}
        parts.append(_labelled(table, action=action, measure=measure, **place))
    return pd.concat(parts, ignore_index=True)


def _labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    return table.assign(**labels)[[*labels, *table.columns]]
