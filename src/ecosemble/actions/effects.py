"""The futures of an ensemble under an action, and the tables that say what it does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.actions.changes import directions
from ecosemble.actions.noise import noise_of
from ecosemble.actions.simulate import simulate
from ecosemble.dynamics.schedule import Schedule
from ecosemble.numerics.kernels import Bools, Floats, Ints
from ecosemble.sampling.diagnostics import mean_with_error
from ecosemble.sampling.ensemble import Ensemble

TIMES = 51

_LEVELS = {"low": 0.025, "quartile_1": 0.25, "median": 0.5, "quartile_3": 0.75, "high": 0.975}
# The members from which forecast bands are drawn, and the numbers that all their paths may take.
_FEWEST_IN_BANDS, _MOST_IN_BANDS, _MOST_NUMBERS = 200, 10_000, 4 * 10**7


class Futures(NamedTuple):
    final: Floats  # members × species, at the horizon. NaN for a member that did not reach it
    paths: Floats  # of evenly thinned members × times × species
    status: Ints


def stride_for(ensemble: Ensemble, futures_held: int) -> int:
    """How the members are thinned for the bands, so that this many futures fit in memory together."""
    room = _MOST_NUMBERS // (futures_held * TIMES * ensemble.network.size)
    return -(-len(ensemble) // min(max(room, _FEWEST_IN_BANDS), _MOST_IN_BANDS))


def futures(
    ensemble: Ensemble, schedule: Schedule, times: Floats, stride: int, threads: int | None
) -> Futures:
    """From today's populations."""
    today = ensemble.extra["today"]
    pieces = [
        Futures(paths[:, -1].copy(), paths[-part.start % stride :: stride].copy(), status)
        for part, paths, status in simulate(
            ensemble.members(), today, times, schedule, threads, noise_of(ensemble)
        )
    ]
    return Futures(*map(np.concatenate, zip(*pieces, strict=True)))


def outcome_table(roles: dict[str, str], ratios: Floats, gone: Bools, replicate: Ints) -> pd.DataFrame:
    """`ratios` and `gone` are members × the species of `roles`."""
    rows = []
    for (name, role), ratio, lost in zip(roles.items(), ratios.T, gone.T, strict=True):
        row: dict[str, str | float] = {"species": name, "role": role}
        falls, stays, rises = directions(ratio)
        events = {"decline": falls, "halving": ratio <= 0.5, "rise": rises, "no_change": stays}
        for name, happened in events.items():
            row[f"chance_of_{name}"], row[f"chance_of_{name}_error"] = _chance(happened, replicate)
        row["median_change"], row["median_change_error"] = _median(ratio - 1, replicate)
        row["low_change"], row["high_change"] = (
            np.quantile(ratio - 1, (0.025, 0.975)) if len(ratio) else (np.nan,) * 2
        )
        row["median_decline"], row["median_decline_error"] = _median(1 - ratio[falls], replicate[falls])
        row["chance_of_extinction"], row["chance_of_extinction_error"] = _chance(lost, replicate)
        rows.append(row)
    return pd.DataFrame(rows)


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


def band_table(action: str, species: np.ndarray, times: Floats, measures: dict[str, Floats]) -> pd.DataFrame:
    parts = []
    for measure, paths in measures.items():
        series = np.moveaxis(paths, 0, -1).reshape(len(times) * len(species), len(paths))
        quantiles = (
            np.quantile(series, list(_LEVELS.values()), axis=1) if len(paths) else [np.nan] * len(_LEVELS)
        )
        table = pd.DataFrame(dict(zip(_LEVELS, quantiles, strict=True)), index=range(len(series)))
        place = {"species": np.tile(species, len(times)), "time": times.repeat(len(species))}
        parts.append(labelled(table, action=action, measure=measure, **place))
    return pd.concat(parts, ignore_index=True)


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    return table.assign(**labels)[[*labels, *table.columns]]
